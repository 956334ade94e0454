"""The view of one wagon or axle, which opens on the worst and lets the reader choose another."""

import numpy as np
from plotly import graph_objects as go

from luyers.loop.columns import Floats, Wheel
from luyers.loop.result import Result
from luyers.report.conditions import describe_wagon
from luyers.report.creep_chart import Creep, creep_figure
from luyers.report.page import Chart, Choice, Chooser
from luyers.report.panels import Panel, stacked
from luyers.report.peaks import Peaks, rows_per_span
from luyers.report.wheel_plots import Plot, Series, control_plots, signal_plots, speed_plots
from luyers.report.wording import quantity
from luyers.simulator.state import PERIOD_S

SPANS = 1500  # a span is two points, so a stop of 30 s keeps every period
MOST_POINTS = 1_000_000  # of all the wheels together, which is 2.7 MB of the page


def wheel_view(result: Result) -> Chooser:
    """The trace must have been kept for a report."""
    trace = result.trace
    wheels = trace.wheels
    most_axles = max((axle.axle or 0 for axle in trace.axles), default=0)
    plots = [*speed_plots(most_axles), *control_plots(), *signal_plots(trace)]
    peaks, points = _points(result, wheels, plots)
    panels, slots = _panels(plots, wheels, peaks, points)
    creep = Creep(result, wheels)
    locked_s = creep.locked_s
    lost_m = {wheel: sum(losses) for wheel, losses in result.losses.items()}

    choices = []
    for wheel in wheels:
        own = {
            wheel.of("time"): creep.time_s[wheel],
            wheel.of("used"): creep.used_percent[wheel],
            wheel.of("curve"): creep.curve_percent(wheel),
        }
        points |= own
        label = [str(wheel), *[f"lost {quantity(lost_m.get(wheel), 'm')}"] * (wheel in lost_m)]
        label += [f"locked {quantity(locked_s[wheel], 's', 2)} in all"] * (locked_s[wheel] > 0)
        faint = [slot for slot, series in enumerate(slots) if series.axle not in (None, wheel.axle)]
        columns = [*(series.column(wheel) for series in slots), *own]
        choices.append(Choice(" · ".join(label), _remark(result, wheel), columns, faint))
    worst = max(wheels, key=lambda wheel: (locked_s[wheel], lost_m.get(wheel, 0)))
    thinned = f" Each point is an extreme of {peaks.span_s:g} s." * (peaks.span_s > 2 * PERIOD_S)
    creep_caption = (
        f"The curve is the rail's halfway along, at {creep.speed_kmh:.0f} km/h. Left of its peak the wheel "
        "is braked too little, and right of it the wheel slides. The bars count the time braked above 5 km/h."
    )
    return Chooser(
        "One axle"
        if len(wheels) == len(trace.axles)
        else "One wagon or axle"
        if trace.axles
        else "One wagon",
        f"It opens on the one that was locked longest, or else that lost the most distance.{thinned}",
        choices,
        wheels.index(worst),
        points,
        [
            Chart("", "", stacked(panels, result.summary.simulated_s)),
            Chart("Its slip", creep_caption, creep_figure(*range(len(slots), len(slots) + 3))),
        ],
    )


def _points(result: Result, wheels: list[Wheel], plots: list[Plot]) -> tuple[Peaks, dict[str, Floats]]:
    """Of every column that some choice shows. A command that was never given has none."""
    trace = result.trace
    wanted = (series.column(wheel) for plot in plots for series in plot.series for wheel in wheels)
    speeds = {wagon.true("speed_kmh") for wagon in trace.wagons}
    names = [name for name in dict.fromkeys(wanted) if name and (name in trace or name in speeds)]
    spans = min(SPANS, MOST_POINTS // (2 * len(names)))
    peaks = Peaks(trace, max(rows_per_span(trace.rows, spans), 2), names)
    points = {name: peaks.pairs(name) for name in names}
    idle = [name for name in names if name.startswith("command.") and not np.nan_to_num(points[name]).any()]
    unused = [name for name in idle if name == "command.drop_bar" or np.isnan(points[name]).all()]
    return peaks, {name: values for name, values in points.items() if name not in unused}


def _panels(
    plots: list[Plot], wheels: list[Wheel], peaks: Peaks, points: dict[str, Floats]
) -> tuple[list[Panel], list[Series]]:
    """Their traces are empty. Each names its place among the series that are returned with them."""
    panels, slots = [], list[Series]()
    for plot in plots:
        traces = []
        for series in plot.series:
            if any(series.column(wheel) in points for wheel in wheels):
                traces.append(
                    go.Scatter(
                        name=series.name,
                        meta=len(slots),
                        x0=peaks.span_s / 4 - PERIOD_S / 2,
                        dx=peaks.span_s / 2,
                        mode="lines",
                        line={"color": series.colour, "width": 2, **series.style},
                        hovertemplate="%{y:.4~g} at %{x:,.2f} s",
                    )
                )
                slots.append(series)
        if traces:
            panels.append(Panel(plot.title, plot.height_px, traces, plot.axis))
    return panels, slots


def _remark(result: Result, wheel: Wheel) -> str:
    remark = describe_wagon(result.scenario, wheel)
    if losses := result.losses.get(wheel):
        build_up, too_little, sliding = (quantity(part_m, "m") for part_m in losses)
        remark += f" It lost {build_up} in the build-up, {too_little} by braking too little, "
        remark += f"and {sliding} by sliding."
    return remark
