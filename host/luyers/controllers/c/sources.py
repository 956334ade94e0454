"""The C files, with all that they must agree on written in from its one declaration."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

from luyers.controllers import structs
from luyers.controllers.interface import LINK_PERIODS, PERIODS_PER_S, Commands, Readings, Train
from luyers.railway import equipment, units
from luyers_fw import protocol
from luyers_fw.board.protocol import REBOOT
from luyers_fw.faults import TRAIN_FAULTS, WAGON_FAULTS
from luyers_fw.wire import framing

FOLDER = Path(__file__).parent
HEADER = "luyers.h"
LIBRARY = (HEADER, "luyers_link.h", "luyers_link.c")
_CRC_START = 0xB704CE


@cache
def source(name: str) -> str:
    text = (FOLDER / name).read_text("utf-8")
    return re.sub(r"/\* @(\w+) \*/", lambda mark: "\n".join(_PARTS[mark[1]]()), text)


def _limits() -> Iterator[str]:
    yield "/* A board with little memory may define smaller ones, alike for every file. */"
    for per, length in structs.LENGTHS.items():
        yield f"#ifndef LUYERS_MAX_{per.upper()}S\n#define LUYERS_MAX_{per.upper()}S {length}\n#endif"
    yield f"#define LUYERS_UNSET ({structs.UNSET}) /* a command that is left at this takes its default */"


def _words() -> Iterator[str]:
    for members in structs.MEMBERS.values():
        for words in filter(None, (member.words for member in members.values())):
            named = (f"LUYERS_{words.prefix}{word.upper()} = {at}" for at, word in words.by_number.items())
            yield f"enum {{ {', '.join(named)} }};"


def _faults() -> Iterator[str]:
    for member, codes in ("faults", TRAIN_FAULTS), ("wagon_faults", WAGON_FAULTS):
        yield f"enum {{ /* the bits of {member} */"
        yield ",\n".join(f"    LUYERS_{code.upper()} = 1 << {bit}" for bit, code in enumerate(codes))
        yield "};"


def _struct(declaration: type) -> Iterator[str]:
    yield "typedef struct {"
    for member in structs.MEMBERS[declaration].values():
        length = f"[LUYERS_MAX_{member.per.upper()}S]" if member.per else ""
        line = f"    {'double' if member.kind is float else 'int'} {member.name}{length};"
        yield f"{line:48} /* {member.comment} */" if member.comment else line
    yield f"}} luyers_{declaration.__name__.lower()};"


def _sizes() -> Iterator[str]:
    wagons, axles = "LUYERS_MAX_WAGONS", "LUYERS_MAX_AXLES"
    # CONFIGURE or SENSORS is the longest of a wagon's frames, and AXLES may be longer still.
    first = protocol.SENSORS_PAIRS + 2
    yield f"#define LUYERS_HEARD_WORDS ({first} + {protocol.WAGON_WORDS} * {wagons} + 2 * {axles})"
    yield f"#define LUYERS_SAID_WORDS ({protocol.COMMANDS_WAGONS} + {wagons} + {axles})"
    yield f"#define LUYERS_ANSWER_BYTES ({framing.OVERHEAD_BYTES} + 2 * LUYERS_SAID_WORDS)"


def _numbers() -> Iterator[str]:
    """Those of the protocol and of Luyers' brake that the library names."""
    known = vars(units) | vars(equipment) | vars(protocol)
    known |= {"REBOOT": REBOOT, "CRC_START": _CRC_START, "LINK_PERIODS": LINK_PERIODS}
    known |= {"PERIODS_PER_S": float(PERIODS_PER_S)}
    known |= {"TRAIN_FAULT_BITS": len(TRAIN_FAULTS), "WAGON_FAULT_BITS": len(WAGON_FAULTS)}
    named = set(re.findall(r"\b[A-Z]\w+", (FOLDER / "luyers_link.c").read_text("utf-8")))
    yield from (f"#define {name} {value!r}" for name, value in known.items() if name in named)
    yield "\nstatic const uint32_t CRC_TABLE[] = { /* CRC-24/OPENPGP */"
    for start in range(0, len(framing.CRC_TABLE), 8):
        yield "    " + " ".join(f"0x{entry:06X}," for entry in framing.CRC_TABLE[start : start + 8])
    yield "};"


def _desk() -> Iterator[str]:
    from luyers.controllers.c.desk import desk_in_c

    return desk_in_c()


_PARTS: dict[str, Callable[[], Iterator[str]]] = {
    "limits": _limits,
    "words": _words,
    "faults": _faults,
    "train": lambda: _struct(Train),
    "readings": lambda: _struct(Readings),
    "commands": lambda: _struct(Commands),
    "sizes": _sizes,
    "numbers": _numbers,
    "desk": _desk,
}
