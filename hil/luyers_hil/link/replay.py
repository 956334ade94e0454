"""Plays a recording to a controller, and finds the first answer that differs."""

from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

from luyers_fw import protocol
from luyers_hil.frames.codec import decode
from luyers_hil.link.recording import read_recording, recorded_build
from luyers_hil.targets import Target

_COMMAND_FIELDS = {
    protocol.COMMANDS_PERIOD: "period",
    protocol.COMMANDS_SEQUENCE: "sequence",
    protocol.COMMANDS_STATE: "state",
    protocol.COMMANDS_FLAGS: "flags",
    protocol.COMMANDS_POSITION: "position",
    protocol.COMMANDS_DROP: "drop",
    protocol.COMMANDS_FAULTS: "faults",
    protocol.COMMANDS_ANSWERING: "answering",
}


@dataclass(frozen=True)
class Difference:
    step: int  # control steps before it
    field: str
    recorded: int | None
    replayed: int | None


@dataclass(frozen=True)
class Replay:
    steps: int  # that gave the recorded answer
    complete: bool  # False for a recording that was cut short
    difference: Difference | None
    note: str | None = None  # on whether another build of the firmware explains the difference


def is_complete(path: Path) -> bool:
    """Reads it all, so that a damaged recording is refused before any of it is played."""
    return "end" in {call.name for call in read_recording(path)}


def replay(path: Path, target: Target) -> Replay:
    complete, steps, wagons = is_complete(path), 0, 0
    for call in read_recording(path):
        if call.name == "greet":
            target.greet()
        elif call.name == "reset":
            target.reset()
        elif call.name == "exchange":
            if protocol.CONFIGURE in call.request and (
                train := dict(decode(call.request)).get(protocol.CONFIGURE)
            ):
                wagons = (len(train) - protocol.CONFIG_WAGONS) // protocol.WAGON_WORDS
            answer = target.exchange(call.request)
            if answer != call.answer:
                difference = _difference(steps, call.answer, answer, wagons)
                return Replay(steps, complete, difference, _note(recorded_build(path), target.build))
            steps += answer.startswith(bytes([protocol.COMMANDS]))
    return Replay(steps, complete, None)


def _note(recorded: str | None, replayed: str | None) -> str | None:
    if recorded is None:
        return "The firmware may have changed since the recording was made; there is no hash to compare."
    if replayed is None:
        return "The recording was made with another controller than this one."
    if recorded != replayed:
        return f"The firmware has changed: its hash was {recorded[:16]}, and is now {replayed[:16]}."
    return None


def _difference(step: int, recorded: bytearray, replayed: bytearray, wagons: int) -> Difference:
    for old, new in zip_longest(_fields(recorded, wagons), _fields(replayed, wagons)):
        if old != new:
            return Difference(step, (old or new)[0], old and old[1], new and new[1])
    return Difference(step, "length", len(recorded), len(replayed))


def _fields(answer: bytearray, wagons: int) -> list[tuple[str, int]]:
    """Empty for a frame that is not sound."""
    fields = []
    for kind, words in decode(answer):
        fields.append(("kind", kind))
        for index, word in enumerate(words):
            wagon = index - protocol.COMMANDS_WAGONS + 1
            if kind != protocol.COMMANDS:
                fields.append((f"word_{index}", word))
            elif wagon < 1:
                fields.append((_COMMAND_FIELDS[index], word))
            else:
                faults, setting = divmod(word, 1 << protocol.SETTING_BITS)
                wheel = f"w{wagon}" if wagon <= wagons else f"axle{wagon - wagons}"
                fields += [(f"{wheel}_setting", setting), (f"{wheel}_faults", faults)]
    return fields
