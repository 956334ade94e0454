"""`flash` against a stand-in for mpremote's board, whose files are a folder. It needs no emulator."""

import ast
import hashlib
import termios
from pathlib import Path
from types import SimpleNamespace

import pytest
import serial

from luyers_hil import flash as installer
from luyers_hil.bundle import MAIN, board_files
from luyers_hil.errors import TargetError
from luyers_hil.ports import Address
from tests.board.dummy import FIRST_RELEASE
from tests.board.stand_in import firmware


class StandIn:
    """Its port stays for a few reads after the order to restart. Until it has gone, it cannot be set up."""

    def __init__(self, root):
        self.root, self.serial, self.reads_left, self.opened_too_soon = root, self, None, False
        self.reply, self.unread = firmware(), bytearray()

    def files(self):
        paths = (path for path in self.root.rglob("*") if path.is_file())
        return {path.relative_to(self.root).as_posix(): path.read_bytes() for path in paths}

    def open(self, *_, **__):
        if self.reads_left:
            self.opened_too_soon = True
            raise termios.error(5, "Input/output error")
        return self

    def read(self, count):
        if self.reads_left:
            self.reads_left -= 1
            if not self.reads_left:
                raise serial.SerialException("device disconnected")
        data, self.unread = self.unread[:count], self.unread[count:]
        return data

    def write(self, data):
        self.unread += self.reply(data)

    def close(self, **_):
        pass

    enter_raw_repl = close

    def eval(self, _):
        return "Raspberry Pi Pico with RP2040", (1, 28), 0x1306

    def exec(self, code):
        if code.startswith("os.rename"):
            old, new = ast.literal_eval(code.removeprefix("os.rename"))
            (self.root / old).rename(self.root / new)

    def exec_raw_no_follow(self, _):
        self.reads_left = 3

    def fs_listdir(self, folder=""):
        found = [(path.name, path.stat()) for path in (self.root / folder).iterdir()]
        return [SimpleNamespace(name=name, st_mode=s.st_mode, st_size=s.st_size) for name, s in found]

    def fs_hashfile(self, name, _):
        return hashlib.sha256((self.root / name).read_bytes()).digest()

    def __getattr__(self, method):
        work = {"fs_isdir": Path.is_dir, "fs_mkdir": Path.mkdir, "fs_rmdir": Path.rmdir}
        work |= {"fs_rmfile": Path.unlink, "fs_writefile": Path.write_bytes}
        return lambda name, *rest: work[method](self.root / name, *rest)


@pytest.fixture
def board(tmp_path, monkeypatch):
    stand_in = StandIn(tmp_path)
    monkeypatch.setattr(serial, "serial_for_url", stand_in.open)
    monkeypatch.setattr(installer, "SerialTransport", stand_in.open)
    return stand_in


def flash():
    return installer.flash(Address("port"), lambda: pytest.fail("it took our main.py for the user's"))


def test_no_module_of_an_earlier_build_is_left_and_the_users_files_are(board):
    mine = {"notes.txt": b"mine", "lib/mine.py": b"", "luyers_fw/logs/run.txt": b"1"}
    old = {"luyers_fw/gone/deep/old.mpy": b"", "luyers_fw/board/pico.py": b""}
    for name, contents in (FIRST_RELEASE | old | mine).items():
        (board.root / name).parent.mkdir(parents=True, exist_ok=True)
        (board.root / name).write_bytes(contents)
    assert flash().kept_main_as is None
    assert board.files() == board_files() | mine
    assert not (board.root / "luyers_fw/gone").exists()


def test_the_port_is_not_opened_again_until_it_has_gone(board):
    assert flash().port == "port"
    assert not board.opened_too_soon


def test_a_terminal_error_during_the_copy_is_a_plain_failure(board):
    def fail(*_):
        raise termios.error(5, "Input/output error")

    board.fs_writefile = fail
    with pytest.raises(TargetError, match=r"flashing failed.*run `luyers flash` again"):
        flash()
    assert MAIN not in board.files()
