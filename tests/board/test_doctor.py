"""`luyers doctor`. No test here needs the machine to keep real time."""

import json
import time

import pytest

from luyers.diagnostics import doctor
from luyers_hil.building.bundle import board_files
from luyers_hil.link import realtime
from luyers_hil.targets import serial_port
from tests.firmware.client import frame, unframe

CHECKS = ["install", "port", "micropython", "firmware", "lockstep", "realtime"]


@pytest.fixture
def examine(luyers):
    def run(arguments):
        status, output, _ = luyers(f"doctor {arguments} --json")
        report = json.loads(output)
        checks = {check["name"]: f"{check['status']}: {check['detail']}" for check in report["checks"]}
        assert list(checks) == CHECKS
        assert (status, report["passed"]) == ((3, False) if "failed: " in str(checks) else (0, True))
        return checks

    return run


def test_on_micropython_it_runs_both_stops(examine):
    checks = examine("--target micropython")
    assert all(
        checks[name].startswith("passed") for name in ("install", "micropython", "firmware", "lockstep")
    )
    assert "real time (round trip" in checks["realtime"]


def test_a_host_that_stalls_fails_only_the_real_time_check(examine, monkeypatch):
    step, stalls_s = realtime.RealtimeLink.step, [0.2, 0, 0]

    def stalling(link, sensors):
        time.sleep(stalls_s.pop() if stalls_s else 0)
        return step(link, sensors)

    monkeypatch.setattr(realtime.RealtimeLink, "step", stalling)
    checks = examine("micropython")
    assert checks["lockstep"].startswith("passed")
    assert checks["realtime"].startswith("failed") and "close other programs" in checks["realtime"]


def test_where_real_time_is_kept_every_check_passes(luyers, clock):
    status, output, _ = luyers("doctor cpython")
    assert status == 0 and "kept real time" in output and "No check failed." in output
    assert max(map(len, output.splitlines())) < 80


def test_a_missing_port_is_explained_and_the_report_describes_the_computer(luyers):
    status, output, _ = luyers("doctor nowhere --json")
    report = json.loads(output)
    assert (
        status == 3
        and [check["status"] for check in report["checks"]] == ["passed", "failed"] + ["skipped"] * 4
    )
    assert "no such port; `luyers boards`" in report["checks"][1]["detail"]
    assert report["computer"]["packages"]["pyserial"] == "3.5" and report["computer"]["python"].startswith(
        "3."
    )


def test_a_broken_installation_is_reported_and_is_no_traceback(examine, monkeypatch):
    monkeypatch.setattr(doctor, "_requirements", lambda with_extras: ["not-installed"])
    assert "missing: not-installed; install Luyers again" in examine("cpython")["install"]
    monkeypatch.setattr(doctor, "_requirements", lambda with_extras: [])
    monkeypatch.setattr("luyers_hil.building.bundle.board_files", lambda: __import__("not_importable"))
    assert examine("cpython")["install"].startswith("failed: ModuleNotFoundError")


def test_an_old_micropython_is_named_and_its_program_is_started_again(examine, board):
    board.version = (1, 22)
    assert "v1.22 cannot run this firmware; save its files" in examine("port")["micropython"]
    assert board.restarts == 1


def test_another_build_of_the_firmware_needs_flashing(examine, board, monkeypatch):
    monkeypatch.setattr(serial_port, "firmware_hash", lambda: (1, 2, 3, 4))
    checks = examine("port")
    assert checks["micropython"] == "passed: MicroPython v1.28.0 on Raspberry Pi Pico with RP2040"
    assert checks["firmware"].startswith("failed") and "luyers flash" in checks["firmware"]


def test_other_commands_than_cpythons_fail_the_lockstep_check(examine, board):
    sound = board.reply

    def reply(request):  # at another position of the handle
        answer = sound(request)
        return (
            frame("c", [*unframe(answer)[1][:4], 17, *unframe(answer)[1][5:]])
            if answer[:1] == b"c"
            else answer
        )

    board.reply = reply
    checks = examine("port")
    assert checks["lockstep"].startswith("failed: a short stop gave other commands than on cpython")
    assert checks["realtime"] == "skipped: the lockstep check failed"


@pytest.mark.rp2040
def test_behind_a_url_the_emulated_chip_passes_and_real_time_is_skipped(examine, plug_in):
    checks = examine(plug_in(board_files()))
    assert checks.pop("realtime") == "skipped: the emulated chip is too slow for real time"
    assert all(check.startswith("passed") for check in checks.values())
