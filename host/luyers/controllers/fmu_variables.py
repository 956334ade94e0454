"""Matches an FMU's variables to the fields of the interface by their names, and moves the values."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from luyers.controllers import structs
from luyers.files.spelling import suggestion
from luyers_hil.errors import ControllerError

# `train.` tells a field of the train from a reading or a command of the same name.
_NAME = re.compile(r"(?P<train>train\.)?(?P<field>\w+)(\[(?P<index>\d+)(,1)?\])?")
_BRAKING_OUTPUTS = {"valves", "drop_bar", "charge"}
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

    def write(self, instance: Any, record: Any) -> None:
        values = np.atleast_1d(record[self.name])[: self.length].tolist()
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

    def read(self, instance: Any, record: Any, wagons: int) -> None:
        is_array = self.length != len(self._references)
        values = getattr(instance, f"get{self._accessor(instance)}")(
            self._references, *[self.length] * is_array
        )
        member = record[self.name]
        values = values[: wagons if member.ndim else 1]
        if member.dtype.kind == "i":
            if not all(_INTEGERS.min <= value <= _INTEGERS.max for value in values):
                raise ControllerError(f"{self.name} is NaN or far out of range")
            values = [round(value) for value in values]
        member.flat[: len(values)] = values

    def _accessor(self, instance: Any) -> str:
        if self._type == "Enumeration":
            return "Integer" if hasattr(instance, "getInteger") else "Int64"
        return str(self._type)


class Variables:
    """Parameters hold the train, inputs the readings or the train, and outputs the commands."""

    def __init__(self, description: Any) -> None:
        train, readings, commands = (
            struct.names or () for struct in (structs.TRAIN, structs.READINGS, structs.COMMANDS)
        )
        groups: dict[str, dict[str, list[tuple[int, Any]]]] = defaultdict(lambda: defaultdict(list))
        for variable in description.modelVariables:
            name, causality = _NAME.fullmatch(variable.name), variable.causality
            field = name["field"] if name else variable.name
            if causality == "input" and field in readings and not (name and name["train"]):
                group = "readings"
            elif causality in ("input", "parameter") and field in train:
                group = "train"
            elif causality == "structuralParameter" and field == "wagons":
                group = "sizes"
            elif causality == "output" and field in commands:
                group = "commands"
            elif causality == "input":
                mend = suggestion(field, dict.fromkeys(readings + train))
                raise ControllerError(f"its input {variable.name!r} is not a reading; {mend}")
            else:
                continue
            groups[group][field].append((int((name and name["index"]) or 0), variable))
        if not _BRAKING_OUTPUTS & groups["commands"].keys():
            raise ControllerError(
                "it has no output that works the brake; name one `valves`, `drop_bar` or `charge`"
            )
        self._sizes, self._train, self._readings, self._commands = (
            [
                _Field(name, [variable for _, variable in sorted(elements, key=lambda element: element[0])])
                for name, elements in groups[group].items()
            ]
            for group in ("sizes", "train", "readings", "commands")
        )

    def set_train(self, instance: Any, train: Any) -> None:
        self._wagons = wagons = int(train["wagons"])
        for size in self._sizes:
            instance.fmi3EnterConfigurationMode(instance.component)
            size.write(instance, train)
            instance.fmi3ExitConfigurationMode(instance.component)
        sizes = {size.variables[0].valueReference: wagons for size in self._sizes}
        for fields, struct in (
            (self._commands, structs.COMMANDS),
            (self._readings, structs.READINGS),
            (self._train, structs.TRAIN),
        ):
            for field in fields:
                field.measure(sizes)
                if struct[field.name].shape and field.length < wagons:
                    raise ControllerError(
                        f"its {field.name} has length {field.length}, and the train has {wagons} wagons; "
                        "export it with longer arrays"
                    )
        for field in self._train:
            field.write(instance, train)

    def set_readings(self, instance: Any, readings: Any) -> None:
        for field in self._readings:
            field.write(instance, readings)

    def get_commands(self, instance: Any, commands: Any) -> None:
        for field in self._commands:
            field.read(instance, commands, self._wagons)
