"""The structs of `luyers.h`, which pass between the host and a controller in a child process."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from luyers.controllers.decoding import HANDLES, MODES
from luyers.controllers.interface import Commands, Fault, Readings, Train
from luyers_fw import protocol
from luyers_fw.faults import TRAIN_FAULTS, WAGON_FAULTS
from luyers_hil.errors import ControllerError

UNSET = -1_000_000

_DOUBLE, _INT = np.dtype(np.double), np.dtype(np.intc)
_DOUBLES, _INTS = (np.dtype((kind, protocol.MAX_WAGONS)) for kind in (_DOUBLE, _INT))
_WORDS: dict[str, Mapping[int, str]] = {
    "equipment": {0: "luyers", 1: "uic"},
    "mode": MODES,
    "handle": HANDLES,
}
_NUMBERS = {(name, word): number for name, words in _WORDS.items() for number, word in words.items()}


def _struct(**members: np.dtype[Any]) -> np.dtype[np.void]:
    return np.dtype(list(members.items()), align=True)


TRAIN = _struct(
    tare_t=_DOUBLES,
    load_t=_DOUBLES,
    rotating_t=_DOUBLES,
    cylinders=_INTS,
    cells=_INTS,
    full_cylinder_bar=_DOUBLES,
    block_count=_INTS,
    block_force_kn=_DOUBLES,
    composite=_INTS,
    wagons=_INT,
    period_s=_DOUBLE,
    equipment=_INT,
    mode=_INT,
    electric_line=_INT,
    pulley_ratio=_INT,
    pipe_bar=_DOUBLE,
    full_drop_bar=_DOUBLE,
    fill_s=_DOUBLE,
    vent_s=_DOUBLE,
)
READINGS = _struct(
    wheel_kmh=_DOUBLES,
    cylinder_bar=_DOUBLES,
    reservoir_bar=_DOUBLES,
    load_t=_DOUBLES,
    t_s=_DOUBLE,
    handle=_INT,
    acknowledge=_INT,
    speed_kmh=_DOUBLE,
    pipe_bar=_DOUBLE,
    line_whole=_INT,
    answering=_INT,
    stated_adhesion=_DOUBLE,
)
COMMANDS = _struct(
    valves=_DOUBLES,
    cells=_INTS,
    wagon_faults=_INTS,
    drop_bar=_DOUBLE,
    charge=_INT,
    position=_INT,
    state=_INT,
    faults=_INT,
)


def unset_commands() -> np.typing.NDArray[np.void]:
    """What each step starts from."""
    record = np.zeros((), COMMANDS)
    for name in ("valves", "cells", "drop_bar", "charge", "position", "state"):
        record[name] = UNSET
    return record


class Packer:
    """Writes a `Train`, or one `Readings` after another, as its struct."""

    def __init__(self, kind: type[Train | Readings], wagons: int) -> None:
        self._record = record = np.zeros((), TRAIN if kind is Train else READINGS)
        members = {field.name: record[field.name] for field in fields(kind)}
        self._members = {name: view[:wagons] if view.ndim else view for name, view in members.items()}

    def pack(self, source: Train | Readings) -> bytes:
        for name, member in self._members.items():
            value = getattr(source, name)
            member[...] = _NUMBERS[name, value] if isinstance(value, str) else value
        return self._record.tobytes()


def unpack_commands(data: bytes, wagons: int) -> Commands:
    """Faults cannot be left unset, so they count as reported once there is one, or a state."""
    valves, cells, wagon_faults, *scalars, train_faults = np.frombuffer(data, COMMANDS)[0].item()
    drop_bar, charge, position, state = (None if value == UNSET else value for value in scalars)
    if state is not None and not protocol.STATE_STARTING <= state < len(protocol.STATES):
        raise ControllerError(f"state is {state}; use 1 for starting, 2 running, 3 degraded or 4 emergency")
    faults: list[Fault] = [*_codes("faults", train_faults, TRAIN_FAULTS)]
    for index in wagon_faults[:wagons].nonzero()[0].tolist():
        codes = _codes(f"wagon_faults[{index}]", wagon_faults[index], WAGON_FAULTS)
        faults += [(code, index + 1) for code in codes]
    return Commands(
        valves=_given("valves", valves[:wagons]),
        drop_bar=drop_bar,
        cells=_given("cells", cells[:wagons]),
        charge=charge,
        position=position,
        state=None if state is None else protocol.STATES[state],  # type: ignore[arg-type]
        faults=faults if faults or state else None,
    )


def _given(name: str, values: np.typing.NDArray[Any]) -> np.typing.NDArray[Any] | None:
    unset = values.tolist().count(UNSET)
    if 0 < unset < len(values):
        index = values.tolist().index(UNSET)
        raise ControllerError(
            f"{name}[{index}] was not set; give {name} one number for each of {len(values)} wagons"
        )
    return None if unset else values


def _codes(name: str, mask: int, codes: tuple[str, ...]) -> list[str]:
    if not 0 <= mask < 1 << len(codes):
        raise ControllerError(
            f"{name} is {mask}, which is not a set of faults; use only its lowest {len(codes)} bits"
        )
    return [code for bit, code in enumerate(codes) if mask >> bit & 1] if mask else []
