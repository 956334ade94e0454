"""The creep curve, with the time that a wheel spent at each slip."""

from typing import Any

import numpy as np
from plotly import graph_objects as go

from luyers.loop.columns import Floats, Wheel
from luyers.loop.result import Result
from luyers.railway.creep import CONTACT_STIFFNESS_N, POLACH_DRY, POLACH_WET
from luyers.railway.units import GRAVITY_M_S2, KMH_M_S, TONNE_KG
from luyers.report.peaks import picker
from luyers.report.plots import INK, ORANGE, SKY, new_figure
from luyers.simulator.outcome import LOCK_MATTERS_M_S, LOCKED_WHEEL_M_S
from luyers.simulator.state import PERIOD_S
from luyers.simulator.wheels import adhesion_share

# The axis is the logarithm of the slip in per cent. The first bar counts all that is below it too.
_BARS_PER_DECADE = 8
_BARS = np.arange(-_BARS_PER_DECADE, 2 * _BARS_PER_DECADE + 1) / _BARS_PER_DECADE
_CURVE = np.linspace(-1, 2, 121)
_TICKS_PERCENT = (0.1, 0.3, 1, 3, 10, 30, 100)
_BRAKING_BAR = 0.1
_SLOWEST_KMH = LOCK_MATTERS_M_S / KMH_M_S


class Creep:
    """Of each wheel while braked above a crawl: its time locked, and its time and grip at each slip."""

    def __init__(self, result: Result, wheels: list[Wheel]) -> None:
        self._result = result
        columns = ("slip_percent", "cylinder_bar", "adhesion_used", "adhesion", "wheel_kmh")
        names = [wheel.true(column) for column in columns for wheel in wheels]
        names += [Wheel(wheel.wagon).true("speed_kmh") for wheel in wheels]
        pick, size = picker(result.trace, names), len(wheels) * len(_BARS)
        first_bars = np.arange(len(wheels))[:, None] * len(_BARS)
        periods, shares, locked = np.zeros(size), np.zeros(size), np.zeros(len(wheels))
        for block in result.trace.blocks():
            slip, bar, used, available, wheel_kmh, speed = np.split(pick(block.T), len(columns) + 1)
            counts = (bar > _BRAKING_BAR) & (np.abs(speed) > _SLOWEST_KMH) & (available > 0)
            locked += (counts & (np.abs(wheel_kmh) < LOCKED_WHEEL_M_S / KMH_M_S)).sum(axis=1)
            steps = (np.log10(np.clip(slip, 0.1, 100)) - _BARS[0]) * _BARS_PER_DECADE
            bars = (first_bars + steps.round().astype(int))[counts]
            periods += np.bincount(bars, minlength=size)
            shares += np.bincount(bars, used[counts] / available[counts], size)
        with np.errstate(invalid="ignore"):
            self.used_percent = dict(zip(wheels, np.split(100 * shares / periods, len(wheels)), strict=True))
        self.time_s = dict(zip(wheels, np.split(periods * PERIOD_S, len(wheels)), strict=True))
        self.locked_s = dict(zip(wheels, (locked * PERIOD_S).tolist(), strict=True))
        self._take_rail_halfway()

    def curve_percent(self, wheel: Wheel) -> Floats:
        """The share of the peak at each slip, halfway along the stop."""
        scenario, speed_m_s = self._result.scenario, self.speed_kmh * KMH_M_S
        sliding_m_s = speed_m_s * 10**_CURVE / 100
        if scenario.track.creep == "parabola":
            share = getattr(adhesion_share, "py_func", adhesion_share)  # too little work to compile for
            return np.array([100 * share(each, speed_m_s, self._peak_slip) for each in sliding_m_s])
        wagon = scenario.consist[wheel.wagon - 1]
        load_n = wagon.gross_t * TONNE_KG * GRAVITY_M_S2 / (2 * wagon.axles)
        rail = POLACH_WET if scenario.track.creep == "polach-wet" else POLACH_DRY
        forces = rail.force_ratio(sliding_m_s, np.array(CONTACT_STIFFNESS_N / (load_n * speed_m_s)))
        return np.asarray(100 * forces / forces.max())

    def _take_rail_halfway(self) -> None:
        result = self._result
        x_m, first = result.trace["x_m"], min(round((result.mark_s or 0) / PERIOD_S), result.trace.rows - 1)
        row = first + int(np.abs(x_m[first:] - (x_m[first] + x_m[-1]) / 2).argmin())
        self.speed_kmh = max(abs(float(result.trace["speed_kmh"][row])), _SLOWEST_KMH)
        moved = [
            event.peak_slip for at_s, event in result.events if event.peak_slip and at_s <= row * PERIOD_S
        ]
        self._peak_slip = moved[-1] if moved else result.scenario.track.stretch_at(x_m[row]).peak_slip


def creep_figure(time_slot: int, used_slot: int, curve_slot: int) -> Any:
    """Its three traces are filled from these slots of the choice."""
    figure = new_figure(320, margin={"t": 56, "r": 50}, bargap=0.08)
    slips = {"customdata": 10**_BARS, "x": _BARS}
    at = " at %{customdata:.2g} % of slip<extra></extra>"
    figure.add_traces(
        [
            go.Bar(name="time", meta=time_slot, marker_color=SKY, hovertemplate="%{y:.2f} s" + at, **slips),
            go.Scatter(
                name="creep curve", meta=curve_slot, x=_CURVE, yaxis="y2", line_color=INK, hoverinfo="skip"
            ),
            go.Scatter(
                name="mean used",
                meta=used_slot,
                yaxis="y2",
                mode="markers",
                marker={"color": ORANGE, "size": 7},
                hovertemplate="%{y:.0f} % of the adhesion" + at,
                **slips,
            ),
        ]
    )
    figure.update_layout(
        xaxis={
            "title": "slip, %",
            "tickvals": np.log10(_TICKS_PERCENT).tolist(),
            "ticktext": [f"{tick:g}" for tick in _TICKS_PERCENT],
            "range": [-1.1, 2.1],
            "zeroline": False,
        },
        yaxis={"title": "time at that slip, s", "side": "right", "showgrid": False, "rangemode": "tozero"},
        yaxis2={"title": "% of the adhesion", "overlaying": "y", "range": [0, 105], "dtick": 25},
    )
    return figure
