"""Reads the firmware's fields by name and in their units, where it runs in this process."""

from array import array
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from luyers_fw.memory.axle import Axle
from luyers_fw.memory.record import Field
from luyers_fw.memory.train import Train
from luyers_fw.memory.wagon import Wagon
from luyers_hil.building.layout import offset_of, words_in
from luyers_hil.targets.signals import signal_columns

_SLOTS = {Wagon: "wagon_slots", Axle: "axle_slots"}
FIELDS: dict[str, Field] = {
    name: part
    for kind in (Axle, Wagon, Train)
    for name, part in kind.parts.items()
    if isinstance(part, Field)
}

_Place = tuple[Any, int, str]  # a kind of record, which of them, and a field


class FieldReader:
    """A `SignalReader`. Its columns are set once the firmware has a train."""

    def __init__(self, train: Callable[[], Any], names: Sequence[str]) -> None:
        self._train, self._names = train, dict.fromkeys(names)
        self._columns: list[str] = []
        self._places: list[_Place] = []

    def __call__(self) -> tuple[Sequence[str], np.typing.NDArray[np.float64]]:
        train = self._train()
        if not self._places:
            self._lay_out(train)
        if isinstance(train, array):
            counts = np.frombuffer(train, np.int32)[self._offsets]
        else:
            counts = np.array([_read(train, place) for place in self._places], np.int32)
        return self._columns, (counts / self._counts_per_unit)[np.newaxis]

    def _lay_out(self, train: Any) -> None:
        wagons, axles = (_read(train, (Train, 0, name)) for name in ("wagon_count", "axle_count"))
        axle_wagon = [_read(train, (Axle, axle, "place")) - 1 for axle in range(axles)]
        for name in self._names if wagons else ():
            for kind, per, count in ((Train, None, 1), (Wagon, "wagon", wagons), (Axle, "axle", axles)):
                if isinstance(kind.parts.get(name), Field):
                    self._columns += signal_columns(name, per, wagons, axle_wagon)  # type: ignore[arg-type]
                    self._places += [(kind, index, name) for index in range(count)]
        self._offsets = np.array([_offset(place) for place in self._places], int)
        self._counts_per_unit = np.array([kind.parts[name].unit.counts for kind, _, name in self._places])


def _offset(place: _Place) -> int:
    kind, index, name = place
    start = offset_of(Train, _SLOTS[kind]) + index * words_in(kind) if kind in _SLOTS else 0
    return start + offset_of(kind, name)


def _read(train: Any, place: _Place) -> int:
    """The train is an array where the firmware is compiled, and its source's object where it is not."""
    if isinstance(train, array):
        return int(train[_offset(place)])
    kind, index, name = place
    return int(getattr(getattr(train, _SLOTS[kind])[index] if kind in _SLOTS else train, name))
