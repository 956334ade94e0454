"""The desk: the memory that the host shares with `hosted.c`, in this process or in another."""

import mmap
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from luyers.controllers import structs
from luyers.controllers.interface import Floats, Per, Train
from luyers.controllers.signals import LONGEST_NAME, MOST_SIGNALS, check_name
from luyers_hil.errors import ControllerError
from luyers_hil.targets.signals import signal_columns

MOST_PARAMETERS = 4096
MOST_ROWS = 256  # of signals, between two readings of them
_SLOTS = MOST_SIGNALS + 1  # there is room to see one signal too many, and one letter too many
_PERS: dict[int, Per | None] = {1: None, 2: "wagon", 3: "axle"}
_COUNTS = "period started starting refused reports_state reports_faults keeps_signals stray_signal"
_DESK = np.dtype(
    [
        *((name, np.intc) for name in (*_COUNTS.split(), "signals", "columns", "rows")),
        ("pers", np.intc, _SLOTS),
        ("first_columns", np.intc, _SLOTS),
        ("names", np.byte, (_SLOTS, LONGEST_NAME + 2)),
        ("train", structs.TRAIN),
        ("commands", structs.COMMANDS),  # once they have been refused
        ("params", np.double, MOST_PARAMETERS),
        ("values", np.double, (_SLOTS * max(structs.LENGTHS.values()), MOST_ROWS)),
    ],
    align=True,
)


def desk_in_c() -> Iterator[str]:
    limits = {"MOST_PARAMETERS": MOST_PARAMETERS, "MOST_ROWS": MOST_ROWS}
    limits |= {"MOST_SIGNALS": MOST_SIGNALS, "LONGEST_NAME": LONGEST_NAME}
    yield from (f"#define {name} {value}" for name, value in limits.items())
    yield "typedef struct {"
    for name in _DESK.names or ():
        kind = {"i": "int", "d": "double", "b": "char"}.get(_DESK[name].base.char, f"luyers_{name}")
        yield f"    {kind} {name}{''.join(f'[{length}]' for length in _DESK[name].shape)};"
    yield "} luyers_desk;"


class Desk:
    """It lies in a file, which takes room only where it is written."""

    def __init__(self, path: Path) -> None:
        with path.open("w+b") as file:
            file.truncate(_DESK.itemsize)
            self._bytes = np.frombuffer(mmap.mmap(file.fileno(), 0), np.uint8)
        self.address = self._bytes.ctypes.data
        self.record = self._bytes.view(_DESK)[0]
        self._columns: list[str] = []
        self._signals = 0

    def address_of(self, name: str) -> int:
        assert _DESK.fields
        return self.address + _DESK.fields[name][1]

    def clear(self) -> None:
        """For a new run. Its parameters stay."""
        self._bytes[: self.address_of("train") - self.address] = 0
        self._columns, self._signals = [], 0

    def read_signals(self) -> tuple[Sequence[str], Floats]:
        record = self.record
        if record["stray_signal"]:
            raise ControllerError(
                "luyers_signal was given a place that the train lacks; "
                "use LUYERS_TRAIN, or LUYERS_WAGON or LUYERS_AXLE with an index that counts from 0"
            )
        for index in range(self._signals, record["signals"]):
            name = record["names"][index].tobytes().partition(b"\0")[0].decode(errors="replace")
            check_name(name, index)
            train, per = self._train(), _PERS[record["pers"][index]]
            self._columns += signal_columns(name, per, train.wagons, train.axle_wagon.tolist())
            self._signals += 1
        values = record["values"][: len(self._columns), : record["rows"]]
        rows = values.T.copy()
        values[...], record["rows"] = np.nan, 0
        return self._columns, rows

    def refusal(self) -> ControllerError:
        """Why the library has refused the commands, in the words that a controller in Python would get."""
        from luyers.controllers.encoding import CommandsEncoder

        train = self._train()
        encoder = CommandsEncoder(train, train.cells)
        try:
            encoder.take(structs.unpack_commands(self.record["commands"].tobytes(), train), 0, train.wagons)
            encoder.frame(0, 0)
        except ControllerError as error:
            return error
        return ControllerError("it has written outside its commands")

    def _train(self) -> Train:
        return structs.unpack_train(self.record["train"])
