"""Someone else's firmware at the far end of a port."""

import os
import threading
import tty
from contextlib import suppress

import pytest

from luyers_fw.controller import Controller
from luyers_hil.targets import serial_port
from tests.firmware.client import frame, unframe


@pytest.fixture
def foreign(monkeypatch):
    """A terminal with our firmware behind it under another hash. `spoil` changes its answers of one kind."""
    monkeypatch.setattr(serial_port, "_GRACE_S", 0.1)
    far, near = os.openpty()
    tty.setraw(near)
    controller = Controller((1, 2, 3, 4), 0)

    def serve(kind, spoil):
        with suppress(OSError):
            while data := bytearray(os.read(far, 4096)):
                answer = bytes(controller.answer[: controller.receive(data, len(data))])
                os.write(far, spoil(answer) if answer[:1] == kind.encode() else answer)
        os.close(far)

    def start(kind="c", spoil=bytes):
        threading.Thread(target=serve, args=(kind, spoil), daemon=True).start()
        return os.ttyname(near)

    yield start
    os.close(near)


def reworded(change):
    return lambda answer: frame(chr(answer[0]), change(unframe(answer)[1]))


def test_another_hash_is_refused_or_with_the_flag_noted(foreign, luyers, answer):
    port = foreign(spoil=lambda sound: b"debug text\r\n" + frame("x", [1]) + sound)
    status, _, errors = luyers(f"run short-stop --target {port}")
    assert status == 3 and "--any-firmware" in errors
    summary = answer(f"run short-stop --target {port} --any-firmware")
    assert "0001000200030004" in summary["notes"][0] and summary["warnings"] == []
    assert summary["output_sha256"] == answer("run short-stop")["output_sha256"]


@pytest.mark.parametrize(
    ("kind", "spoil", "told"),
    [
        ("c", lambda sound: sound[:-1] + bytes([sound[-1] ^ 1]), "for its checksum, which should be"),
        ("i", lambda sound: sound[:-1] + bytes([sound[-1] ^ 1]), "for its checksum, which should be"),
        (
            "c",
            lambda sound: sound[:5] + b"\x80" + sound[5:],
            "for its length, 28 bytes where 10 words take 27",
        ),
        ("c", lambda sound: sound[:-1], "for its length, 26 bytes where 10 words take 27"),
        ("c", lambda sound: frame("d", unframe(sound)[1]), "for its kind, 'd' where 'c' is due"),
        ("v", lambda sound: frame("w", [0]), "for its kind, 'w' where 'v' is due"),
        ("c", reworded(lambda words: words[:-1]), "wrong length, 9 words where 10 are due"),
        (
            "c",
            reworded(lambda words: [*words[:2], 7, *words[3:]]),
            "at 0.00 s, its commands have the state 7",
        ),
        ("i", reworded(lambda words: words[:2]), "for its length, 2 words where 7 are due"),
    ],
)
def test_a_dropped_frame_is_told_with_the_reason_and_the_bytes(
    foreign, luyers, monkeypatch, kind, spoil, told
):
    monkeypatch.setattr(serial_port, "PORT_PATIENCE_S", 1.5)
    sent = []
    port = foreign(kind, lambda sound: sent.append(spoil(sound)) or sent[-1])
    status, _, errors = luyers(f"run short-stop --target {port} --any-firmware")
    assert status == 3 and told in errors and any(each.hex(" ") in errors for each in sent)
