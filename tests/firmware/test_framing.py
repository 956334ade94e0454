from array import array

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from luyers_fw.wire import framing
from tests.firmware.client import Host, ask, crc24, frame

quick = settings(max_examples=60, derandomize=True, deadline=None, database=None)
word_lists = st.lists(st.integers(0, 16383), min_size=1, max_size=20)


def read(*pieces):
    """Every frame that the reader finds in the pieces."""
    reader, frames = framing.Reader(), []
    for piece in pieces:
        start = 0
        while start < len(piece):
            start = framing.scan(
                bytearray(piece), framing.CRC_TABLE, reader.words, reader.state, start, len(piece)
            )
            if kind := reader.state[framing.KIND]:
                frames.append((chr(kind), reader.words[: reader.state[framing.COUNT]].tolist()))
    return frames


def test_the_clients_checksum_has_the_catalogued_check_value():
    assert crc24(b"123456789") == 0x21CF02


@pytest.mark.parametrize("words", [[0], [16383], [3, 0x183, 128], list(range(506))])
def test_a_frame_is_written_and_read_as_documented(words):
    buffer = bytearray(framing.LONGEST_FRAME_BYTES)
    length = framing.seal(buffer, framing.CRC_TABLE, array("h", words), ord("A"), len(words))
    assert buffer[:length] == frame("A", words)
    assert read(buffer[:length]) == [("A", words)]


def test_the_longest_frame_holds_the_longest_train():
    assert len(frame("C", [0] * 506)) == framing.LONGEST_FRAME_BYTES


@pytest.mark.parametrize(("kind", "count"), [("S", 0), ("S", 507), ("@", 1), ("\0", 1)])
def test_a_frame_outside_the_format_is_ignored(kind, count):
    assert read(frame(kind, [1] * count), frame("T", [5])) == [("T", [5])]


def test_a_frame_may_arrive_cut_anywhere():
    data = frame("S", [1, 9000, 16383, 0, 77]) + frame("T", [4])
    whole = [("S", [1, 9000, 16383, 0, 77]), ("T", [4])]
    for cut in range(len(data)):
        assert read(data[:cut], data[cut:]) == whole
    assert read(*(bytes([byte]) for byte in data)) == whole


def test_a_half_frame_does_not_swallow_the_next():
    data = frame("S", [1, 2, 3, 4])
    for cut in range(len(data)):
        assert read(data[:cut] + frame("T", [4])) == [("T", [4])]
        assert read(data[:cut] + bytes([framing.IDLE]) + data[cut:]) == [("S", [1, 2, 3, 4])] * (cut == 0)


def test_the_reader_never_asks_for_bytes_past_the_frame():
    data, reader = frame("S", [1, 2, 3, 4]), framing.Reader()
    wanted = [reader.state[framing.WANTED]]
    for at in range(len(data)):
        framing.scan(data, framing.CRC_TABLE, reader.words, reader.state, at, at + 1)
        wanted.append(reader.state[framing.WANTED])
    assert wanted[0] == wanted[-1] == len(frame("T", [0]))
    assert all(0 < count <= len(data) - at for at, count in enumerate(wanted[:-1]))
    assert wanted[3:-1] == list(range(len(data) - 3, 0, -1))


def test_no_flip_of_one_or_two_bits_gets_through():
    data = int.from_bytes(frame("T", [1234]))
    for first in range(72):
        for second in range(first + 1):
            assert read((data ^ (1 << first | 1 << second)).to_bytes(9)) == []


@quick
@given(st.binary(max_size=40), word_lists)
def test_the_reader_finds_its_place_after_garbage(garbage, words):
    assert read(garbage + frame("S", words)) == [("S", words)]


@quick
@given(word_lists)
def test_no_frame_holds_ctrl_c_or_fills_a_usb_packet(words):
    buffer = bytearray(64)
    length = framing.seal(buffer, framing.CRC_TABLE, array("h", words), ord("c"), len(words))
    assert 3 not in buffer[:length] and length % 2


@quick
@given(st.integers(0, 32), st.integers(1, 3), st.binary(max_size=3))
def test_a_damaged_frame_is_never_acted_on(at, lost, found):
    host = Host()
    host.step(handle=9)
    host.handle = 0
    sound = host.sensors()
    damaged = sound[:at] + found + sound[at + lost :]
    assert host.tick(damaged).position == (0 if sound in damaged else 9)


def test_the_controller_ignores_its_own_echo_and_a_modems_greeting():
    host = Host()
    host.step(handle=9)
    assert ask(host.controller, frame("c", [0] * 11) + b"AT+GCAP\r") is None
    assert host.step().position == 9
