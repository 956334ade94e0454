"""The report of `luyers tune`: the values, the scores before and after, and what each trial reached."""

from html import escape
from pathlib import Path
from typing import Any

from luyers.report.page import Chart, Grid, Page, Tile
from luyers.report.plots import BLUE, GREY, ORANGE, new_figure
from luyers.scoring.report import grids
from luyers.scoring.table import remarks
from luyers.tuning.outcome import Outcome
from luyers.tuning.search import times_broken

PANEL_PX = 260


def write_tuning_report(outcome: Outcome, path: Path) -> None:
    assert outcome.before and outcome.after
    before, after = outcome.before.figures(), outcome.after.figures()
    broken = times_broken(after)
    tiles = [Tile("Promises broken", f"{broken} times", f"{times_broken(before)} before", broken > 0)]
    sections: list[Chart | Grid] = [Grid("The parameters", *outcome.parameters())]
    if after["efficiency_mean"] is not None:
        was = f"{before['efficiency_mean']:.3f} before"
        tiles.insert(0, Tile("Mean efficiency", f"{after['efficiency_mean']:.3f}", was))
        caption = (
            "Each point is a trial, on the first few stops, which all of them made. "
            "A flat top shows a parameter whose exact value matters little."
        )
        sections.append(Chart("Efficiency against each parameter", caption, _trials(outcome)))
    Page(
        title=outcome.title,
        subtitle="Efficiency is the shortest distance that the rail allows, over the distance taken.",
        verdict=outcome.headline,
        tiles=tiles,
        warnings=list(outcome.warnings()),
        notes=[outcome.advice, *remarks([outcome.after])],
        sections=[*sections, *grids("The scores on unseen stops", *outcome.scores())],
    ).write(path)


def _trials(outcome: Outcome) -> Any:
    ranges, best, attempts = outcome.subject.ranges, outcome.best, outcome.attempts
    assert best
    kinds = (
        ("a trial", [one for one in attempts if one.broken <= best.broken], BLUE, "circle", 8),
        ("broke more promises", [one for one in attempts if one.broken > best.broken], GREY, "x", 8),
        ("the best", [best], ORANGE, "star", 16),
    )
    figure = new_figure(PANEL_PX * len(ranges))
    figure.set_subplots(len(ranges), 1, vertical_spacing=0.32 / len(ranges))
    for row, (name, span) in enumerate(ranges.items(), 1):
        for label, shown, colour, symbol, size in kinds:
            figure.add_scatter(
                name=label,
                x=[one.params[name] for one in shown],
                y=[one.efficiency_mean for one in shown],
                mode="markers",
                marker={"color": colour, "symbol": symbol, "size": size},
                legendgroup=label,
                showlegend=row == 1,
                hovertemplate="%{x}: %{y:.3f}",
                row=row,
                col=1,
            )
        scale = {"type": "log", "dtick": "D2", "minorloglabels": "complete"} if span.logarithmic else {}
        figure.update_xaxes(title=escape(name, False), row=row, col=1, **scale)
    return figure.update_yaxes(title="mean efficiency")
