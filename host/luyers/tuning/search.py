"""The search itself. Every trial makes the same stops, and a poor one is given up after a few of them."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import optuna
from optuna.distributions import BaseDistribution, FloatDistribution, IntDistribution
from optuna.trial import FrozenTrial, TrialState

from luyers.controllers.entrant import Entrant
from luyers.controllers.own import Params, parameters_of, set_params
from luyers.scoring.promises import PROMISES
from luyers.scoring.scorecard import Score
from luyers.scoring.suite import TUNING_SEED, VERSION, Suite
from luyers.scoring.workers import Workers
from luyers.tuning.ranges import Range
from luyers.tuning.store import Store
from luyers_hil.targets import Target

FIRST_STOPS = 2  # of each group. The better half of the trials then make twice as many, and so on
RANDOM_TRIALS = 8  # before the sampler follows what it has learnt
BROKEN_COST = 2.0  # more than any efficiency

optuna.logging.set_verbosity(optuna.logging.ERROR)


@dataclass(frozen=True)
class Attempt:
    """A finished trial. Its figures are those of the first stops, which every trial made."""

    params: Params
    efficiency_mean: float | None
    broken: int


def times_broken(figures: dict[str, Any]) -> int:
    return sum(promise["broken"] for promise in figures["promises"])


def merit(score: Score) -> float:
    """The runs that a failing controller never came to count as breaking everything."""
    figures = score.figures()
    unmade = len(score.suite.runs) - figures["stops"] if score.given_up else 0
    broken = times_broken(figures) + unmade * len(PROMISES)
    return float((figures["efficiency_mean"] or 0.0) - BROKEN_COST * broken)


@dataclass
class Subject:
    """What is tuned, and the suite on which the result is checked. `target` is the entrant, open here."""

    entrant: Entrant
    target: Target
    ranges: Mapping[str, Range]
    suite: Suite

    @property
    def identity(self) -> object:
        groups = [group.name for group in self.suite.groups]
        settings = sorted(self.entrant.params.items()), sorted(self.ranges.items())
        return VERSION, self.target.name, self.target.build, settings, groups, self.suite.stops

    @property
    def start(self) -> Params:
        own = {**parameters_of(self.target), **self.entrant.params}
        return {name: own[name] for name in self.ranges}

    def score(
        self, params: Params, suite: Suite, workers: Workers, advance: Callable[[Score], None]
    ) -> Score:
        entrant = replace(self.entrant, params={**self.entrant.params, **params})
        set_params(self.target, entrant.params)
        score = Score(self.target, suite, None)
        score.run(entrant, workers, lambda: advance(score))
        return score


class Search:
    """A trial depends only on those before it, so neither the cores nor an interruption change the result."""

    def __init__(self, subject: Subject, store: Store) -> None:
        self._subject, self._store = subject, store
        self._space = {name: _distribution(span) for name, span in sorted(subject.ranges.items())}
        pruner = optuna.pruners.SuccessiveHalvingPruner(FIRST_STOPS, reduction_factor=2)
        self._study = optuna.create_study(direction="maximize", pruner=pruner)
        self._study.add_trials(store.trials)

    @property
    def attempts(self) -> list[Attempt]:
        trials = self._study.get_trials(deepcopy=False, states=(TrialState.COMPLETE, TrialState.PRUNED))
        return [self._attempt(trial) for trial in trials]

    @property
    def best(self) -> Attempt | None:
        """Of those that made all the stops."""
        return self._attempt(self._study.best_trial) if self.attempts else None

    def make_trial(self, workers: Workers) -> None:
        subject, study, number = self._subject, self._study, len(self._study.trials)
        if not number:
            study.enqueue_trial({name: subject.ranges[name].nearest(n) for name, n in subject.start.items()})
        study.sampler = optuna.samplers.TPESampler(n_startup_trials=RANDOM_TRIALS, seed=number)
        trial, suite = study.ask(self._space), replace(subject.suite, seed=TUNING_SEED)

        def advance(score: Score) -> None:
            stops, left_over = divmod(score.overall.stops, len(suite.groups))
            if score.overall.stops <= FIRST_STOPS * len(suite.groups):
                figures = score.figures()
                trial.set_user_attr("first", [figures["efficiency_mean"], times_broken(figures)])
            if not left_over and stops < suite.stops:
                trial.report(merit(score), stops)
                if trial.should_prune():
                    raise optuna.TrialPruned

        value = None
        with suppress(optuna.TrialPruned):
            score = subject.score(self._params(trial), suite, workers, advance)
            if not number and score.given_up and (failure := score.failure()):
                raise failure  # with its own values, so no search is likely to mend it
            value = merit(score)
        study.tell(trial, value, TrialState.PRUNED if value is None else TrialState.COMPLETE)
        self._store.add(study.trials[-1])

    def _params(self, trial: optuna.Trial | FrozenTrial) -> Params:
        return {name: span.readable(trial.params[name]) for name, span in self._subject.ranges.items()}

    def _attempt(self, trial: FrozenTrial) -> Attempt:
        return Attempt(self._params(trial), *trial.user_attrs["first"])


def _distribution(span: Range) -> BaseDistribution:
    if span.whole:
        return IntDistribution(int(span.low), int(span.high), log=span.logarithmic)
    return FloatDistribution(span.low, span.high, log=span.logarithmic)
