"""Matches an FMU's variables to the fields of the interface, by their names."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from luyers.controllers import structs
from luyers.files.spelling import suggestion
from luyers_hil.errors import ControllerError

VALID = "_valid"  # after the name of a reading, for an input that says whether its sensor works
_TRAIN, _READINGS, _COMMANDS = structs.MEMBERS.values()
_FLAGS = [name + VALID for name, member in _READINGS.items() if member.kind is float]
_BRAKING_OUTPUTS = ("valves", "axle_valves", "drop_bar", "charge")
_OF_AXLES = ("axle_wagon", "axle_kmh", "axle_cylinder_bar", "axle_valves")
# A parameter in any other place belongs to a part of the model, such as `sampler.period_s`.
_BUSES_OF_TRAIN = {"train", "parameters"}
_INDEX = re.compile(r"[\[(][\d, ]+[\])]")
_NEAR = 0.8


@dataclass
class Named:
    """A scalar, an array of FMI 3, or scalars such as `bus.field[1]` and `bus.field[2]` in their order."""

    name: str  # with no index
    variables: list[Any]

    def __post_init__(self) -> None:
        self.bus, _, self.field = self.name.rpartition(".")
        self.buses = self.bus.casefold().split(".") if self.bus else []
        self.causality = self.variables[0].causality
        self.is_array = bool(self.variables[0].dimensions) or self.variables[0].name != self.name


class Matches:
    """Parameters hold the train, inputs the readings or the train, and outputs the commands.

    Its other numeric parameters can be set by the user, and its other numeric outputs are signals.
    """

    def __init__(self, description: Any) -> None:
        everything = list(_gathered(description.modelVariables))
        self._knows_axles = any(each.field in _OF_AXLES for each in everything)
        self.commands = _commands([each for each in everything if each.causality == "output"])
        groups = defaultdict(list)
        for each in everything:
            if each not in self.commands:
                groups[self._group(each)].append(each)
        self.sizes, self.train, self.readings = groups["sizes"], groups["train"], groups["readings"]
        self.flags, self.signals, self.parameters = groups["flags"], groups["signals"], groups["parameters"]
        self.told = {each.field for each in self.sizes + self.train}
        # These bear the name of a field of the train, and cannot be set.
        self.fixed = [each for each in groups["fixed"] if each.field not in self.told]
        for each in self.train + self.readings + self.flags + self.commands:
            _refuse_gaps(each)

    def note(self) -> str:
        listed = {
            "is told": self.sizes + self.train,
            "reads": self.readings + self.flags,
            "commands": self.commands,
        }
        return "; ".join(
            f"{verb} {', '.join(each.name for each in named) or 'nothing'}" for verb, named in listed.items()
        )

    def near_misses(self) -> Iterator[str]:
        unset, unused = _TRAIN.keys() - self.told, _COMMANDS.keys() - {each.field for each in self.commands}
        for each in self.parameters:
            if meant := _nearest(each, unset - {each.name}):
                yield f"its parameter {each.name} is not set; name it {meant} if it is to be the train's"
        for each in self.signals:
            if meant := _nearest(each, unused):
                yield f"its output {each.name} is only a signal; name it {meant} if it is to be a command"

    def _group(self, named: Named) -> str:
        field, causality, variable = named.field, named.causality, named.variables[0]
        if causality == "input":
            if field in _TRAIN and (field not in _READINGS or "train" in named.buses):
                return "train"
            if field in _READINGS or field in _FLAGS:
                return "readings" if field in _READINGS else "flags"
            mend = suggestion(field, [*_READINGS | _TRAIN, *_FLAGS * field.endswith(VALID)])
            raise ControllerError(f"its input {variable.name!r} is not a reading; {mend}")
        if causality == "output":
            return "signals"
        of_train = field in _TRAIN and _BUSES_OF_TRAIN.issuperset(named.buses)
        if causality == "structuralParameter" and of_train and field in ("wagons", "axles"):
            return "sizes"
        # Before there were dump valves, a model could have a parameter of its own by this name.
        of_train &= field != "axles" or self._knows_axles or "train" in named.buses
        if causality == "parameter":
            return "train" if of_train else "parameters"
        return "fixed" if of_train and variable.variability in ("constant", "fixed", "tunable") else "unused"


def _indexes(variable: Any) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", "".join(_INDEX.findall(variable.name)))]


def _gathered(variables: list[Any]) -> Iterator[Named]:
    elements = defaultdict(list)
    for variable in variables:
        if variable.type not in ("String", "Binary", "Clock") or variable.causality == "input":
            elements[_INDEX.sub("", variable.name), variable.causality].append(variable)
    return (Named(name, sorted(found, key=_indexes)) for (name, _), found in elements.items())


def _commands(outputs: list[Named]) -> list[Named]:
    """They are at the top or in the bus that works the brake, so `debug.state` stays a signal."""
    braking = [each for each in outputs if each.field in _BRAKING_OUTPUTS]
    if not braking:
        raise ControllerError(
            f"it has no output that works the brake; name one {', '.join(_BRAKING_OUTPUTS[:-1])} or "
            f"{_BRAKING_OUTPUTS[-1]}"
        )
    depth = min(len(each.buses) for each in braking)
    buses = {"", "commands", *(each.bus for each in braking if len(each.buses) == depth)}
    chosen: dict[str, Named] = {}
    for each in outputs:
        if each.field in _COMMANDS and each.bus in buses:
            if each.field in chosen:
                raise ControllerError(
                    f"both {chosen[each.field].name} and {each.name} are its {each.field}; rename one"
                )
            chosen[each.field] = each
    return list(chosen.values())


def _refuse_gaps(named: Named) -> None:
    """The entries after a gap would go to the wrong wagons."""
    axes = list(zip(*map(_indexes, named.variables), strict=False))
    if len(named.variables) != math.prod(max(axis) + (min(axis) == 0) for axis in axes):
        raise ControllerError(f"its array {named.name} lacks some of its entries; export all of them")


def _nearest(named: Named, fields: set[str]) -> str | None:
    """Within a part of the model, a plain word such as `mode` or `state` may mean anything."""
    if not _BUSES_OF_TRAIN.issuperset(named.buses):
        fields = {field for field in fields if "_" in field}
    by_letters = {field.replace("_", ""): field for field in fields}
    nearest = get_close_matches(named.field.casefold().replace("_", ""), by_letters, 1, _NEAR)
    return by_letters[nearest[0]] if nearest else None
