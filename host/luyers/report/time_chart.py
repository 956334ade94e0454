"""The chart of a run against time: panels one above another, with the faults marked across them all."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from plotly import graph_objects as go

from luyers.loop.result import Result
from luyers.railway.equipment import POSITIONS
from luyers.report import plots
from luyers.report.page import Chart
from luyers.report.panels import Panel, stacked
from luyers.report.peaks import Peaks
from luyers.report.plots import BLUE, INK, ORANGE, RED, curve
from luyers.report.wording import describe_actions, describe_fault
from luyers.simulator.state import PERIOD_S

ACTION, FAULT, REPORT = "action", "fault", "reported"
_MARKERS = {ACTION: (INK, "circle"), FAULT: (ORANGE, "x"), REPORT: (RED, "diamond")}

LINE_PANEL_PX = 100
RAIL_PANEL_PX = 60
EVENT_ROW_PX = 22
MAX_FAULT_LINES = 40  # more would hide the panels; every fault still has its marker


@dataclass(frozen=True)
class Happening:
    """`role` is ACTION or FAULT for an event of the scenario, and REPORT for what the controller found."""

    t_s: float
    role: str
    kind: str
    details: str

    @property
    def label(self) -> str:
        return self.kind if self.role == ACTION else f"{self.role}: {self.kind}"


def happenings(result: Result) -> list[Happening]:
    found = [Happening(fault.t_s, REPORT, *describe_fault(fault)) for fault in result.summary.faults]
    scripted = [
        Happening(time_s, FAULT if kind.replace(" ", "_") == event.fault else ACTION, kind, details)
        for time_s, event in result.events
        for kind, details in describe_actions(event)
    ]
    return sorted(scripted + found, key=lambda happening: happening.t_s)


def time_chart(result: Result, peaks: Peaks) -> Chart:
    happened = happenings(result)
    panels = [*([_events_panel(happened)] if happened else []), *_panels(result, peaks)]
    figure = stacked(panels, result.summary.simulated_s)
    faults = {happening.t_s: happening.role for happening in happened if happening.role != ACTION}
    figure.layout.shapes = [
        {"type": "line", "x0": time_s, "x1": time_s, "yref": "paper", "y0": 0, "y1": 1}
        | {"line": {"color": _MARKERS[role][0], "width": 1.5, "dash": "dot"}}
        for time_s, role in list(faults.items())[:MAX_FAULT_LINES]
    ]
    caption = f"{plots.MAP_CAPTION} Drag to zoom; double-click to go back."
    if peaks.span_s > PERIOD_S:
        caption += f" Each point is the extreme of {peaks.span_s:g} s."
    return Chart("The run against time", caption, figure)


def _events_panel(happened: list[Happening]) -> Panel:
    labels = list(dict.fromkeys(happening.label for happening in happened))
    traces = [
        go.Scatter(
            x=[happening.t_s for happening in own],
            y=[happening.label for happening in own],
            text=[happening.details for happening in own],
            mode="markers",
            marker={"color": colour, "symbol": symbol, "size": 11},
            cliponaxis=False,
            hovertemplate="%{x:,.2f} s, %{y} %{text}<extra></extra>",
        )
        for role, (colour, symbol) in _MARKERS.items()
        if (own := [happening for happening in happened if happening.role == role])
    ]
    axis = {"categoryarray": labels, "range": [len(labels) - 0.5, -0.5], "dtick": 1, "ticklabelstandoff": 8}
    return Panel("Events and faults", EVENT_ROW_PX * len(labels), traces, axis)


def _panels(result: Result, peaks: Peaks) -> list[Panel]:
    def line(name: str, column: str, colour: str = BLUE, **style: Any) -> Any:
        kept = peaks.line(column)
        return curve(name, kept.t_s, kept.values, colour, **style)

    wagons = len(result.scenario.consist)
    map_px = min(max(14 * wagons, 120), 220)
    pipes = [line("front", "pipe_bar"), line("rear", "tail_pipe_bar", ORANGE, dash="dot")]
    position = line("position", "position", shape="hv")
    panels = [
        Panel("Speed", LINE_PANEL_PX, [line("speed", "speed_kmh")], {"title": "km/h", "rangemode": "tozero"}),
        Panel(
            "Brake position",
            LINE_PANEL_PX,
            [position],
            {"title": "position", "range": [-1, POSITIONS + 1], "tickvals": [0, 5, 10, POSITIONS]},
        ),
        Panel("Brake pipe pressure", LINE_PANEL_PX, pipes, _pipe_axis(result, pipes)),
        *(
            Panel(
                kind.title, map_px, [plots.heatmap(peaks, kind, axis)], plots.wagon_axis(wagons, map_px), kind
            )
            for kind, axis in ((plots.PRESSURE_MAP, "coloraxis"), (plots.SLIP_MAP, "coloraxis2"))
        ),
    ]
    if np.ptp((rail := line("adhesion", "adhesion", shape="hv")).y):
        panels.insert(1, Panel("Adhesion under the head", RAIL_PANEL_PX, [rail], {"rangemode": "tozero"}))
    if wagons > 1 or result.scenario.locomotive:
        panels.append(Panel("Coupling forces", 130, _coupling_curves(peaks), {"title": "kN"}))
    return panels


def _pipe_axis(result: Result, pipes: list[Any]) -> dict[str, Any]:
    """At least a full application is in view, so that a ripple does not look like one."""
    running_bar = result.scenario.air.pipe_bar
    lowest_bar = min(running_bar - 1, *(float(pipe.y.min()) for pipe in pipes))
    highest_bar = max(running_bar, *(float(pipe.y.max()) for pipe in pipes))
    spare_bar = 0.08 * (highest_bar - lowest_bar)
    return {"title": "bar", "range": [lowest_bar - spare_bar, highest_bar + spare_bar]}


def _coupling_curves(peaks: Peaks) -> list[Any]:
    curves = []
    for name, colour, sign, forces_kn in (
        ("greatest pull", BLUE, 1, peaks.highs("coupler_kn")),
        ("greatest push", ORANGE, -1, peaks.lows("coupler_kn")),
    ):
        along_kn = np.maximum(sign * forces_kn, 0)
        curves.append(
            curve(name, peaks.middles_s, sign * along_kn.max(axis=0), colour, width=1.5).update(
                customdata=along_kn.argmax(axis=0) + 1,
                hovertemplate="%{y:,.1f} kN at %{x:,.2f} s, ahead of wagon %{customdata}",
            )
        )
    return curves
