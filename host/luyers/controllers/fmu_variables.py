"""Moves the values between the structs of the interface and an FMU's variables."""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from luyers.controllers import structs
from luyers.controllers.fmu_names import VALID, Matches, Named
from luyers.controllers.interface import Commands, Per, Readings, Train
from luyers.controllers.signals import LONGEST_NAME, MOST_SIGNALS
from luyers_hil.errors import ControllerError

_INTEGERS = np.iinfo(np.intc)


class _Port:
    """A named variable of one instance. `sizes` has each structural parameter that was set, by reference."""

    def __init__(self, named: Named, instance: Any, sizes: dict[int, int], per: Per | None = None) -> None:
        self.named, self.field, self.per = named, named.field, per
        self._references = [variable.valueReference for variable in named.variables]
        self._type = accessor = named.variables[0].type
        if accessor == "Enumeration":
            accessor = "Integer" if hasattr(instance, "getInteger") else "Int64"
        self._set, self._get = getattr(instance, f"set{accessor}"), getattr(instance, f"get{accessor}")
        self.length = sum(
            math.prod(
                sizes.get(dimension.valueReference) or int(dimension.start or dimension.variable.start)
                for dimension in variable.dimensions
            )
            for variable in named.variables
        )

    def write(self, given: Any) -> None:
        values = np.atleast_1d(given)[: self.length].tolist()
        values += [0] * (self.length - len(values))
        if self._type == "Boolean":
            values = [bool(value) for value in values]
        elif not self._type.startswith(("Real", "Float")):
            if not all(map(math.isfinite, values)):
                raise ControllerError(f"its input {self.named.name} is an integer, and cannot hold a NaN")
            values = [round(value) for value in values]
        self._set(self._references, values)

    def read(self) -> list[float]:
        is_array = self.length != len(self._references)
        return list(self._get(self._references, *[self.length] * is_array))


def start_values(matches: Matches) -> dict[str, float]:
    """Of the parameters that the user can set."""
    return {
        variable.name: float({"true": 1, "false": 0}.get(variable.start, variable.start or 0))
        for named in matches.parameters
        for variable in named.variables
        if not variable.dimensions
    }


class Variables:
    """Those of an instance that is yet to be initialised. It is sized for the train, and told of it."""

    def __init__(self, matches: Matches, instance: Any, train: Any) -> None:
        self._matches, self._instance, self._train = matches, instance, train
        self._counts: dict[Per | None, int] = {"wagon": train["wagons"], "axle": train["axles"], None: 1}
        self._sizes: dict[int, int] = {}
        for size in matches.sizes:
            # The standard has no array of length 0.
            self._sizes[size.variables[0].valueReference] = length = max(int(train[size.field]), 1)
            instance.fmi3EnterConfigurationMode(instance.component)
            _Port(size, instance, {}).write(length)
            instance.fmi3ExitConfigurationMode(instance.component)
        self._commands = self._ports(matches.commands, Commands)
        self._readings = self._ports(matches.readings, Readings)
        self._flags = self._ports(matches.flags, Readings)
        self._last_valid = {flag.field.removesuffix(VALID): np.zeros(1) for flag in self._flags}
        for port in self._ports(matches.train, Train):
            port.write(train[port.field])

    def set_params(self, params: dict[str, float]) -> None:
        for named in self._matches.parameters:
            for variable in named.variables:
                if variable.name in params:
                    _Port(Named(variable.name, [variable]), self._instance, {}).write(params[variable.name])

    def choose_signals(self, wanted: bool) -> dict[str, int]:
        """Returns the length of each, or 0 for a number. An array is the axles' if its name says so."""
        self._signals: dict[str, tuple[_Port, int]] = {}
        for named in self._matches.signals[:MOST_SIGNALS] if wanted else ():
            length = int(self._counts["axle" if named.field.startswith("axle") else "wagon"])
            if length or not named.is_array:
                name = re.sub(r"^(?=\d)|\W", "_", named.name, flags=re.ASCII)[:LONGEST_NAME]
                self._signals[name] = _Port(named, self._instance, self._sizes), length * named.is_array
        return {name: length for name, (_, length) in self._signals.items()}

    def set_readings(self, readings: Any) -> None:
        """A reading that has a flag keeps its last value while its sensor is dead."""
        for flag in self._flags:
            field = flag.field.removesuffix(VALID)
            values = np.atleast_1d(readings[field])[: self._counts[flag.per]]
            flag.write(valid := np.isfinite(values))
            self._last_valid[field] = np.where(valid, values, self._last_valid[field])
        for port in self._readings:
            port.write(self._last_valid.get(port.field, readings[port.field]))

    def get_commands(self, commands: Any) -> None:
        for port in self._commands:
            member, values = commands[port.field], port.read()[: self._counts[port.per]]
            if member.dtype.kind == "i":
                if not all(_INTEGERS.min <= value <= _INTEGERS.max for value in values):
                    raise ControllerError(f"{port.field} is NaN or far out of range")
                values = [round(value) for value in values]
            member.flat[: len(values)] = values

    def get_signals(self) -> list[float]:
        return [
            value
            for port, length in self._signals.values()
            for value in [*port.read(), *[math.nan] * length][: length or 1]
        ]

    def wrongly_fixed(self) -> Iterator[str]:
        """What the initialised model takes the train to be, where that is not so."""
        for named in self._matches.fixed:
            count = self._counts[structs.MEMBERS[Train][named.field].per]
            values = _Port(named, self._instance, self._sizes).read()
            pairs = zip(values, np.atleast_1d(self._train[named.field])[:count], strict=False)
            if wrong := next((pair for pair in pairs if not math.isclose(*pair, rel_tol=1e-3)), None):
                yield (
                    f"its {named.name} is fixed at {wrong[0]:g}, and the train's is {wrong[1]:g}; "
                    "export it as a parameter that can be set, or with the train's value"
                )

    def spare_entries(self, outputs: list[Any]) -> Iterator[tuple[bool, str]]:
        """Of arrays that the model cannot know to be longer than the train, and whether that shows.

        It does if by `outputs`, which is the model's structure, a command depends on a spare entry.
        """
        used = {
            each.name for port in self._commands for each in port.named.variables[: self._counts[port.per]]
        }
        needed = {
            each.name for out in outputs if out.variable.name in used for each in out.dependencies or ()
        }
        for per in ("wagon", "axle"):
            count = self._counts[per]
            ports = [port for port in self._readings if port.per == per and port.length > count > 0]
            knows = f"{per}s" in self._matches.told or any(flag.per == per for flag in self._flags)
            if ports and not knows:
                shows = any(each.name in needed for port in ports for each in port.named.variables[count:])
                yield (
                    shows,
                    f"its {ports[0].named.name} has {ports[0].length} entries and the train has {count} "
                    f"{per}s, so the others read 0" + shows * ", and its commands depend on them",
                )

    def _ports(self, matched: list[Named], declaration: type) -> list[_Port]:
        members = structs.MEMBERS[declaration]
        ports = [
            _Port(named, self._instance, self._sizes, members[named.field.removesuffix(VALID)].per)
            for named in matched
        ]
        for port in ports:
            if port.length < self._counts[port.per]:
                raise ControllerError(
                    f"its {port.named.name} has length {port.length}, "
                    f"and the train has {self._counts[port.per]} {port.per}s; export it with longer arrays"
                )
        return ports
