"""What is plotted of one wagon or axle against time."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import cycle
from typing import Any

from luyers.loop.columns import Wheel
from luyers.loop.result import Result
from luyers.loop.trace import Trace
from luyers.report.page import Chart
from luyers.report.panels import Panel, stacked
from luyers.report.peaks import Peaks, rows_per_span
from luyers.report.plots import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, curve

SPANS = 600
_AXLE_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED)


@dataclass(frozen=True)
class Series:
    """`column` gives its column for the wheel that is shown. If the trace has none such, it is left out."""

    name: str
    colour: str
    column: Callable[[Wheel], str | None]
    style: Mapping[str, Any] = field(default_factory=dict)
    axle: int | None = None  # if it is one of several axles that are shown together


@dataclass(frozen=True)
class Plot:
    title: str
    height_px: int
    series: list[Series]
    axis: dict[str, Any]


def axles_chart(result: Result, wagon: int = 1, heading: str = "The axles", caption: str = "") -> Chart:
    """A vehicle's speed and its axles' in one plot, with their cylinders' pressures below."""
    trace = result.trace
    axles = sum(axle.wagon == wagon for axle in trace.axles)
    wheel, shown = Wheel(wagon, 1 if axles else None), speed_plots(axles)
    names = [name for plot in shown for series in plot.series if (name := series.column(wheel))]
    peaks = Peaks(trace, rows_per_span(trace.rows, SPANS), names)

    def drawn(plot: Plot) -> list[Any]:
        lines = [(series, peaks.line(name)) for series in plot.series if (name := series.column(wheel))]
        return [curve(each.name, line.t_s, line.values, each.colour, **each.style) for each, line in lines]

    panels = [Panel(plot.title, plot.height_px, drawn(plot), plot.axis) for plot in shown]
    return Chart(heading, caption, stacked(panels, result.summary.simulated_s))


def speed_plots(most_axles: int) -> list[Plot]:
    """The speeds, and then the pressures."""

    def of_wheels(name: str, column: str) -> list[Series]:
        def of_axle(axle: int, colour: str) -> Series:
            return Series(
                f"axle {axle}" if axle == 1 else str(axle),
                colour,
                lambda wheel: Wheel(wheel.wagon, axle).true(column),
                {"width": 1.5},
                axle,
            )

        whole = Series(name, BLUE, lambda wheel: None if wheel.axle else wheel.true(column))
        return [whole, *map(of_axle, range(1, most_axles + 1), cycle(_AXLE_COLOURS))]

    vehicle = Series("vehicle", INK, lambda wheel: Wheel(wheel.wagon).true("speed_kmh"), {"width": 3})
    supply = Series(
        "supply", GREY, lambda wheel: Wheel(wheel.wagon).true("cylinder_bar") if wheel.axle else None
    )
    speeds, pressures = of_wheels("wheels", "wheel_kmh"), of_wheels("cylinder", "cylinder_bar")
    return [
        Plot("Speed", 220, [vehicle, *speeds], {"title": "km/h", "rangemode": "tozero"}),
        Plot("Cylinder pressure", 130, [supply, *pressures], {"title": "bar", "rangemode": "tozero"}),
    ]


def control_plots() -> list[Plot]:
    """What the controller asked for, and what came of it at the rail."""
    stepped = {"shape": "hv", "width": 1}
    magnets = Series("magnet valves", BLUE, lambda wheel: Wheel(wheel.wagon).of("command.valves"), stepped)
    dump = Series("dump valve", RED, lambda wheel: wheel.of("command.axle_valves"), stepped)
    drop = Series("drop", BLUE, lambda _: "command.drop_bar", {"shape": "hv"})
    available = Series("available", INK, lambda wheel: wheel.true("adhesion"), {"dash": "dot"})
    used = Series("used", BLUE, lambda wheel: wheel.true("adhesion_used"), {"width": 1.5})
    valve_axis = {"range": [-1.15, 1.15], "tickvals": [-1, 0, 1], "ticktext": ["vent", "hold", "fill"]}
    return [
        Plot("Valve command", 90, [magnets, dump], valve_axis),
        Plot("Commanded drop in the brake pipe", 70, [drop], {"title": "bar", "rangemode": "tozero"}),
        Plot("Adhesion", 130, [available, used], {"rangemode": "tozero"}),
    ]


def signal_plots(trace: Trace) -> list[Plot]:
    """One for each signal, of which the chosen wagon or axle is shown."""

    def plot(name: str) -> Plot:
        def column(wheel: Wheel) -> str | None:
            whole = f"signal.{name}"
            nearest_first = wheel.of(whole), Wheel(wheel.wagon).of(whole), whole
            return next((each for each in nearest_first if each in trace), None)

        series = Series(name, PURPLE, column, {"width": 1.5})
        return Plot(f"Signal: {name}", 90, [series], {"title": trace.signals.units.get(name, "")})

    return [plot(name) for name in dict.fromkeys(column.split(".")[1] for column in trace.signals.indexes)]
