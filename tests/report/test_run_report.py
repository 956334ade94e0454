"""What the report of a run says and plots."""

import re

import numpy as np
import pytest

import luyers
from luyers.report.stop import SPANS, write_report
from tests.report.pages import charts, chooser, maps, named, words

G_M_S2 = 9.80665


@pytest.fixture(scope="module")
def page(eventful, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "run.html"
    write_report(eventful, path)
    return path.read_text(encoding="utf-8")


@pytest.fixture
def report_of(tmp_path):
    def report(**keys):
        write_report(
            luyers.run(luyers.parse_scenario({"wagons": [{}]} | keys), keep_trace="report"),
            tmp_path / "run.html",
        )
        return (tmp_path / "run.html").read_text(encoding="utf-8")

    return report


def by_wagon(result, column):
    return np.array([result.trace[f"w{wagon}_{column}"] for wagon in range(1, 101)])


def test_the_verdict_and_the_key_figures_come_before_the_charts(page):
    order = ["Failed. The train parted", "parted: expected", "Longest wheel lock", "Speed against distance"]
    places = [words(page).index(part) for part in order]
    assert places == sorted(places)


def test_a_hundred_wagons_take_under_ten_megabytes_and_open_on_the_one_that_locked(page):
    labels, chosen, _ = chooser(page)
    assert len(page.encode()) < 10e6 and len(labels) == 100
    assert labels[chosen].startswith("wagon 71 · locked")


def test_the_slips_that_matter_have_colours_of_their_own(page):
    stops = charts(page)[-1]["layout"]["coloraxis2"]["colorscale"]
    assert len({colour for share, colour in stops if 0.01 <= share <= 0.1}) == 4


def test_the_rail_and_the_parts_are_stated_and_the_table_has_what_differs(report_of):
    page = words(
        report_of(
            wagons=[{"friction_factor": 0.7 + number / 40, "leak_bar_min": 0.5} for number in range(13)],
            sensors={"teeth": 80},
            track={"sections": [{"start_m": 0}, {"start_m": 8, "adhesion": 0.3, "gradient_permille": -5}]},
            start={"speed_kmh": 18},
            events=[{"at_s": 1, "handle": "auto"}, {"at_s": 3, "adhesion": 0.25}],
        )
    )
    top, table = page.partition("Speed against distance")[0], page.rpartition("The train")[2]
    assert "Rail adhesion 0.18, then 0.3 from 3 m, then 0.25 from 3 s, gradient -5 to 0 ‰" in top
    assert "teeth 80" in top and "friction factor 0.7 to 1, leak 0.5 bar/min" in top
    assert re.search(r"Wagons Lost Tare Load Friction factor 1 [\d.]+ m 7 t 0 t 0.7 2 ", table)


def test_it_needs_no_other_file(page):
    bare = re.sub(r"(<script[^>]*>).*?</script>", r"\1", page, flags=re.S)
    assert not re.search(r"<[^>]*\b(src|href)=|url\(|@import", bare)
    assert "default-src 'none'" in bare


def test_thinning_keeps_the_peaks_of_every_wagon(page, eventful):
    chart = charts(page)[-1]
    pressure, slip = maps(chart)
    assert pressure["z"].shape[1] <= SPANS < eventful.trace.rows / 2
    assert pressure["z"].max(axis=1) == pytest.approx(by_wagon(eventful, "cylinder_bar").max(axis=1))
    forces_kn = by_wagon(eventful, "coupler_kn")
    assert named(chart, "greatest pull")["y"].max() == pytest.approx(forces_kn.max())
    assert named(chart, "greatest push")["y"].min() == pytest.approx(forces_kn.min())
    assert named(chart, "rear")["y"].min() == pytest.approx(eventful.trace["tail_pipe_bar"].min())
    # Until the parting, only the wagon whose valve has stuck is locked.
    assert slip["y"][slip["z"][:, slip["x"] < 8].max(axis=1) > 99].tolist() == [71]


def test_faults_are_marked_across_panels_that_share_their_time(page, eventful):
    chart = charts(page)[-1]
    reported_s = {fault.t_s for fault in eventful.summary.faults}
    assert reported_s
    assert {shape["x0"] for shape in chart["layout"]["shapes"]} == {1, 8} | reported_s
    assert {trace.get("xaxis", "x") for trace in chart["data"] if "y" in trace} == {"x"}
    assert "reported: train parted wagon 80" in words(page)


def test_the_adhesion_limit_is_uniform_retardation_from_the_demand(report_of):
    page = report_of(
        start={"speed_kmh": 36},
        track={"adhesion": 0.2, "resistance": "none"},
        events=[{"at_s": 2, "handle": "auto"}],
    )
    limit = named(charts(page)[0], "ideal stop")
    assert limit["x"] == pytest.approx((10**2 - (limit["y"] / 3.6) ** 2) / (2 * 0.2 * G_M_S2), abs=0.01)
    assert named(charts(page)[0], "this train")["x"][0] == pytest.approx(-20)
    assert limit["y"][[0, -1]] == pytest.approx([36, 0])
    assert "The train stopped in" in words(page)
    assert "Passed" not in words(page)  # nothing was expected


def test_a_journey_is_in_kilometres_beside_the_limits_of_the_line(report_of):
    sections = [{"start_m": 0, "speed_limit_kmh": 200}, {"start_m": 3000, "speed_limit_kmh": 190}]
    page = report_of(
        start={"speed_kmh": 180}, track={"sections": sections, "resistance": "none"}, duration_s=110
    )
    chart = charts(page)[0]
    assert chart["layout"]["xaxis"]["title"]["text"].endswith(", km")
    limits = named(chart, "speed limit of the line")
    assert limits["x"] == pytest.approx([0, 3, 5.5], abs=0.001)
    assert limits["y"].tolist() == [200, 190, 190]
    assert "still moving at 180.0 km/h" in words(page)


def test_a_run_of_one_period_is_reported(report_of):
    page = report_of(start={"speed_kmh": 0}, duration_s=0.01)
    assert [trace["z"].shape for trace in maps(charts(page)[-1])] == [(1, 1), (1, 1)]


def test_a_run_with_no_trace_is_refused(tmp_path):
    result = luyers.run(luyers.load_scenario("short-stop"), keep_trace=False)
    with pytest.raises(ValueError, match="keep_trace=True"):
        write_report(result, tmp_path / "run.html")
