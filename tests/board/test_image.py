"""The drag-and-drop file, read back by the UF2 and littlefs formats. The interpreter in it is a dummy."""

import struct
from pathlib import Path

import pytest
from littlefs import LittleFS, UserContext

from luyers_hil.building.bundle import board_files
from luyers_hil.errors import TargetError
from luyers_hil.flashing import image
from luyers_hil.flashing.program import mpy_word, whole_program
from tests.board.dummy import dummy_micropython, dummy_pages, uf2_of


@pytest.mark.parametrize(
    ("board", "start", "blocks"), [("Pico", 0x100A0000, 352), ("Pico W", 0x1012C000, 212)]
)
def test_it_holds_the_interpreter_and_a_filesystem_with_the_firmware(answer, board, start, blocks):
    Path("mp.uf2").write_bytes(dummy_micropython(board=board))
    assert answer("image -o out.uf2 --micropython-uf2 mp.uf2")["micropython"] == "v1.28.0"
    written = list(struct.iter_unpack("<8I256s220xI", Path("out.uf2").read_bytes()))
    flash = bytearray(b"\x55" * (2 << 20))  # what was on the board before
    for number, (*head, address, size, index, count, family, page, end) in enumerate(written):
        assert (*head, end) == (0x0A324655, 0x9E5D5157, 0x2000, 0x0AB16F30)
        assert (size, index, count, family) == (256, number, len(written), 0xE48BFF56)
        assert address % 4096 == number % 16 * 256  # whole sectors
        flash[address - 0x10000000 : address - 0x10000000 + 256] = page
    assert flash.startswith(b"MicroPython v1.28.0")
    context = UserContext(buffer=flash[start - 0x10000000 :])
    disk = LittleFS(context, mount=False, block_size=4096, block_count=blocks, prog_size=256)
    disk.mount()
    for name, contents in board_files().items():
        with disk.open(name, "rb") as file:
            assert file.read() == contents


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (dummy_micropython(name="CircuitPython v9.0.0"), "it is not MicroPython"),
        (dummy_micropython(name="MicroPython v1.22.2"), "too old"),
        (dummy_micropython(board="Other"), "another board"),
        (dummy_micropython(family=0x68ED2B88), "another chip"),
        (dummy_micropython(family=0xE48BFF59), "Pico 2 .* not supported"),
        (dummy_micropython(family=0xE48BFF57) + dummy_micropython(family=0xE48BFF5A), "Pico 2"),
        (dummy_micropython()[:-1], "cut short"),
        (dummy_micropython()[:-1] + b"x", "damaged"),
        (dummy_micropython(name="MicroPython v2.0.0"), "format 6.3"),
        (uf2_of(dummy_pages(mpy=0x1007)), "format 6.3"),
        (uf2_of(dummy_pages(mpy=0x0306)), "format 6.3"),  # built with no machine code
        (uf2_of(dummy_pages())[:-512] + uf2_of(dummy_pages())[:512], "blocks are missing"),
        (uf2_of({page: dummy_pages()[page] for page in (0, 1, 2)}), "part of its program is missing"),
        (uf2_of({page: dummy_pages()[page] for page in (0, 1, 3)}), "part of its program is missing"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_image_is_refused(tmp_path, data, cause):
    (tmp_path / "mp.uf2").write_bytes(data)
    with pytest.raises(TargetError, match=cause):
        image.load_micropython(tmp_path / "mp.uf2")


def test_an_image_that_luyers_wrote_can_be_built_on_again(tmp_path):
    path = tmp_path / "mp.uf2"
    path.write_bytes(uf2_of(dummy_pages()))
    path.write_bytes(first := image.load_micropython(path).with_files({"a": b"1"}))
    assert image.load_micropython(path).with_files({"a": b"1"}) == first


@pytest.mark.rp2040
def test_the_format_is_read_from_a_real_image():
    program = whole_program(image.load_micropython().pages)
    assert mpy_word(program, "Raspberry Pi Pico with RP2040") == 6 | 3 << 8 | 4 << 10  # 6.3, for ARMv6-M


def test_the_official_image_is_fetched_once_and_only_a_sound_one_is_kept(tmp_path, monkeypatch):
    served = tmp_path / "served.uf2"
    monkeypatch.delenv(image.IMAGE_VARIABLE, raising=False)
    monkeypatch.setattr(image, "OFFICIAL_URL", served.as_uri())
    monkeypatch.setattr(image, "user_cache_path", lambda _: tmp_path / "cache")
    served.write_text("<html>Log in to this network</html>")
    with pytest.raises(TargetError, match=r"could not be downloaded.*--micropython-uf2"):
        image.load_micropython()
    served.write_bytes(dummy_micropython())
    first = image.load_micropython()
    served.unlink()
    assert image.load_micropython() == first
