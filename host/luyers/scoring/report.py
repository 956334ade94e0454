"""The report of `luyers score`: the table, the efficiency against each quantity, and the worst stops."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np

from luyers.report.page import Chart, Grid, Page, Tile
from luyers.report.plots import BLUE, GREY, NAVY, ORANGE, RED, SKY, new_figure
from luyers.report.wording import quantity
from luyers.scoring.promises import PROMISES
from luyers.scoring.scorecard import Score
from luyers.scoring.suite import ENVELOPE
from luyers.scoring.table import headline, remarks, table, title

COLOURS = (BLUE, ORANGE, GREY, RED, SKY, NAVY)
SYMBOLS = ("circle", "diamond", "square", "x", "triangle-up")
COLUMNS = 2
PANEL_PX = 250
BINS = 10

Points = tuple[Sequence[Any], Sequence[float]]


def write_score_report(scores: Sequence[Score], path: Path) -> None:
    headlines = [headline(score) for score in scores]
    Page(
        title=title(scores),
        subtitle="Efficiency is the shortest distance that the rail allows, over the distance taken.",
        verdict=headlines[0] if len(scores) == 1 else _standing(scores),
        tiles=list(_tiles(scores)),
        notes=[*(headlines if len(scores) > 1 else ()), *remarks(scores)],
        sections=[
            *grids("The figures", *table(scores)),
            *_charts(scores),
            _worst(scores),
        ],
    ).write(path)


def grids(heading: str, headers: list[str], rows: list[list[str]]) -> Iterator[Grid]:
    """The table in two, since a long one would scroll and hide the promises."""
    yield Grid(heading, headers, rows[: -len(PROMISES) - 1])
    yield Grid("The runs that broke each promise, of those that tested it", headers, rows[-len(PROMISES) :])


def _standing(scores: Sequence[Score]) -> str:
    means = {score.target: score.figures()["efficiency_mean"] for score in scores}
    leader = max(means, key=lambda name: means[name] or 0)
    breaking = [score.target for score in scores if score.overall.applicable & set(score.overall.broken)]
    leading = f"The best mean efficiency is {means[leader]:.3f}, of {leader}. " if means[leader] else ""
    return leading + (
        f"Promises were broken by {', '.join(breaking)}." if breaking else "No promise was broken."
    )


def _tiles(scores: Sequence[Score]) -> Iterator[Tile]:
    for score in scores:
        figures, whose = score.figures(), f" of {score.target}" if len(scores) > 1 else ""
        if figures["efficiency_mean"] is not None:
            worst = f"the worst stop has {figures['efficiency_min']:.3f}"
            yield Tile(f"Mean efficiency{whose}", f"{figures['efficiency_mean']:.3f}", worst)
        if len(scores) == 1:
            statuses = [promise["status"] for promise in figures["promises"]]
            broken, kept = statuses.count("broken"), statuses.count("kept")
            remark = f"{kept} kept, and {len(statuses) - kept - broken} not judged"
            yield Tile("Promises broken", f"{broken} of {len(statuses)}", remark, alarming=broken > 0)
        if len(scores) == 1 and figures["air_used_l"] is not None:
            yield Tile("Longest wheel lock", quantity(figures["max_lock_s"], "s", 2), "of a healthy train")
            yield Tile("Valve openings", f"{figures['valve_openings_per_s']:.1f}", "a second, on each wheel")


def _charts(scores: Sequence[Score]) -> Iterator[Chart]:
    if names := [group.name for group in scores[0].suite.groups if group.measured]:
        caption = "Each point is a stop, and a box holds the middle half of them."
        yield Chart("Efficiency in each group", caption, _by_group(scores, names))
    if not scores[0].envelope:
        return
    by_stop = {
        label: [
            ([stop[label] for stop in score.envelope], score.groups[ENVELOPE.name].efficiencies)
            for score in scores
        ]
        for label in scores[0].envelope[0]
    }
    caption = (
        "Each point is a stop of the envelope. A slope shows a quantity that the controller copes with badly."
    )
    yield Chart(
        "Efficiency against each quantity", caption, _panels(scores, by_stop, "efficiency", "markers")
    )
    by_wagon = {
        label: [_binned(score.wagons.get(label, [])) for score in scores] for label in scores[0].wagons
    }
    caption = "Each point is the mean of a tenth of the wagons in those stops, sorted by that quantity."
    figure = _panels(scores, by_wagon, "adhesion used", "lines+markers")
    yield Chart("The share of the adhesion that a wagon uses", caption, figure)


def _by_group(scores: Sequence[Score], names: list[str]) -> Any:
    figure = new_figure(PANEL_PX + 60, showlegend=len(scores) > 1, boxmode="group")
    for score, colour in zip(scores, cycle(COLOURS)):
        stops = [(name, efficiency) for name in names for efficiency in score.groups[name].efficiencies]
        figure.add_box(
            name=escape(score.target, False),
            x=[name for name, _ in stops],
            y=[efficiency for _, efficiency in stops],
            boxpoints="all",
            pointpos=0,
            marker={"color": colour, "size": 4},
            line={"width": 1},
        )
    return figure.update_yaxes(title="efficiency")


def _binned(points: list[tuple[float, float]]) -> Points:
    bins = np.array_split(np.array(sorted(points)), BINS)
    means = [some.mean(axis=0).round(3).tolist() for some in bins if len(some)]
    return [mean[0] for mean in means], [mean[1] for mean in means]


def _panels(scores: Sequence[Score], panels: Mapping[str, Sequence[Points]], measure: str, mode: str) -> Any:
    """A panel has points for each of the scores."""
    rows = -(-len(panels) // COLUMNS)
    figure = new_figure(PANEL_PX * rows, showlegend=len(scores) > 1)
    figure.set_subplots(rows, COLUMNS, vertical_spacing=0.36 / rows, horizontal_spacing=0.1)
    for index, (label, series) in enumerate(panels.items()):
        panel = {"row": index // COLUMNS + 1, "col": index % COLUMNS + 1}
        for number, (score, (x, y)) in enumerate(zip(scores, series, strict=True)):
            colour, symbol = COLOURS[number % len(COLOURS)], SYMBOLS[number % len(SYMBOLS)]
            figure.add_scatter(
                name=escape(score.target, False),
                x=x,
                y=y,
                mode=mode,
                line={"color": colour},
                marker={"color": colour, "symbol": symbol, "size": 6, "opacity": 0.7},
                legendgroup=str(number),
                showlegend=not index,
                hovertemplate="%{x}: %{y:.3f}",
                **panel,
            )
        figure.update_xaxes(title=label, **panel)
        figure.update_yaxes(title=None if index % COLUMNS else measure, **panel)
    return figure.update_yaxes(matches="y")


def _worst(scores: Sequence[Score]) -> Grid:
    rows = [
        (
            run.file or "",
            "; ".join(f"promise {number}: {seen}" for number, seen in score.broken_in(run.judged).items()),
            f"{run.judged.efficiency:.3f}" if run.group.measured else "",
        )
        for score in scores
        for run in score.worst
    ]
    return Grid("The worst stops", ("Scenario", "What broke", "Efficiency"), rows, text_columns=2)
