"""The pytest plugin does no harm in a project that does not use it."""

import importlib
import sys

import pytest

from luyers import pytest_plugin
from luyers.pytest_plugin.recognition import is_scenario_test

THEIRS = [
    '[expect]\nstatus = "start"',
    "# wagons\n[start]\ncommand = 'serve'\n[expect]\nport = 80",
    "[expect]\nwagons = 3\nspeed_kmh = 1",
    "[job]\nwagons = 3\n[job.start]\nspeed_kmh = 1\n[expect]",
    "wagons = 3\n[test]\nexpect = 1",
    'text = """\nwagons = 3\n"""\n[expect]',
    'scenario = "short-stop"\n[vary]\nstart.speed_kmh = [10]\n[expect]\nstopped = true',
]
OURS = [
    "[[wagons]]\ncount = 2\n[expect]",
    'wagons = "list.csv"\nexpect.stopped = true',
    "[start] # here\nspeed_kmh = 1\n['expect']",
    "start = { x_m = 1, speed_kmh = 1 }\nexpect = { stopped = true }",
    'start . "speed_kmh" = 1\n[expect.stop_distance_m]',
]


@pytest.mark.parametrize("damage", ["", "\nthis is not TOML"], ids=["sound", "broken"])
@pytest.mark.parametrize("text", THEIRS + OURS)
def test_only_real_keys_make_a_file_a_scenario(tmp_path, text, damage):
    path = tmp_path / "some.toml"
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        path.write_text(text + damage, encoding)
        assert is_scenario_test(path) == (text in OURS)


def test_a_suite_with_foreign_and_unreadable_files_passes_and_a_broken_scenario_fails(pytester):
    pytester.makefile(".toml", theirs=THEIRS[0], deep="expect = " + "[" * 5000, broken="wagons = [\n[expect")
    (pytester.path / "link.toml").symlink_to("nowhere")
    pytester.makepyfile(test_theirs="def test_it(): assert True")
    outcome = pytester.runpytest_subprocess()
    outcome.assert_outcomes(passed=1, failed=1)
    outcome.stdout.fnmatch_lines(["FAILED broken.toml*"])


def test_its_hooks_use_only_the_options_of_pluggy_1_0(monkeypatch):
    def hookimpl(function=None, hookwrapper=False, optionalhook=False, tryfirst=False, trylast=False):
        return lambda hook: marked.append(hook)

    marked = []
    monkeypatch.setattr(pytest, "hookimpl", hookimpl)
    monkeypatch.setattr(pytest_plugin, "hooks", None, raising=False)
    monkeypatch.delitem(sys.modules, "luyers.pytest_plugin.hooks", raising=False)
    importlib.import_module("luyers.pytest_plugin.hooks")
    assert marked
