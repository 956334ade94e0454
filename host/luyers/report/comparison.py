"""The report of one train under each of its brakes, or under several controllers."""

import math
from html import escape
from itertools import cycle
from pathlib import Path

from luyers.report import plots
from luyers.report.brakes import Comparison
from luyers.report.distance_chart import distance_chart
from luyers.report.page import Chart, Grid, Page, Tile
from luyers.report.peaks import Peaks, rows_per_span
from luyers.report.wording import describe_start, quantity
from luyers.verdict.figures import shown

_BRAKES: dict[str, tuple[str, str]] = {
    "conventional": (plots.ORANGE, "one shoe force for every wagon"),
    "luyers": (plots.SKY, "a force to suit each wagon's weight"),
    "distributors": (plots.ORANGE, "no slide protection"),
    "adaptive": (plots.NAVY, "wheel slide protection finds the limit"),
}
_CONTROLLER_COLOURS = (plots.NAVY, plots.ORANGE, plots.SKY, plots.RED, plots.GREY, plots.BLUE)
SPANS = 280
MAP_DOMAINS = {plots.PRESSURE_MAP: (0.0, 0.47), plots.SLIP_MAP: (0.53, 1.0)}
NAME_PX = 28
HEADING_PX, AXIS_PX = 66, 44


def write_comparison_report(comparison: Comparison, path: str | Path) -> None:
    results = comparison.results
    span_rows = rows_per_span(max(result.trace.rows for result in results.values()), SPANS)
    peaks = {mode: Peaks(result.trace, span_rows) for mode, result in results.items()}
    if comparison.kind == "brake":
        own_mode, looks = comparison.scenario.brake.mode, _BRAKES
        own = next(result for result in results.values() if result.scenario.brake.mode == own_mode)
        under = f"under {len(results)} brakes · on {own.summary.target}"
    else:
        own = next(iter(results.values()))
        looks = {name: (colour, "") for name, colour in zip(results, cycle(_CONTROLLER_COLOURS))}
        under = f"{comparison.scenario.brake.title} brake · under {len(results)} controllers"
    speeds = [(escape(mode), looks[mode][0], kept.line("speed_kmh")) for mode, kept in peaks.items()]
    tiles = []
    for mode, result in results.items():
        summary = result.summary
        lock = f"a wheel locked for {shown(summary, 'max_lock_s')}" if summary.max_lock_s else ""
        remarks = "; ".join(filter(None, [looks[mode][1], lock]))
        tiles.append(Tile(mode, shown(summary, "stop_distance_m"), remarks, not summary.stopped))
    Page(
        title=comparison.scenario.name,
        subtitle=f"{describe_start(comparison.scenario)} · {under}",
        verdict=_verdict(comparison),
        tiles=tiles,
        warnings=comparison.notes,
        notes=own.summary.notes,
        sections=[
            distance_chart(own, speeds),
            _maps(comparison, peaks),
            Grid("The figures", comparison.headers, comparison.rows),
        ],
    ).write(path)


def _verdict(comparison: Comparison) -> str:
    distances_m = {
        mode: distance_m
        for mode, result in comparison.results.items()
        if (distance_m := result.summary.stop_distance_m) is not None
    }
    if not distances_m and all(result.summary.stopped for result in comparison.results.values()):
        return "The train came to rest without any brake being asked for."
    if not distances_m:
        return f"No {comparison.kind} had stopped the train when the runs ended."
    if comparison.scenario.driver:
        return f"The automatic driver brought the train to rest with {', '.join(distances_m)}."
    best = min(distances_m, key=distances_m.__getitem__)
    shortest = quantity(distances_m[best], "m")
    if all(shown(result.summary, "stop_distance_m") == shortest for result in comparison.results.values()):
        return f"The train stops in {shortest} with every {comparison.kind}."
    others = [
        f"{mode} needs {quantity(distances_m[mode] - distances_m[best], 'm')} more"
        if mode in distances_m
        else f"{mode} does not stop"
        for mode in sorted(comparison.results, key=lambda mode: distances_m.get(mode, math.inf))
        if mode != best
    ]
    listed = ", and ".join(filter(None, [", ".join(others[:-1]), others[-1]]))
    return f"The {best} {comparison.kind} stops shortest, in {shortest}; {listed}."


def _maps(comparison: Comparison, peaks: dict[str, Peaks]) -> Chart:
    """A row a brake, on the same scales. Its name has the page's whole width, however narrow that is."""
    wagons = len(comparison.scenario.consist)
    map_px = min(max(10 * wagons, 70), 160)
    total_px = len(peaks) * (NAME_PX + map_px)
    figure = plots.new_figure(total_px + HEADING_PX + AXIS_PX, margin={"t": HEADING_PX, "b": AXIS_PX})
    end_s = max(result.summary.simulated_s for result in comparison.results.values())
    for row, name in enumerate(peaks):
        top = 1 - (row * (NAME_PX + map_px) + NAME_PX) / total_px
        domain = (max(top - map_px / total_px, 0), top)
        figure.layout[f"yaxis{row + 1}"] = plots.wagon_axis(wagons, map_px) | {"domain": domain}
        plots.add_title(figure, escape(name), 0, top)
    for column, (kind, (left, right)) in enumerate(MAP_DOMAINS.items(), start=1):
        figure.layout[f"xaxis{column}"] = {
            "domain": (left, right),
            "range": [0, end_s],
            "title": "time, s",
            "anchor": f"y{len(peaks)}",
            "matches": "x" if column > 1 else None,
        }
        for row, kept in enumerate(peaks.values(), start=1):
            heatmap = plots.heatmap(kept, kind, f"coloraxis{column}")
            figure.add_trace(heatmap.update(xaxis=f"x{column}", yaxis=f"y{row}"))
        highest = max(kept.highs(kind.column).max() for kept in peaks.values())
        bar = {"orientation": "h", "x": left, "xanchor": "left", "len": right - left, "xpad": 0, "ypad": 0}
        plots.add_colours(figure, f"coloraxis{column}", kind, highest, bar | {"y": 1, "yanchor": "bottom"})
        plots.add_title(figure, kind.title, left, 1 + 36 / total_px)
    return Chart("What each wagon did", plots.MAP_CAPTION, figure)
