"""Each kind of report, opened in headless Chromium."""

import html
import json
import os
import re
import shutil
import subprocess
from itertools import combinations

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
    "--dump-dom",
]
# What is drawn as the page opens, and for its first and last choices.
CHOOSING = """<script>
  const [select, plot] = ["select", ".chooser .plot"].map((name) => document.querySelector(name));
  document.body.dataset.seen = JSON.stringify([select.selectedIndex, 0, 4].map((choice) => {
    select.selectedIndex = choice;
    select.dispatchEvent(new Event("change"));
    const shown = plot._fullData.filter((trace) => trace.visible);
    return {
      lines: plot.querySelectorAll(".scatterlayer .trace:has(.js-line)").length,
      bold: shown.filter((trace) => trace.yaxis === "y" && trace.opacity === 1).map((trace) => trace.name),
      slip: Math.max(...(shown.find((trace) => trace.name === "axle_slip")?.y.slice(0, 500) ?? [0])),
      remark: document.querySelector(".remark").textContent,
    };
  }));
</script>"""
MEASURING_TITLES = """<script>
  const titles = [...document.querySelectorAll(".annotation-text")];
  const boxes = titles.map((title) => title.getBoundingClientRect());
  document.body.dataset.seen = JSON.stringify(boxes.map((box) => [box.left, box.top, box.right, box.bottom]));
</script>"""

pytestmark = pytest.mark.skipif(not BROWSER, reason="needs chromium on PATH")


def browse(path, width_px=1200):
    """The page once its scripts have run, and whatever reached the console."""
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [BROWSER, *FLAGS, *as_root, f"--window-size={width_px},900"]
    command += [f"--user-data-dir={path.parent / 'profile'}", path.as_uri()]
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
    distance, wagon, creep, run = drawn(page)
    # Vehicle, wheels, pressure, valve, drop, and the adhesion available and used.
    assert (distance, wagon[0] >= 7, creep[0]) == ((2, 0, 0), True, 1)
    # Speed, adhesion, position, two ends of the pipe, pull and push; then pressure and slip.
    assert run == (7, len(eventful.events) + len(eventful.summary.faults), 2)
    assert words(page).count(MARKUP) == 4  # the tab, the heading, the chosen wagon and the wagon list
    assert "<img src" not in page.partition("<footer")[0]


def test_another_axle_can_be_chosen(coach, tmp_path):
    write_report(coach, path := tmp_path / "run.html")
    path.write_text(path.read_text("utf-8") + CHOOSING, "utf-8")
    page, console = browse(path)
    seen = json.loads(html.unescape(re.search('data-seen="(.*?)"', page)[1]))
    assert console == []
    # Speeds, pressures, the dump valve, the drop, the two adhesions and the signals.
    assert [each["lines"] for each in seen] == [5 + 5 + 1 + 1 + 2 + 4] * 2 + [2 + 1 + 0 + 1 + 2 + 3]
    assert [each["bold"] for each in seen[:2]] == [["vehicle", "3"], ["vehicle", "axle 1"]]
    assert seen[0]["remark"].startswith(MARKUP) and seen[2]["remark"].startswith("Wagon 2: 7.0 t")
    assert seen[0]["slip"] == pytest.approx(1, abs=0.05) and seen[1]["slip"] < 0.9


def test_a_test_of_slide_protection_draws_its_axles(luyers, tmp_path):
    assert luyers("wsp-test --test low-120-0.08 --report tests.html")[0] == 0
    page, console = browse(tmp_path / "tests.html", width_px=500)
    assert (console, drawn(page)) == ([], [(10, 0, 0)])


def test_a_comparison_draws_three_brakes_whose_titles_stay_apart_on_a_narrow_page(luyers, tmp_path):
    assert luyers("compare short-stop --report three.html")[0] == 0
    path = tmp_path / "three.html"
    path.write_text(path.read_text("utf-8") + MEASURING_TITLES, "utf-8")
    page, console = browse(path, width_px=500)
    boxes = json.loads(re.search('data-seen="(.*?)"', page)[1])
    assert len(boxes) == 5 and all(right <= 500 for _, _, right, _ in boxes)
    assert all(
        a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1] for a, b in combinations(boxes, 2)
    )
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
