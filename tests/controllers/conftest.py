"""A short stop on which wheels slide, and ways to write a controller for it."""

import json
from pathlib import Path
from textwrap import dedent, indent

import pytest

import luyers as library

STOP = {
    "wagons": [{"load_t": 0}, {"load_t": 7.5}],
    "brake": {"mode": "adaptive"},
    "track": {"adhesion": 0.12},
    "start": {"speed_kmh": 15},
    "events": [{"at_s": 0.1, "handle": "auto"}],
}


@pytest.fixture
def stop(tmp_path, monkeypatch):
    """It is also left in the file `stop.toml`."""
    monkeypatch.chdir(tmp_path)
    scenario = library.parse_scenario(STOP)
    Path("stop.toml").write_text(library.dump_scenario(scenario))
    return scenario


@pytest.fixture
def in_python(stop):
    """Writes `mine.py`. The body starts on line 6, and is reached at 0.25 s."""

    def write(body):
        Path("mine.py").write_text(
            "import os, sys, time, numpy as np, luyers\nclass Mine:\n  def step(self, readings):\n"
            "    valves = np.ones(2)\n    if readings.t_s >= 0.25:\n"
            + indent(dedent(body), 6 * " ")
            + "\n    return luyers.Commands(valves=valves)\n"
        )
        return "mine.py"

    return write


@pytest.fixture
def in_c(stop):
    """Writes `mine.c`. The body is line 6, and is reached at 0.25 s."""

    def write(body):
        Path("mine.c").write_text(
            '#include <stdio.h>\n#include <stdlib.h>\n#include "luyers.h"\n'
            "void luyers_step(const luyers_train *t, const luyers_readings *r, luyers_commands *c) {\n"
            f"  if (r->t_s < 0.245) {{ c->valves[0] = c->valves[1] = 1; return; }}\n  {body}\n}}\n"
        )
        return "mine.c"

    return write


@pytest.fixture
def failure(luyers):
    """The error of a run of the stop, which must end with this status and print nothing else."""

    def run(target, status=3, options=""):
        actual, output, errors = luyers(f"run stop.toml --target {target} {options}")
        assert (actual, output) == (status, ""), errors
        assert "Traceback" not in errors
        return errors[errors.index("error: ") :]

    return run


@pytest.fixture
def digest(luyers):
    def run(target, options=""):
        status, output, errors = luyers(f"run stop.toml --target {target} --json {options}")
        assert status == 0, errors
        summary = json.loads(output)
        assert summary["stopped"]
        return summary["output_sha256"], summary["stop_distance_m"]

    return run
