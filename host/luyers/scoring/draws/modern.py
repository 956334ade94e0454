"""Seeded runs of trains with today's freight brake."""

from random import Random

from luyers.scenario.model import Scenario
from luyers.scoring.draws.coaches import searched_coaches_run
from luyers.scoring.draws.envelope import POOR_ADHESION, Keys, envelope_keys, evenly, mostly_short
from luyers.scoring.draws.search import BOGIES, loaded, put_to_trial, vary_parts
from luyers.scoring.trial import Trial

LONGEST_TRAIN = 50
COACHES_SHARE = 0.3  # of the search
CHANGEOVER_T = 48
BRAKED_WEIGHTS_T = {"Bg": (48, 54), "Bgu": (52, 70), "composite": (52, 80)}


def _wagon(chance: Random, changeover: bool) -> Keys:
    """Without a changeover, its valve follows the load."""
    blocks = chance.choice(list(BRAKED_WEIGHTS_T))
    keys = {
        "blocks": blocks,
        "braked_weight_t": chance.randint(*BRAKED_WEIGHTS_T[blocks]),
        "empty_braked_weight_t": chance.randint(20, 27),
    }
    return BOGIES | keys | ({"changeover_t": CHANGEOVER_T} if changeover else {})


def _train(chance: Random, kinds: list[Keys]) -> Keys:
    wagons = [chance.choice(kinds) for _ in range(mostly_short(chance, LONGEST_TRAIN))]
    keys = envelope_keys(chance, loaded(chance, wagons))
    keys["brake"] |= {"equipment": "uic", "regime": chance.choice(["G", "P"])}
    return keys


def modern_stop(seed: int) -> Trial:
    """A stop of the envelope, on rail poor enough to limit it."""
    chance = Random(f"modern stop {seed}")
    keys = _train(chance, [_wagon(chance, changeover=False)])
    keys["track"]["adhesion"] = evenly(chance, *POOR_ADHESION)
    return Trial(Scenario.model_validate(keys | {"seed": seed}))


def searched_modern_run(seed: int) -> Trial:
    chance = Random(f"modern search {seed}")
    if chance.random() < COACHES_SHARE:
        return searched_coaches_run(seed)
    keys = _train(chance, [_wagon(chance, chance.random() < 0.5) for _ in range(chance.randint(1, 2))])
    if chance.random() < 1 / 3:
        keys["brake"] |= {"mode": "luyers", "transmission": "pneumatic"}  # the distributors work alone
    vary_parts(chance, keys)
    return put_to_trial(chance, keys | {"seed": seed})
