"""Recordings: everything that was said to a controller in lockstep, and what it answered.

The file is JSON Lines: a header, a line a call, and a last line that shows it is whole.
"""

import json
from base64 import b64decode, b64encode
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from luyers_fw import protocol
from luyers_hil.errors import RecordingError
from luyers_hil.link.wire import CTRL_C
from luyers_hil.targets import Target
from luyers_hil.targets.signals import SignalReader

FORMAT = "luyers-recording"
VERSION = 1
LONGEST_LINE_BYTES = 1 << 20
CALLS = ("exchange", "greet", "reset", "end")


@dataclass(frozen=True)
class Call:
    name: str  # a method of Target, or "end"
    request: bytearray
    answer: bytearray


class Recorder(Target):
    """Stands in front of a target, and writes each call as it happens. Closing it leaves the target open."""

    def __init__(self, target: Target, path: Path, scenario_name: str = "") -> None:
        self.name = target.name
        self._target, self._path = target, path
        try:
            self._file = path.open("w", encoding="ascii", newline="\n")
        except OSError as error:
            raise self._unwritable(error) from error
        self._write(
            format=FORMAT,
            version=VERSION,
            protocol=protocol.VERSION,
            target=self.name,
            scenario=scenario_name,
            firmware_hash=target.build,
        )

    @property
    def notes(self) -> tuple[str, ...]:  # type: ignore[override]
        return self._target.notes

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._target.warnings

    def exchange(self, request: bytearray) -> bytearray:
        answer = self._target.exchange(request)
        self._write(call="exchange", request=b64encode(request).decode(), answer=b64encode(answer).decode())
        return answer

    def greet(self) -> None:
        self._target.greet()
        self._write(call="greet")

    def reset(self) -> None:
        self._target.reset()
        self._write(call="reset")

    def watch_signals(self, fields: Sequence[str]) -> SignalReader | None:
        return self._target.watch_signals(fields)

    def close(self) -> None:
        self._write(call="end")
        self._file.close()

    def __exit__(self, *error: object) -> None:
        if error[0] is None:
            self.close()
        else:
            self._file.close()  # with no last line, it reads as cut short

    def _write(self, **entry: object) -> None:
        try:
            print(json.dumps(entry), file=self._file, flush=True)
        except OSError as error:
            raise self._unwritable(error) from error

    def _unwritable(self, error: OSError) -> RecordingError:
        return RecordingError(f"{self._path}: cannot be written ({error.strerror}); choose another place")


def read_recording(path: Path) -> Iterator[Call]:
    """The calls in order. One that was cut short ends where it does, with no "end"."""
    try:
        with path.open("rb") as file:
            _check_header(path, _parse(file.readline(LONGEST_LINE_BYTES)))
            for number, line in enumerate(iter(lambda: file.readline(LONGEST_LINE_BYTES), b""), start=2):
                call = _call(_parse(line))
                if call:
                    yield call
                elif line.strip() and (line.endswith(b"\n") or file.read(1)):
                    raise RecordingError(f"{path}: line {number}: it is damaged; record the run again")
    except OSError as error:
        raise RecordingError(f"{path}: cannot be read ({error.strerror}); check the name") from error


def recorded_build(path: Path) -> str | None:
    """The hash of the controller that made a sound recording. The first release did not store it."""
    with path.open("rb") as file:
        build = _parse(file.readline(LONGEST_LINE_BYTES)).get("firmware_hash")
    return build if isinstance(build, str) else None


def _parse(line: bytes) -> dict[str, Any]:
    try:
        entry = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return entry if isinstance(entry, dict) else {}


def _check_header(path: Path, header: dict[str, Any]) -> None:
    if header.get("format") != FORMAT:
        raise RecordingError(f"{path}: line 1: this is no recording; make one with `luyers run --record`")
    for key, known in (("version", VERSION), ("protocol", protocol.VERSION)):
        if header.get(key) != known:
            raise RecordingError(f"{path}: line 1: {key} {header.get(key)!r} is not {known}; upgrade luyers")


def _call(entry: dict[str, Any]) -> Call | None:
    try:
        request, answer = (
            bytearray(b64decode(entry.get(key, ""), validate=True)) for key in ("request", "answer")
        )
    except (ValueError, TypeError):
        return None
    # No run sends Ctrl-C. On a board it would turn what follows from data into Python.
    if entry.get("call") not in CALLS or CTRL_C in request or (entry["call"] == "exchange") != bool(request):
        return None
    return Call(entry["call"], request, answer)
