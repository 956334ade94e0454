"""`run --record` and `replay`."""

import json
from base64 import b64decode, b64encode
from pathlib import Path

import pytest

from luyers_hil.link.recording import read_recording
from tests.firmware.client import frame, unframe

FIRST_STEP_LINE = 3  # after the header, the greeting and the train


@pytest.fixture
def lines(answer):
    """Of a recorded stop, which is also left in the file `stop`."""
    steps = round(100 * answer("run short-stop --record stop")["simulated_s"])
    recorded = Path("stop").read_text().splitlines(keepends=True)
    assert len(recorded) == FIRST_STEP_LINE + steps + 1
    return recorded


@pytest.mark.parametrize("target", ["cpython", "micropython"])
def test_a_run_with_faults_replays_on_another_target(answer, luyers, target):
    faults = (
        "[[events]]\nat_s = 0.2\nfault = 'link_noise'\n[[events]]\nat_s = 1\nfault = 'controller_reset'\n"
    )
    Path("s.toml").write_text(luyers("examples short-stop")[1].partition("[expect]")[0] + faults)
    periods = round(100 * answer("run s.toml --record stop")["simulated_s"])
    outcome = answer(f"replay stop --target {target}")
    assert (outcome["identical"], outcome["complete"], outcome["steps"]) == (True, True, periods - 100)


def test_the_first_step_and_field_that_differ_are_named(luyers, lines):
    for step in (40, 60):
        entry = json.loads(lines[FIRST_STEP_LINE + step])
        kind, words = unframe(b64decode(entry["answer"]))
        entry["answer"] = b64encode(frame(kind, [*words[:-1], 99])).decode()
        lines[FIRST_STEP_LINE + step] = json.dumps(entry) + "\n"
    Path("stop").write_text("".join(lines))
    status, output, _ = luyers("replay stop")
    assert (status, output) == (1, f"Step 40 differs in w2_setting: recorded 99, replayed {words[-1]}.\n")


@pytest.mark.parametrize(
    ("stored", "told"), [({}, "firmware may have changed"), ({"firmware_hash": "12ab"}, "hash was 12ab")]
)
def test_a_difference_is_put_down_to_another_firmware(luyers, lines, stored, told):
    header, entry = json.loads(lines[0]), json.loads(lines[FIRST_STEP_LINE])
    assert len(header.pop("firmware_hash")) == 16
    lines[0] = json.dumps(header | stored) + "\n"
    Path("stop").write_text("".join(lines))
    assert "firmware" not in luyers("replay stop")[1]
    lines[FIRST_STEP_LINE] = json.dumps(entry | {"answer": b64encode(frame("c", [9])).decode()}) + "\n"
    Path("stop").write_text("".join(lines))
    status, output, _ = luyers("replay stop")
    assert status == 1 and output.startswith("Step 0 differs in period") and told in output


def test_a_difference_on_a_baseline_is_not_put_down_to_the_firmware(luyers, lines):
    status, output, _ = luyers("replay stop --target baseline:none")
    assert status == 1 and "made with another controller" in output and "firmware" not in output


def test_a_recording_cut_short_replays_as_far_as_it_goes(luyers, lines):
    Path("stop").write_text("".join(lines[: FIRST_STEP_LINE + 31])[:-20])
    status, output, errors = luyers("replay stop")
    assert status == 0 and "All 30 steps" in output and "cut short" in errors


@pytest.mark.parametrize(
    ("number", "line", "cause"),
    [
        (0, "t_s,x_m", "line 1: this is no recording"),
        (0, '{"format": "luyers-recording", "version": 2}', "upgrade luyers"),
        (9, "{", "line 10: it is damaged"),
        (9, '{"call": "exchange", "request": "Aw=="}', "line 10: it is damaged"),  # Ctrl-C
    ],
)
def test_a_bad_recording_is_refused(luyers, lines, number, line, cause):
    Path("stop").write_text("".join([*lines[:number], line + "\n", *lines[number + 1 :]]))
    status, _, errors = luyers("replay stop")
    assert status == 2 and cause in errors


def test_a_stored_recording_of_format_1_opens_whole(answer):
    path = Path(__file__).with_name("format-1.jsonl")
    assert [call.name for call in read_recording(path)] == ["greet", *["exchange"] * 11, "end"]
    assert answer(f"replay {path}")["steps"] == 10
