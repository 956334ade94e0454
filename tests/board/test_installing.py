"""`flash` against a stand-in for a board. It needs no emulator."""

import termios

import pytest

from luyers_hil.building.bundle import MAIN, board_files
from luyers_hil.errors import TargetError
from luyers_hil.flashing import flash as installer
from luyers_hil.targets.ports import Address
from tests.board.dummy import FIRST_RELEASE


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


def test_a_board_behind_a_url_may_take_longer_to_restart_than_to_answer(board, monkeypatch):
    monkeypatch.setattr("luyers_hil.targets.serial_port.URL_PATIENCE_S", 0.2)
    booted, unanswered = board.reply, [b""]
    board.reply = lambda request: unanswered.pop() if unanswered else booted(request)
    assert installer.flash(Address("socket://localhost:1"), lambda: False).port == "socket://localhost:1"
