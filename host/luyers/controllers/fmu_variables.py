"""Matches an FMU's variables to the fields of the interface by their names, and moves the values."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from luyers.controllers import structs
from luyers.controllers.interface import Commands, Per, Readings, Train
from luyers.controllers.signals import LONGEST_NAME, MOST_SIGNALS
from luyers.files.spelling import suggestion
from luyers_hil.errors import ControllerError

# `train.` tells a field of the train from a reading or a command of the same name.
_NAME = re.compile(r"(?P<train>train\.)?(?P<field>\w+)(\[(?P<index>\d+)(,1)?\])?")
_BRAKING_OUTPUTS = {"valves", "axle_valves", "drop_bar", "charge"}
_OF_AXLES = ("axle_wagon", "axle_kmh", "axle_cylinder_bar", "axle_valves")
_INTEGERS = np.iinfo(np.intc)


@dataclass
class _Field:
    """One field: a scalar, an array of FMI 3, or scalars that are named `field[1]`, `field[2]` and so on."""

    name: str
    variables: list[Any]
    length: int = 1

    def __post_init__(self) -> None:
        self._references = [variable.valueReference for variable in self.variables]
        self._type = self.variables[0].type

    def measure(self, sizes: dict[int, int]) -> None:
        """`sizes` has the value of each structural parameter that was set, by its reference."""
        self.length = sum(
            math.prod(
                sizes.get(dimension.valueReference) or int(dimension.start or dimension.variable.start)
                for dimension in variable.dimensions
            )
            for variable in self.variables
        )

    def write(self, instance: Any, given: Any) -> None:
        values = np.atleast_1d(given)[: self.length].tolist()
        values += [0] * (self.length - len(values))
        if self._type == "Boolean":
            values = [bool(value) for value in values]
        elif not self._type.startswith(("Real", "Float")):
            if not all(map(math.isfinite, values)):
                raise ControllerError(
                    f"its input {self.name} cannot hold the NaN of a dead sensor; make it a real"
                )
            values = [round(value) for value in values]
        getattr(instance, f"set{self._accessor(instance)}")(self._references, values)

    def read(self, instance: Any) -> list[float]:
        is_array = self.length != len(self._references)
        getter = getattr(instance, f"get{self._accessor(instance)}")
        return list(getter(self._references, *[self.length] * is_array))

    def _accessor(self, instance: Any) -> str:
        if self._type == "Enumeration":
            return "Integer" if hasattr(instance, "getInteger") else "Int64"
        return str(self._type)


class Variables:
    """Parameters hold the train, inputs the readings or the train, and outputs the commands.

    Its other numeric parameters can be set by the user, and its other numeric outputs are signals.
    """

    def __init__(self, description: Any) -> None:
        groups: dict[str, dict[str, list[tuple[int, Any]]]] = defaultdict(lambda: defaultdict(list))
        knows_axles = any(each.name.startswith(_OF_AXLES) for each in description.modelVariables)
        for variable in description.modelVariables:
            name = _NAME.fullmatch(variable.name)
            field, index = (name["field"], int(name["index"] or 0)) if name else (variable.name, 0)
            # Before there were dump valves, a model could have a parameter of its own by this name.
            is_own = variable.name == "axles" and variable.causality == "parameter" and not knows_axles
            group = "parameters" if is_own else _group(variable, field, bool(name and name["train"]))
            if group == "parameters":
                field = variable.name
            elif group == "signals":
                field = re.sub(r"^(?=\d)|\W", "_", field, flags=re.ASCII)[:LONGEST_NAME]
            groups[group][field].append((index, variable))
        if not _BRAKING_OUTPUTS & groups["commands"].keys():
            raise ControllerError(
                "it has no output that works the brake; "
                "name one `valves`, `axle_valves`, `drop_bar` or `charge`"
            )
        self._sizes, self._train, self._readings, self._commands, self._outputs, parameters = (
            [
                _Field(name, [variable for _, variable in sorted(elements, key=lambda element: element[0])])
                for name, elements in groups[group].items()
            ]
            for group in ("sizes", "train", "readings", "commands", "signals", "parameters")
        )
        self._parameters = {field.name: field for field in parameters}
        self.parameters = {field.name: _start_value(field.variables[0]) for field in parameters}

    def set_train(self, instance: Any, train: Any) -> None:
        self._counts: dict[Per, int] = {"wagon": int(train["wagons"]), "axle": int(train["axles"])}
        sizes = {}
        for size in self._sizes:
            # The standard has no array of length 0.
            sizes[size.variables[0].valueReference] = length = max(int(train[size.name]), 1)
            instance.fmi3EnterConfigurationMode(instance.component)
            size.write(instance, length)
            instance.fmi3ExitConfigurationMode(instance.component)
        for field in self._outputs:
            field.measure(sizes)
        for fields, declaration in (
            (self._commands, Commands),
            (self._readings, Readings),
            (self._train, Train),
        ):
            for field in fields:
                field.measure(sizes)
                per = structs.MEMBERS[declaration][field.name].per
                if per and field.length < self._counts[per]:
                    raise ControllerError(
                        f"its {field.name} has length {field.length}, "
                        f"and the train has {self._counts[per]} {per}s; export it with longer arrays"
                    )
        for field in self._train:
            field.write(instance, train[field.name])

    def set_params(self, instance: Any, params: dict[str, float]) -> None:
        for name, value in params.items():
            self._parameters[name].write(instance, value)

    def choose_signals(self, wanted: bool) -> dict[str, int]:
        """Returns the length of each, or 0 for a number. An array is the axles' if its name says so."""
        self._signals: list[tuple[_Field, int]] = []
        for field in self._outputs[:MOST_SIGNALS] if wanted else ():
            if not (field.variables[0].dimensions or field.variables[0].name.startswith(f"{field.name}[")):
                self._signals.append((field, 0))
            elif length := self._counts["axle" if field.name.startswith("axle") else "wagon"]:
                self._signals.append((field, length))
        return {field.name: length for field, length in self._signals}

    def set_readings(self, instance: Any, readings: Any) -> None:
        for field in self._readings:
            field.write(instance, readings[field.name])

    def get_commands(self, instance: Any, commands: Any) -> None:
        for field in self._commands:
            per, member = structs.MEMBERS[Commands][field.name].per, commands[field.name]
            values = field.read(instance)[: self._counts[per] if per else 1]
            if member.dtype.kind == "i":
                if not all(_INTEGERS.min <= value <= _INTEGERS.max for value in values):
                    raise ControllerError(f"{field.name} is NaN or far out of range")
                values = [round(value) for value in values]
            member.flat[: len(values)] = values

    def get_signals(self, instance: Any) -> list[float]:
        return [
            value
            for field, length in self._signals
            for value in [*field.read(instance), *[math.nan] * length][: length or 1]
        ]


def _group(variable: Any, field: str, names_train: bool) -> str:
    train, readings, commands = structs.MEMBERS.values()
    causality, is_number = variable.causality, variable.type not in ("String", "Binary", "Clock")
    if causality == "input" and field in readings and not names_train:
        return "readings"
    if causality in ("input", "parameter") and field in train:
        return "train"
    if causality == "input":
        mend = suggestion(field, readings | train)
        raise ControllerError(f"its input {variable.name!r} is not a reading; {mend}")
    if causality == "structuralParameter" and field in ("wagons", "axles"):
        return "sizes"
    if causality == "output" and is_number:
        return "commands" if field in commands else "signals"
    return "parameters" if causality == "parameter" and is_number and not variable.dimensions else "unused"


def _start_value(variable: Any) -> float:
    return float({"true": 1, "false": 0}.get(variable.start, variable.start or 0))
