"""The chart of speed against distance, beside the ideal stop and the line's speed limits."""

from collections.abc import Sequence

import numpy as np

from luyers.loop.result import Result
from luyers.report.page import Chart
from luyers.report.peaks import Line
from luyers.report.plots import GREY, INK, curve, new_figure
from luyers.scenario.model import Scenario

IN_KM_OVER_M = 5000


def origin_m(result: Result) -> float:
    """Where a single stop is measured from. A journey's distances are the line's own."""
    if result.mark_s is None or result.scenario.driver:
        return 0.0
    return float(np.interp(result.mark_s, result.trace["t_s"], result.trace["x_m"]))


def distance_chart(result: Result, speeds: Sequence[tuple[str, str, Line]]) -> Chart:
    """`speeds` has the name, the colour and the speed of each run. The limits are those of `result`."""
    figure = new_figure(340, showlegend=True)
    figure.update_yaxes(title="speed, km/h", rangemode="tozero")
    for index, (name, colour, speed) in enumerate(speeds):
        # The last is drawn thinner, since it may lie on the one before.
        width_px = 2 if 0 < index == len(speeds) - 1 else 4.5
        figure.add_trace(curve(name, speed.x_m, speed.values, colour, width=width_px))
    caption = "Where the train was, and how fast."
    is_one_stop = result.summary.ideal_distance_m and not result.scenario.driver
    if is_one_stop and (ideal := result.trace.ideal_stop()):
        figure.add_trace(curve("ideal stop", ideal.x_m, ideal.speed_kmh, INK, dash="dash"))
        caption = (
            "The dashed line is the ideal stop: the same train, "
            "with every braked vehicle using all the grip of the rail from the first instant."
        )
    places_m = np.concatenate([speed.x_m for *_, speed in speeds])
    starts_m, limits_kmh = _speed_limits(result.scenario, places_m.min(), places_m.max())
    if any(limits_kmh):
        limits = np.array(limits_kmh, float)
        figure.add_trace(curve("speed limit of the line", starts_m, limits, GREY, shape="hv", width=1.5))
    from_m, is_marked = origin_m(result), result.mark_s is not None and not result.scenario.driver
    drawn_m = np.concatenate([trace.x for trace in figure.data]) - from_m
    unit, unit_m = ("km", 1000) if np.ptp(drawn_m) > IN_KM_OVER_M else ("m", 1)
    figure.for_each_trace(lambda trace: trace.update(x=(trace.x - from_m) / unit_m))
    figure.update_xaxes(
        title=f"distance {'from the first demand or fault' if is_marked else 'along the line'}, {unit}",
        range=[drawn_m.min() / unit_m, (drawn_m.max() + 0.02 * max(np.ptp(drawn_m), 1)) / unit_m],
        exponentformat="none",
    )
    return Chart("Speed against distance", caption, figure)


def _speed_limits(scenario: Scenario, from_m: float, to_m: float) -> tuple[list[float], list[float | None]]:
    track = scenario.track
    within = [stretch for stretch in track.profile() if from_m < stretch.start_m < to_m]
    stretches = [track.stretch_at(from_m), *within, track.stretch_at(to_m)]
    starts_m = [from_m, *(stretch.start_m for stretch in within), to_m]
    return starts_m, [stretch.speed_limit_kmh for stretch in stretches]
