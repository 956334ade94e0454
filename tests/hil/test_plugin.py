"""The pytest plugin, in a user's project."""

import pytest
from platformdirs import user_cache_path

from luyers.readers.scenarios import builtin_text

STOP = builtin_text("short-stop")
USES_THE_FIXTURES = """
import luyers

def test_target(controller):
    assert controller.name == "micropython"

def test_stepping(make_rig):
    rig = make_rig(luyers.load_scenario("short-stop"))
    rig.run(0.5)
    assert rig.simulator.stopped
"""
HANGS_ONCE = """
import time, luyers
naps_s = [600]

class Mine:
    def step(self, readings):
        time.sleep(naps_s.pop() if naps_s else 0)
        return luyers.Commands(drop_bar=0.4)
"""
CACHE = user_cache_path()


@pytest.fixture(autouse=True)
def compiled_code_is_kept(monkeypatch):
    """pytester gives each test a new home, in which everything would be compiled again."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(CACHE))


def test_only_scenarios_that_expect_something_are_collected(pytester):
    campaign = 'scenario = "short-stop"\n[vary]\nstart.speed_kmh = [10]\n[expect]\nstopped = true'
    plain, other = STOP.partition("[expect]")[0], "[expect]\nx = 1"
    pytester.makefile(".toml", stop=STOP, plain=plain, campaign=campaign, other=other)
    (pytester.path / "wide.toml").write_text(STOP, "utf-16")
    pytester.runpytest_subprocess().assert_outcomes(passed=2)


def test_a_failure_shows_expected_and_actual_and_keeps_the_trace(pytester):
    pytester.makefile(".toml", far=STOP + "stop_distance_m = { max = 1 }", typo=STOP + "stoped = true")
    outcome = pytester.runpytest_subprocess()
    outcome.assert_outcomes(failed=2)
    outcome.stdout.fnmatch_lines(["stop_distance_m: expected at most 1, got *", "*'stoped'*stopped*"])
    [trace] = (pytester.path / "luyers-failures").iterdir()
    assert trace.read_text().startswith("t_s,x_m,speed_kmh")


def test_one_option_moves_the_suite_to_another_target(pytester):
    pytester.makefile(".toml", stop=STOP)
    pytester.makepyfile(test_mine=USES_THE_FIXTURES)
    pytester.runpytest_subprocess("--luyers-target=micropython").assert_outcomes(passed=2, failed=1)
    [trace] = (pytester.path / "luyers-failures").iterdir()
    assert len(trace.read_text().splitlines()) == 1 + 50


def test_the_suite_runs_on_a_users_controller_and_its_failure_fails_one_test(pytester):
    pytester.makefile(".toml", first=STOP, second=STOP)
    pytester.makepyfile(mine=HANGS_ONCE)
    outcome = pytester.runpytest_subprocess("--luyers-target=mine.py", "--luyers-hang-s=0.5")
    outcome.assert_outcomes(passed=1, failed=1)
    outcome.stdout.fnmatch_lines(["mine.py: line 6: at 0.00 s, step hung for 0.5 s*"])


def test_a_target_that_is_not_there_fails_and_does_not_skip(pytester):
    pytester.makefile(".toml", stop=STOP)
    outcome = pytester.runpytest_subprocess("--luyers-target=nowhere")
    outcome.assert_outcomes(failed=1)
    outcome.stdout.fnmatch_lines(["nowhere: no such port*"])
