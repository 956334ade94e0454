"""A controller at the far end of a serial port. Every MicroPython target is reached through this."""

import random
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import serial

from luyers_fw import protocol
from luyers_fw.board import protocol as board_protocol
from luyers_fw.wire.framing import (
    COUNT,
    CRC_TABLE,
    KIND,
    OVERHEAD_BYTES,
    SHORTEST_FRAME_BYTES,
    WANTED,
    Reader,
    scan,
)
from luyers_hil.building.bundle import firmware_hash
from luyers_hil.errors import TargetError
from luyers_hil.frames.codec import FLUSH, decode, encode
from luyers_hil.frames.dropped import Dropped, count_wrong, why_dropped, wrong_kind
from luyers_hil.targets import rp2350
from luyers_hil.targets.base import LinkLost, Target, hash_text
from luyers_hil.targets.ports import PORT_ERRORS, Address, open_port

PORT_PATIENCE_S = 5.0
URL_PATIENCE_S = 30.0  # a URL may lead to an emulator, which is far slower than a chip
URL_RESTART_S = 120.0  # an emulator needs some 10 s of a processor to boot, and may have to share it
_FIRST_RETRY_S = 0.5
_REOPEN_S = 0.1
_GRACE_S = 1.0
_PROMPT = b"\r\n>>> "
_TRACEBACK = b"Traceback (most recent call last):"
_KEPT_BYTES = 4096


def default_patience_s(address: Address) -> float:
    return URL_PATIENCE_S if "://" in address.port else PORT_PATIENCE_S


class SerialTarget(Target):
    """Only a restart may outlast `patience_s`. `booting` allows for a port that is not there yet."""

    def __init__(
        self,
        address: Address,
        name: str | None = None,
        patience_s: float | None = None,
        booting: bool = False,
        any_firmware: bool = False,
    ) -> None:
        self._any_firmware = any_firmware
        self.name = name or address.port
        self.address = address
        self.patience_s = patience_s or default_patience_s(address)
        self._port: serial.Serial | None = None
        self._reader = Reader()
        self._heard = bytearray()  # since the last sound frame
        try:
            if booting:
                self.reconnect()
            else:
                self._open()
                self.greet()
        except BaseException:
            self.close()
            raise

    @property
    def build(self) -> str:
        return self._build

    def exchange(self, request: bytearray) -> bytearray:
        self.send(request)
        deadline_s = time.monotonic() + self.patience_s
        ticked = len(request) >= SHORTEST_FRAME_BYTES and request[-SHORTEST_FRAME_BYTES] == protocol.TICK
        stray = None
        while answer := self._next_frame(deadline_s, protocol.COMMANDS if ticked else protocol.VERDICT):
            if ticked and answer[0] == protocol.NO_COMMANDS:
                return bytearray()
            # A board in real time sends COMMANDS unasked.
            if ticked == (answer[0] == protocol.COMMANDS):
                return answer
            stray = wrong_kind(answer, protocol.COMMANDS) if ticked else None
        raise self.silence(stray)

    def silence(self, stray: Dropped | None = None) -> TargetError:
        """The error for a controller that has given no valid answer in all that time."""
        if dropped := why_dropped(self._heard, protocol.COMMANDS) or stray:
            return TargetError(f"{self.name}: no valid answer came; {dropped}")
        return TargetError(
            f"{self.name}: no answer for {self.patience_s:g} s; check the cable and reset the board"
        )

    def send(self, data: bytearray) -> None:
        with self._using_port() as port:
            port.write(data)

    def receive(self) -> bytearray:
        """What has come, without waiting."""
        data = bytearray()
        with self._using_port() as port:
            while len(data) < _KEPT_BYTES and (waiting := port.in_waiting):
                data += port.read(waiting)
        self._heard += data
        del self._heard[:-_KEPT_BYTES]
        return data

    def greet(self) -> None:
        identity = self._identity()
        version = identity[protocol.IDENTITY_VERSION]
        if version != protocol.VERSION:
            raise TargetError(
                f"{self.name}: the board speaks protocol {version} and this host {protocol.VERSION}; "
                "run `luyers flash`"
            )
        if len(identity) != (due := protocol.IDENTITY_HASH + protocol.HASH_WORDS):
            reason = f"its identity was dropped for its length, {len(identity)} words where {due} are due"
            raise TargetError(f"{self.name}: {Dropped(reason, bytes(encode(protocol.IDENTITY, identity)))}")
        self._build, self.notes = hash_text(identity[protocol.IDENTITY_HASH :]), ()
        if self._build != hash_text(firmware_hash()):
            if not self._any_firmware:
                raise TargetError(
                    f"{self.name}: the board has another build of the firmware; run `luyers flash`, "
                    "or add --any-firmware to test that one"
                )
            self.notes = (
                f"the firmware on {self.name} is not that of this Luyers; its hash is {self._build}",
            )
        self.reset_cause = identity[protocol.IDENTITY_RESET_CAUSE]

    def reset(self) -> None:
        self.send(encode(board_protocol.REBOOT, [0]))
        try:
            self.greet()
        except LinkLost:
            self.reconnect()

    def reconnect(self) -> None:
        """Find the board again while it restarts, and shake hands."""
        usual_s = self.patience_s
        if "://" in self.address.port:
            self.patience_s = max(usual_s, URL_RESTART_S)
        try:
            self._greet_when_back()
        finally:
            self.patience_s = usual_s

    def _greet_when_back(self) -> None:
        deadline_s = time.monotonic() + self.patience_s
        while True:
            self._close_port()
            try:
                self._open()
                self.greet()
                return
            except TargetError as error:
                # A new port may be refused for a moment, until the system has set its permissions.
                passing = self._port is None or isinstance(error, LinkLost)
                if not passing or time.monotonic() > deadline_s:
                    raise
            time.sleep(_REOPEN_S)

    def close(self) -> None:
        if self._port:
            # This drops the pins now, ahead of the board's own deadline.
            with suppress(TargetError):
                self.send(encode(protocol.HELLO, [0]))
        self._close_port()

    def _lost(self, error: Exception) -> TargetError:
        return LinkLost(f"{self.name}: the link was lost ({error}); check the cable and run again")

    def _open(self) -> None:
        self._port = open_port(self.address.current_port(), self.patience_s)

    def _close_port(self) -> None:
        if self._port:
            with suppress(*PORT_ERRORS):
                self._port.close()
            self._port = None

    @contextmanager
    def _using_port(self) -> Iterator[serial.Serial]:
        if self._port is None:
            raise TargetError(f"{self.name}: it is closed; open the target again")
        try:
            yield self._port
        except serial.SerialTimeoutException as error:
            # This is also how Windows reports a write to a board that has just gone.
            self._close_port()
            raise LinkLost(
                f"{self.name}: the link was lost, as the board takes no data; "
                "check the cable, and reset the board"
            ) from error
        except PORT_ERRORS as error:
            self._close_port()
            raise self._lost(error) from error

    def _identity(self) -> list[int]:
        """Only an answer that repeats the nonce counts, since a port can hold stale frames."""
        deadline_s = time.monotonic() + self.patience_s
        nonce = random.SystemRandom().randrange(1, protocol.WORD_MASK)
        self._heard.clear()
        self._stray: Dropped | None = None
        identity = self._ask_identity(b"", nonce, min(deadline_s, time.monotonic() + _FIRST_RETRY_S))
        if identity:
            return identity
        # The board may be starting, or waiting for the rest of a frame.
        wait_s = _FIRST_RETRY_S
        while not identity and time.monotonic() < deadline_s and not self._answers_wrongly():
            wait_s *= 4
            identity = self._ask_identity(FLUSH, nonce, min(deadline_s, time.monotonic() + wait_s))
        # It may yet answer the other tries, so ask once more: nothing follows that answer.
        identity = identity and self._ask_identity(b"", nonce + 1, time.monotonic() + self.patience_s)
        if not identity:
            dropped = why_dropped(self._heard, protocol.IDENTITY) or self._stray
            if f" with {rp2350.CHIP}".encode() in self._heard and not self._any_firmware:  # its banner
                raise TargetError(f"{self.name} is {rp2350.UNSUPPORTED}")
            if dropped and self._any_firmware:
                raise TargetError(f"{self.name}: no valid answer came to the handshake; {dropped}")
            raise TargetError(
                f"{self.name}: Luyers' firmware does not answer; reset the board, or run `luyers flash`"
                + (f" ({dropped})" if dropped else "")
            )
        return identity

    def _answers_wrongly(self) -> bool:
        """Twice, since once may be the damaged remains of an earlier host's handshake."""
        return count_wrong(self._heard, protocol.IDENTITY) > 1

    def _ask_identity(self, before: bytes, nonce: int, deadline_s: float) -> list[int]:
        self.send(bytearray(before) + encode(protocol.HELLO, [nonce]))
        while frame := self._next_frame(deadline_s, protocol.IDENTITY):
            [(kind, words)] = decode(frame)
            if kind not in (protocol.IDENTITY, protocol.COMMANDS):
                self._stray = wrong_kind(frame, protocol.IDENTITY)
            sound = kind == protocol.IDENTITY and len(words) > protocol.IDENTITY_VERSION
            if sound and words[protocol.IDENTITY_NONCE] == nonce:
                return words
        return []

    def _next_frame(self, deadline_s: float, awaited_kind: int) -> bytearray:
        """The next sound frame, or nothing by the deadline. It reads no byte past that frame."""
        reader, heard = self._reader, self._heard
        state = reader.state
        while time.monotonic() < deadline_s:
            with self._using_port() as port:
                data = bytearray(port.read(state[WANTED]))
            start = 0
            while start < len(data):
                end = scan(data, CRC_TABLE, reader.words, state, start, len(data))
                heard += data[start:end]
                start = end
                if state[KIND]:
                    frame = heard[-(OVERHEAD_BYTES + 2 * state[COUNT]) :]
                    heard.clear()
                    return frame
            del heard[:-_KEPT_BYTES]
            if not data and heard.endswith(_PROMPT) and _TRACEBACK in heard:
                raise TargetError(
                    f"{self.name}: the firmware stopped ({last_error(heard.decode('ascii', 'replace'))}); "
                    "reset the board, or run `luyers flash`"
                )
            # If the awaited answer has come and is wrong, there is no point in the whole wait.
            if not data and count_wrong(heard, awaited_kind):
                deadline_s = min(deadline_s, time.monotonic() + _GRACE_S)
        return bytearray()


def last_error(output: str) -> str:
    """The line that ends the last traceback in an interpreter's output, or else its last line."""
    _, found, rest = output.rpartition(_TRACEBACK.decode())
    lines = [line for line in rest.splitlines() if line.strip() and not line.startswith(" ")]
    return lines[0 if found else -1] if lines else "it gave no reason"
