"""`luyers flash`, on the emulated chip behind a port."""

import subprocess
import sys

import pytest

from luyers_hil.building.bundle import MAIN, board_files
from luyers_hil.errors import TargetError
from luyers_hil.flashing import flash as installer
from luyers_hil.targets.ports import Address
from luyers_hil.targets.serial_port import SerialTarget
from tests.board.dummy import FIRST_RELEASE
from tests.firmware.client import configuration, wagon

pytestmark = pytest.mark.rp2040
NOTES = {"notes.txt": b"mine"}


def mpremote(url, *arguments):
    command = [sys.executable, "-m", "mpremote", "connect", url, *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout


def test_a_blank_micropython_gets_the_firmware_and_keeps_its_files(plug_in, answer):
    url = plug_in(NOTES)
    assert set(answer(f"flash {url}")["copied"]) == set(board_files()) - {MAIN}
    assert answer(f"run short-stop --target {url}")["stopped"]
    assert mpremote(url, "cat", "notes.txt") == "mine"


def test_only_what_differs_is_copied_over_a_running_firmware(plug_in, answer, luyers):
    url = plug_in(board_files() | {"luyers_fw/hash.txt": b"1 2 3 4", "luyers_fw/old.mpy": b""})
    status, _, errors = luyers(f"run short-stop --target {url}")
    assert status == 3 and "another build" in errors and "luyers flash" in errors
    assert answer(f"flash {url}")["copied"] == ["luyers_fw/hash.txt"]
    assert "old.mpy" not in mpremote(url, "ls", "luyers_fw")


def test_nothing_of_the_first_release_is_left(plug_in, answer):
    url = plug_in(FIRST_RELEASE)
    assert answer(f"flash {url}")["kept_main_as"] is None
    listed = mpremote(url, "exec", "import os; print(*os.listdir('luyers_fw'))").split()
    assert set(listed) == {name.split("/")[1] for name in board_files() if name != MAIN}


def test_a_stock_mpremote_gets_the_repl_from_a_board_in_real_time(plug_in):
    url = plug_in(board_files())
    target = SerialTarget(Address(url), booting=True)
    target.configure(configuration([wagon()], flags=2))
    target.send(bytearray(b"S\x80\x89\x80"))
    target._close_port()  # as a host that crashes does
    assert mpremote(url, "eval", "6 * 7").strip() == "42"


def test_a_copy_cut_short_leaves_the_brakes_on_and_is_mended(plug_in, answer):
    files = board_files()
    url = plug_in(files | {"luyers_fw/controller.mpy": b"stale", "luyers_fw/shim.mpy": b"stale"})

    def pull_the_cable(progress):
        if "shim" in progress:
            raise OSError("the cable is out")

    with pytest.raises(TargetError, match="run `luyers flash` again"):
        installer.flash(Address(url), lambda: False, pull_the_cable)
    found = mpremote(url, "exec", "import os, machine; print(os.listdir(), machine.Pin(2).value())")
    assert found.strip() == "['luyers_fw'] 0"
    assert answer(f"flash {url}")["copied"] == ["luyers_fw/shim.mpy"]


def test_someone_elses_main_is_replaced_only_with_consent_and_is_kept(plug_in, answer, luyers, monkeypatch):
    theirs = "import machine, time\ndog = machine.WDT(timeout=2000)\nwhile 1: dog.feed(); time.sleep(0.1)\n"
    url = plug_in(board_files() | {MAIN: theirs.encode(), "main.1.bak": b"older"})
    monkeypatch.setattr("typer.confirm", lambda *_, **__: False)
    status, _, errors = luyers(f"flash {url}")
    assert status == 2 and "nothing was changed" in errors
    assert answer(f"flash {url} --yes")["kept_main_as"] == "main.2.bak"
    assert mpremote(url, "cat", "main.2.bak", "main.1.bak") == theirs + "older"


def test_a_board_without_the_firmware_says_so(plug_in):
    with pytest.raises(TargetError, match=r"does not answer.*luyers flash"):
        SerialTarget(Address(plug_in({})), patience_s=3)
