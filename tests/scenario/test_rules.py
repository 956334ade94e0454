"""What a scenario's tables ask of each other, and how the command refuses a bad one."""

import re
from pathlib import Path

import pytest

from luyers import InputError, parse_scenario, run

TWO_WAGONS = {"wagons": [{"count": 2}], "start": {"speed_kmh": 36}}
START = "\n[start]\nspeed_kmh = 80\n"


def event(**keys):
    return {"events": [{"at_s": 1, **keys}]}


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (event(), "events[1]: the event does nothing"),
        (event(at_m=5, handle=1), "give at_s or at_m"),
        (event(handle=True), "is no position"),
        (event(throttle=1), "add a [locomotive]"),
        (event(handle=1, duration_s=2), "duration_s does not go with an event with no fault"),
        (event(fault="link_cut", wagon=1), "wagon does not go with link_cut"),
        (event(fault="sensor_dead"), "sensor_dead needs a wagon"),
        (event(fault="valve_stuck", wagon=3), "the train has wagons 1 to 2"),
        (event(fault="train_parts", wagon=2), "it can part behind wagons 1 to 1"),
        ({"brake": {"mode": "adaptive", "transmission": "pneumatic"}}, 'set transmission = "electric"'),
        ({"air": {"main_reservoir_bar": 6}}, "main_reservoir_bar is under pipe_bar"),
        ({"wagons": [{"load_setting_t": 16}]}, "load_setting_t: 16 is over capacity_t"),
        ({"wagons": [{"tare_t": 60, "capacity_t": 101}]}, "together are over 160 t"),
        ({"wagons": [{"tare_t": 1, "axles": 6}]}, "rotating mass is over tare_t"),
        ({"locomotive": {"tractive_effort_kn": [[9, 1], [5, 2]]}}, "must rise"),
        ({"track": {"sections": [{"start_m": 5}, {"start_m": 5}]}}, "section 2 does not start after"),
        ({"track": {"sections": [{"start_m": 5}], "end_m": 1}}, "end_m is before the last"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_tables_that_do_not_go_together_are_refused(tables, words):
    with pytest.raises(InputError, match=re.escape(words)):
        parse_scenario(TWO_WAGONS | tables)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[[wagons]]\ntare = 7", "did you mean 'tare_t'?"),
        ("[[wagons]]\ntare_t = 'heavy'", "is not a number"),
        ("[[wagons]]\ntare_t = nan", "not a finite number"),
        ("[[wagons]]\ntare_t = -7", "too low"),
        ("[[wagons]]\nload_t = 16", "over capacity_t"),
        ("[[wagons]]\ncount = 101", "use 100 or less"),
        ("wagons = 'absent.csv'", "absent.csv: no such file"),
        (None, "bad.toml: no such file"),
    ],
)
def test_the_command_refuses_in_one_line_with_status_2(luyers, text, words):
    if text:
        Path("bad.toml").write_text(text + START)
    status, output, errors = luyers("run bad.toml --json")
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert words in errors


def test_events_happen_at_their_time_or_place_in_any_order():
    events = [{"at_m": 30.05, "handle": 8}, {"at_s": 1.5, "adhesion": 0.3}]
    result = run(parse_scenario(TWO_WAGONS | {"track": {"resistance": "none"}, "events": events}))
    assert [time_s for time_s, _ in result.events] == [1.5, 3.01]  # at 10 m/s
    assert list(result.trace["adhesion"][149:151]) == [0.18, 0.3]
    assert result.summary.stop_distance_m == pytest.approx(result.summary.final_position_m - 30.1, abs=0.05)


def test_a_trace_longer_than_its_blocks_is_whole_as_arrays_and_as_csv(tmp_path):
    trace = run(parse_scenario(TWO_WAGONS | {"track": {"resistance": "none"}, "duration_s": 25})).trace
    assert trace["t_s"] == pytest.approx([row / 100 for row in range(2500)])
    assert trace["x_m"] == pytest.approx(10 * trace["t_s"])
    trace.write_csv(tmp_path / "trace.csv")
    header, *rows = (tmp_path / "trace.csv").read_text().splitlines()
    assert header.startswith("t_s,x_m,speed_kmh,position,pipe_bar,w1_cylinder_bar,w1_wheel_kmh,w1_cells,")
    assert (len(rows), rows[-1][:22]) == (2500, "24.99,249.9000,36.0000")
