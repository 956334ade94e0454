"""Each kind of report, opened in headless Chromium."""

import os
import re
import shutil
import subprocess

import pytest

from luyers.report.stop import write_report
from tests.report.pages import MARKUP, charts, words

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--enable-logging=stderr",
    "--window-size=1200,900",
    "--dump-dom",
]

pytestmark = pytest.mark.skipif(not BROWSER, reason="needs chromium on PATH")


def browse(path):
    """The page once its scripts have run, and whatever reached the console."""
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [BROWSER, *FLAGS, *as_root, f"--user-data-dir={path.parent / 'profile'}", path.as_uri()]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True, timeout=300)
    return done.stdout, [line for line in done.stderr.splitlines() if ":CONSOLE" in line]


def drawn(page):
    """For each chart: how many lines, points and maps are on the screen."""
    plots = re.findall(r'<div class="plot[ "].*?<script type="application/json">', page, flags=re.S)
    shapes = (
        r'<path class="js-line" d="M[^"]*[LHV]',
        r'<path class="point[ "]',
        r'<g class="hm"><image [^>]*href="data:image/png',
    )
    return [tuple(len(re.findall(shape, plot)) for shape in shapes) for plot in plots]


def test_a_run_draws_every_panel_and_keeps_names_as_text(eventful, tmp_path):
    write_report(eventful, tmp_path / "run.html")
    page, console = browse(tmp_path / "run.html")
    assert console == []
    # Speed, adhesion, position, two ends of the pipe, pull and push; then pressure and slip.
    markers = len(eventful.events) + len(eventful.summary.faults)
    assert drawn(page) == [(2, 0, 0), (7, markers, 2)]
    assert words(page).count(MARKUP) == 3  # the tab, the heading and the wagon list
    assert "<img src" not in page.partition("<footer")[0]


def test_a_comparison_draws_three_brakes(luyers, tmp_path):
    assert luyers("compare short-stop --report three.html")[0] == 0
    page, console = browse(tmp_path / "three.html")
    assert console == []
    assert drawn(page) == [(4, 0, 0), (0, 0, 6)]


def test_the_validation_draws_each_trial_where_its_figures_put_it(answer, tmp_path):
    result = answer("validate --report trials.html")
    trials = result["trials"] + result["unseen_trials"]
    page, console = browse(tmp_path / "trials.html")
    assert console == []
    assert drawn(page) == [(2, len(trials), 0), (2, len(result["curve_stops"]), 0)]
    chart, _ = charts(page)
    marked = [trace for trace in chart["data"] if trace["mode"] == "markers"]
    points = [point for trace in marked for point in zip(trace["x"], trace["y"], strict=True)]
    assert sorted(points) == sorted((trial["measured_m"], trial["predicted_m"]) for trial in trials)


def test_these_checks_notice_a_script_error_and_an_empty_plot(tmp_path):
    path = tmp_path / "broken.html"
    path.write_text(
        '<div class="plot"></div><script type="application/json"></script><script>draw()</script>'
    )
    page, [error] = browse(path)
    assert "draw is not defined" in error
    assert drawn(page) == [(0, 0, 0)]
