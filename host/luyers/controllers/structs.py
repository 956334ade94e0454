"""The interface as the structs of `luyers.h`, which C and FMUs read and write."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Annotated, Any, get_args, get_origin

import numpy as np

from luyers.controllers.interface import STATES, Array, Commands, Fault, Per, Readings, Train, Words
from luyers_fw import protocol
from luyers_fw.faults import TRAIN_FAULTS, WAGON_FAULTS
from luyers_hil.errors import ControllerError

UNSET = -1_000_000
LENGTHS: dict[Per, int] = {"wagon": protocol.MAX_WAGONS, "axle": protocol.MAX_WHEELS}


@dataclass(frozen=True)
class Member:
    name: str
    kind: type[int | float]
    per: Per | None = None  # for an array
    words: Words | None = None
    comment: str = ""


# A list of faults is three bit masks here, which begin each step at 0.
_MASKS = (
    Member("wagon_faults", int, "wagon"),
    Member("faults", int),
    Member("axle_faults", int, "axle", comment="with the bits of wagon_faults"),
)
# Release 1.1 had this many members, with the arrays first. They stay where they were.
_RELEASED_MEMBERS: dict[type, int] = {Train: 19, Readings: 12, Commands: 8}


def _declared(declaration: type) -> Iterator[Member]:
    for field in fields(declaration):
        if field.name == "faults":
            yield from _MASKS
        elif field.name != "signals":
            kind, *marks = get_args(field.type) if get_origin(field.type) is Annotated else [field.type]
            by_type: dict[type, Any] = {type(mark): mark for mark in marks}
            number, per = by_type.get(Array) or (float if float in (kind, *get_args(kind)) else int, None)
            yield Member(field.name, number, per, by_type.get(Words), by_type.get(str, ""))


def _laid_out(declaration: type) -> dict[str, Member]:
    members, released = list(_declared(declaration)), _RELEASED_MEMBERS[declaration]
    members[:released] = sorted(members[:released], key=lambda member: member.per is None)
    return {member.name: member for member in members}


def _struct(members: dict[str, Member]) -> np.dtype[np.void]:
    return np.dtype(
        [
            (name, np.double if member.kind is float else np.intc, LENGTHS[member.per] if member.per else ())
            for name, member in members.items()
        ],
        align=True,
    )


MEMBERS = {declaration: _laid_out(declaration) for declaration in _RELEASED_MEMBERS}
TRAIN, READINGS, COMMANDS = map(_struct, MEMBERS.values())
SETTABLE = [member for member in MEMBERS[Commands].values() if member not in _MASKS]


def count_of(train: Train, per: Per) -> int:
    """How many entries of an array are in use."""
    return train.wagons if per == "wagon" else train.axles


def unset_commands() -> np.typing.NDArray[np.void]:
    """What each step starts from."""
    record = np.zeros((), COMMANDS)
    for member in SETTABLE:
        record[member.name] = UNSET
    return record


class Packer:
    """Writes a `Train`, or one `Readings` after another, as its struct."""

    def __init__(self, declaration: type[Train | Readings], train: Train) -> None:
        self._record = record = np.zeros((), TRAIN if declaration is Train else READINGS)
        members = MEMBERS[declaration].values()
        self._views = {
            member.name: record[member.name][: count_of(train, member.per)]
            if member.per
            else record[member.name]
            for member in members
        }
        self._numbers = {
            (member.name, word): number
            for member in members
            if member.words
            for number, word in member.words.by_number.items()
        }

    def pack(self, source: Train | Readings) -> bytes:
        for name, view in self._views.items():
            value = getattr(source, name)
            view[...] = self._numbers[name, value] if isinstance(value, str) else value
        return self._record.tobytes()


def unpack_train(record: np.void) -> Train:
    values: dict[str, Any] = {}
    for name, member in MEMBERS[Train].items():
        value = record[name][: record[f"{member.per}s"]].copy() if member.per else record[name].item()
        values[name] = member.words.by_number[value] if member.words else value
    return Train(**values)


def unpack_commands(data: bytes, train: Train) -> Commands:
    """Faults cannot be left unset, so they count as reported once there is one, or a state."""
    record = dict(zip(MEMBERS[Commands], np.frombuffer(data, COMMANDS, 1)[0].item(), strict=True))
    given = {member.name: _given(member, record[member.name], train) for member in SETTABLE}
    if (state := given["state"]) is not None:
        if state not in STATES.by_number:
            raise ControllerError(
                f"state is {state}; use 1 for starting, 2 running, 3 degraded or 4 emergency"
            )
        given["state"] = STATES.by_number[state]
    faults = list(_faults(record, train))
    return Commands(**given, faults=faults if faults or state else None)


def _given(member: Member, value: Any, train: Train) -> Any:
    if not member.per:
        return None if value == UNSET else value
    values = value[: count_of(train, member.per)]
    unset = values.tolist().count(UNSET)
    if 0 < unset < len(values):
        raise ControllerError(
            f"{member.name}[{values.tolist().index(UNSET)}] was not set; "
            f"give {member.name} one number for each of {len(values)} {member.per}s"
        )
    return None if unset == len(values) else values


def _faults(record: dict[str, Any], train: Train) -> Iterator[Fault]:
    yield from _codes("faults", record["faults"], TRAIN_FAULTS)
    for index in record["wagon_faults"][: train.wagons].nonzero()[0].tolist():
        for code in _codes(f"wagon_faults[{index}]", record["wagon_faults"][index], WAGON_FAULTS):
            yield code, index + 1
    for index in record["axle_faults"][: train.axles].nonzero()[0].tolist():
        wagon = int(train.axle_wagon[index])
        for code in _codes(f"axle_faults[{index}]", record["axle_faults"][index], WAGON_FAULTS):
            yield code, wagon + 1, index - train.axle_wagon.tolist().index(wagon) + 1


def _codes(name: str, mask: int, codes: tuple[str, ...]) -> list[str]:
    if not 0 <= mask < 1 << len(codes):
        raise ControllerError(
            f"{name} is {mask}, which is not a set of faults; use only its lowest {len(codes)} bits"
        )
    return [code for bit, code in enumerate(codes) if mask >> bit & 1] if mask else []
