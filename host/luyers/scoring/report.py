"""The report of `luyers score`: the table, the efficiency against each quantity, and the worst stops."""

from collections.abc import Iterator, Sequence
from html import escape
from itertools import cycle
from pathlib import Path

from luyers.report.page import Chart, Grid, Page, Tile
from luyers.report.plots import BLUE, GREY, NAVY, ORANGE, RED, SKY, new_figure
from luyers.report.wording import quantity
from luyers.scoring.scorecard import Score
from luyers.scoring.suite import ENVELOPE
from luyers.scoring.table import headline, remarks, table, title

COLOURS = (BLUE, ORANGE, GREY, RED, SKY, NAVY)
SYMBOLS = ("circle", "diamond", "square", "x", "triangle-up")
COLUMNS = 2
PANEL_PX = 250


def write_score_report(scores: Sequence[Score], path: Path) -> None:
    headers, rows = table(scores)
    Page(
        title=title(scores),
        subtitle="Efficiency is the shortest distance that the rail allows, over the distance taken.",
        verdict=" ".join(map(headline, scores)),
        tiles=list(_tiles(scores)),
        notes=list(remarks(scores)),
        sections=[
            Grid("The figures", headers, rows),
            *([_chart(scores)] if scores[0].envelope else []),
            _worst(scores),
        ],
    ).write(path)


def _tiles(scores: Sequence[Score]) -> Iterator[Tile]:
    for score in scores:
        figures, whose = score.figures(), f" of {score.target}" if len(scores) > 1 else ""
        if figures["efficiency_mean"] is not None:
            worst = f"the worst stop has {figures['efficiency_min']:.3f}"
            yield Tile(f"Mean efficiency{whose}", f"{figures['efficiency_mean']:.3f}", worst)
        if len(scores) == 1:
            statuses = [promise["status"] for promise in figures["promises"]]
            broken, kept = statuses.count("broken"), statuses.count("kept")
            remark = f"{kept} kept, and {len(statuses) - kept - broken} not tested"
            yield Tile("Promises broken", f"{broken} of {len(statuses)}", remark, alarming=broken > 0)
        if len(scores) == 1 and figures["air_used_l"] is not None:
            yield Tile("Longest wheel lock", quantity(figures["max_lock_s"], "s", 2), "of a healthy train")
            yield Tile("Air used", quantity(figures["air_used_l"], "l", 0), "in a stop, on average")


def _chart(scores: Sequence[Score]) -> Chart:
    labels = list(scores[0].envelope[0])
    rows = -(-len(labels) // COLUMNS)
    figure = new_figure(PANEL_PX * rows, showlegend=len(scores) > 1)
    figure.set_subplots(rows, COLUMNS, vertical_spacing=0.3 / rows, horizontal_spacing=0.08)
    for index, label in enumerate(labels):
        panel = {"row": index // COLUMNS + 1, "col": index % COLUMNS + 1}
        for number, (score, colour, symbol) in enumerate(zip(scores, cycle(COLOURS), cycle(SYMBOLS))):
            figure.add_scatter(
                name=escape(score.target, False),
                x=[stop[label] for stop in score.envelope],
                y=score.groups[ENVELOPE.name].efficiencies,
                mode="markers",
                marker={"color": colour, "symbol": symbol, "size": 6, "opacity": 0.7},
                legendgroup=str(number),
                showlegend=not index,
                hovertemplate="%{x}: %{y:.3f}",
                **panel,
            )
        figure.update_xaxes(title=label, **panel)
        figure.update_yaxes(title=None if index % COLUMNS else "efficiency", **panel)
    figure.update_yaxes(matches="y")
    caption = (
        "Each point is a stop of the envelope. A slope shows a quantity that the controller copes with badly."
    )
    return Chart("Efficiency against each quantity", caption, figure)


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
