"""Makes each run's scenario. It depends on the seed, the case and the run's number, and on nothing else."""

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from luyers.campaign.model import TAIL_SD, Campaign, Case, Chance, Spread, Value
from luyers.errors import InputError
from luyers.scenario.checking import quoted, validated
from luyers.scenario.events import FAULT_KEYS, Event
from luyers.scenario.keys import no_such_value, tables_at
from luyers.scenario.model import Scenario
from luyers.scenario.train import MAX_WAGONS

ANY_WAGON = "any"
_PARAMETER = "controller."  # begins a key that is the controller's
_SPREAD_MEND = f"it draws decimals from min to max, or to {TAIL_SD} sd; narrow it, or list the values"

Luck = Callable[[str], float]  # from the name of a draw to a share, 0 to 1
Keys = dict[str, Any]


@dataclass(frozen=True)
class Draw:
    """`values` has what each key of `vary` came to: a value for each wagon or other place that it names."""

    scenario: Scenario
    values: dict[str, list[Value]]
    injected: list[Event]
    params: dict[str, float]


def draw(campaign: Campaign, case: Case, run: int) -> Draw:
    """Each draw has its own stream, so the cases share their luck and a new key moves no other."""

    def luck(name: str) -> float:
        return random.Random(f"{campaign.seed} {run} {name}").random()

    return _Drawing(campaign, luck, f"run {run}").make(case)


def check_draws(campaign: Campaign, origin: str) -> None:
    """Try every case at the ends of every spread and at every listed value, with every fault."""
    chances = [pair for table in (campaign.vary, *campaign.faults) for pair in table.items()]
    lengths = {len(chance) for _, chance in chances if isinstance(chance, list)}
    shares = {0.0, 1.0} | {(index + 0.5) / length for length in lengths for index in range(length)}
    certain = campaign.model_copy(
        update={"faults": [fault | {"probability": 1} for fault in campaign.faults]}
    )
    cases = campaign.cases
    trials = [(case, "", share) for case in cases for share in sorted(shares)]
    # A high load with a low capacity, for one, shows only when a key is at the other end from the rest.
    trials += [(cases[0], key, share) for key in campaign.vary for share in (0.0, 1.0)]
    try:
        for case, contrary, share in trials:
            _Drawing(certain, partial(_rigged, contrary, share), origin).make(case)
    except InputError as error:
        spreads = (key.rpartition(".")[2] for key, chance in chances if isinstance(chance, Spread))
        if any(f"{key}: " in str(error) and "unknown key" not in str(error) for key in spreads):
            raise InputError(f"{error} ({_SPREAD_MEND})") from None
        raise


def _rigged(contrary: str, share: float, name: str) -> float:
    return 1 - share if name.startswith(f"{contrary} ") else share


def _keys_of(faults: list[Value]) -> set[str]:
    return {key for fault, keys in FAULT_KEYS.items() if fault in faults for key in keys}


class _Drawing:
    def __init__(self, campaign: Campaign, luck: Luck, origin: str) -> None:
        self._campaign, self._luck, self._origin = campaign, luck, origin
        self._values: dict[str, list[Value]] = {key: [] for key in campaign.vary}
        self._params: Keys = dict(campaign.controller)

    def make(self, case: Case) -> Draw:
        data = self._campaign.scenario.model_dump(exclude_none=True)
        data["seed"] = int(self._luck("seed") * 2**32)
        for key, value in case.items():
            for table, last in self._places(data, key):
                table[last] = value
        for key in self._campaign.vary:
            for table, last in self._places(data, key):
                # A table of wagons stands for several, and each of them draws for itself.
                each_wagon = key.startswith("wagons.") and last != "count"
                table[last] = partial(self._vary, key) if each_wagon else self._vary(key)
        data["wagons"] = [wagon for group in data["wagons"] for wagon in self._wagons(group)]
        scenario = validated(Scenario, data, self._origin)
        if injected := list(self._faults(len(scenario.consist))):
            scenario = validated(Scenario, data | {"events": [*scenario.events, *injected]}, self._origin)
        for name, value in self._params.items():
            if type(value) not in (int, float):
                raise InputError(
                    f"{self._origin}: {_PARAMETER}{name}: {quoted(value)} is no number; give one"
                )
        return Draw(scenario, self._values, injected, self._params)

    def _pick(self, chance: Chance, name: str) -> Value:
        if isinstance(chance, Spread):
            return chance.at(self._luck(name))
        if isinstance(chance, list):
            return chance[min(int(self._luck(name) * len(chance)), len(chance) - 1)]
        return chance

    def _vary(self, key: str) -> Value:
        chance, values = self._campaign.vary[key], self._values[key]
        place = 0 if isinstance(chance, Spread) and chance.shared else len(values)
        values.append(self._pick(chance, f"{key} {place}"))
        return values[-1]

    def _places(self, data: Keys, key: str) -> list[tuple[Keys, str]]:
        if key.startswith(_PARAMETER):
            return [(self._params, key.removeprefix(_PARAMETER))]
        if isinstance(data.get(key), dict | list):
            raise no_such_value(key, self._origin)
        return [(table, key.rpartition(".")[2]) for table in tables_at(data, key, self._origin)]

    def _wagons(self, group: Keys) -> Iterator[Keys]:
        count = group["count"]
        # A wrong count is left for the scenario's own check.
        apart = any(map(callable, group.values())) and type(count) is int and 1 <= count <= MAX_WAGONS
        for _ in range(count if apart else 1):
            wagon = {key: value() if callable(value) else value for key, value in group.items()}
            if "load_share" in wagon:
                wagon["load_t"] = self._load_t(wagon.pop("load_share"), wagon["capacity_t"])
            yield wagon | {"count": 1 if apart else count}

    def _load_t(self, share: Any, capacity_t: Any) -> Any:
        if type(share) not in (int, float) or not 0 <= share <= 1:
            raise InputError(f"{self._origin}: wagons.load_share: {quoted(share)} is no share; use 0 to 1")
        return min(round(share * capacity_t, 3), capacity_t) if type(capacity_t) in (int, float) else 0.0

    def _faults(self, wagons: int) -> Iterator[Event]:
        for number, chances in enumerate(self._campaign.faults, start=1):
            place = f"faults[{number}]"
            event = {key: self._pick(chance, f"{place} {key}") for key, chance in chances.items()}
            probability = float(event.pop("probability", 1))
            if probability < 1 and self._luck(place) >= probability:
                continue
            if isinstance(listed := chances.get("fault"), list):
                for key in _keys_of(listed) - _keys_of([event["fault"]]):
                    event.pop(key, None)  # it is there for another fault of the list
            if isinstance(wagon := event.get("wagon"), str):
                if wagon != ANY_WAGON:
                    words = f'wagon: {quoted(wagon)} is not known; write a number, or "{ANY_WAGON}"'
                    raise InputError(f"{self._origin}: {place}: {words}")
                last = max(wagons - (event.get("fault") == "train_parts"), 1)
                event["wagon"] = self._pick([*range(1, last + 1)], f"{place} any wagon")
            yield validated(Event, event, f"{self._origin}: {place}")
