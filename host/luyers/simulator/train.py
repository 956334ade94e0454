"""The simulated train, as the rest of the host uses it."""

import math
from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import Any

import numpy as np

from luyers.scenario.model import Scenario
from luyers.simulator import state
from luyers.simulator.build import (
    build_effort,
    build_line,
    build_orders,
    build_sensors,
    build_train,
    build_vehicles,
    start_speed_sensors,
)
from luyers.simulator.build_axles import build_axles
from luyers.simulator.compiled import Record, Records
from luyers.simulator.ideal import IdealStop, ideal_stop
from luyers.simulator.period import Arrays, observe, run_period
from luyers.simulator.polach import SHARES

NOISE_BLOCK_PERIODS = 256
SETTLED_S = 0.5
ROCKING_S = 30.0  # unbraked vehicles with no resistance may rock for longer than is worth waiting
ROCKING_M_S = 0.15
DRAGGED_MASS_FACTOR = 1e12  # no force changes the speed of a body so heavy
# Each has a random stream of its own, so that it shifts no other's draws.
_RESERVOIRS, _AXLES, _WHEEL_ANGLES = state.RESERVOIR, 4, 5

Mend = Callable[[], None]  # ends a fault
Place = int | tuple[int, int]


class Simulator:
    """Give an order, then `advance` one control period; the records of `state` show the result.

    `train` and `outcome` are single records, `vehicles` has the locomotive first if there is one,
    and `wagons` is a view of the rest. `axles` has those with dump valves, from the front.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.vehicles = build_vehicles(scenario)
        self.trains = build_train(scenario, self.vehicles)
        self.train: Record = self.trains[0]
        self.wagons = self.vehicles[self.train["first_wagon"] :]
        self.line = build_line(scenario)
        self.outcomes = np.zeros(1, state.OUTCOME)
        self.outcome: Record = self.outcomes[0]
        self.outcome["min_reservoir_pa"] = self.train["running_pa"]
        self.sensors = build_sensors(scenario)
        orders = build_orders(scenario)
        axles = build_axles(scenario, self.vehicles, len(orders), NOISE_BLOCK_PERIODS)
        self.axles = axles.records if axles else np.zeros(0, state.AXLE)
        angles = np.random.default_rng([scenario.seed, _WHEEL_ANGLES])
        for sensors in (self.sensors, axles.sensors) if axles else (self.sensors,):
            start_speed_sensors(sensors[:, state.SPEED], self.train, angles.random(len(sensors)))
        self.arrays = Arrays(
            trains=self.trains,
            outcomes=self.outcomes,
            vehicles=self.vehicles,
            parts=np.zeros(len(self.vehicles), state.PART),
            line=self.line,
            creep=SHARES,
            effort=build_effort(scenario),
            dynamic_brake=build_effort(scenario, braking=True),
            orders=orders,
            settings=np.zeros((len(orders), len(self.vehicles)), np.int64),
            sensors=self.sensors,
            draws=np.empty((NOISE_BLOCK_PERIODS, len(self.sensors), state.RESERVOIR)),
            reservoir_draws=np.empty((NOISE_BLOCK_PERIODS, len(self.sensors))),
            axles=axles,
        )

        self._periods = self.trains["period"]
        self._adhesions: list[tuple[int, float]] = []
        self._spoilt: dict[tuple[int, str, Place], list[Any]] = {}
        self._random = np.random.default_rng(scenario.seed)
        self._reservoir_random = np.random.default_rng([scenario.seed, _RESERVOIRS])
        self._axle_random = np.random.default_rng([scenario.seed, _AXLES])
        self._last_drawn_period = -1
        self._draw_block()
        observe(self.arrays)
        self.mark()

    @property
    def period(self) -> int:
        period: int = self._periods.item()
        return period

    @property
    def time_s(self) -> float:
        return round(self.period * state.PERIOD_S, 2)

    @property
    def head_m(self) -> float:
        return float(self.train["start_m"] + self.vehicles[0]["moved_m"])

    @property
    def stopped(self) -> bool:
        return bool(self.outcome["standing"] and self.outcome["fastest_part_m_s"] < ROCKING_M_S)

    @property
    def settled(self) -> bool:
        """Stopped, and with nothing more to see."""
        outcome = self.outcome
        return self.stopped and bool(
            outcome["still_s"] >= SETTLED_S or self.time_s - outcome["stand_s"] > ROCKING_S
        )

    @property
    def stop_distance_m(self) -> float | None:
        """The furthest that any part of the train got from the mark."""
        return float(self.outcome["furthest_m"]) if self.stopped else None

    @property
    def stop_time_s(self) -> float | None:
        return round(float(self.outcome["stand_s"] - self.outcome["mark_s"]), 2) if self.stopped else None

    @property
    def slide_energy_j(self) -> float:
        """The heat made between wheel and rail, at the worst axle."""
        heats_j = self.vehicles["rail_heat_j"] / self.vehicles["axles"]
        return float(np.append(heats_j, self.axles["rail_heat_j"]).max())

    @property
    def valve_openings_per_s(self) -> float:
        """While the train has moved since the mark, as a mean over the braked wheels that have valves."""
        wheels = self.wagons["has_magnets"] @ np.maximum(self.wagons["valved_axles"], 1)
        wheel_s = wheels * self.outcome["moving_periods"] * state.PERIOD_S
        return float(self.outcome["openings"] / wheel_s) if wheel_s else 0.0

    def ideal_stop(self) -> IdealStop | None:
        """The shortest stop that the rail allowed from the mark, or None if it allowed none."""
        parted = np.flatnonzero(self.vehicles["parted_behind"])
        partings = [(int(self.vehicles[index]["parted_period"]), int(index)) for index in parted]
        return ideal_stop(self._at_mark, self.line, self.arrays.axles, self._adhesions, partings, self.period)

    def mark(self) -> None:
        """Measure the stop from now."""
        self.outcome["mark_s"] = self.outcome["stand_s"] = self.time_s
        self.outcome["furthest_m"] = self.outcome["moving_periods"] = self.outcome["openings"] = 0
        self.vehicles["marked_m"] = self.vehicles["moved_m"]
        for field in state.LOSS_FLOATS.split():
            self.vehicles[field] = self.axles[field] = 0.0
        self._at_mark = self.trains.copy(), self.vehicles.copy()

    def order(
        self, drop_pa: float, settings: Sequence[int], magnets: bool = False, charge: bool = True
    ) -> None:
        """Work the valves for a period with no controller. A setting is cells, or under `magnets` tenths."""
        self.wagons["ordered_setting"] = settings
        train = self.train
        train["ordered"], train["ordered_charge"], train["ordered_magnets"] = True, charge, magnets
        train["ordered_drop_pa"], train["ordered_demand"] = drop_pa, float(drop_pa > 0)

    def draw_noise(self) -> int:
        """Have the next period's noise ready. Returns how many periods may run before the next call."""
        period = self.period
        if period == self._last_drawn_period:
            self._draw_block()
        return self._last_drawn_period - period

    def advance(self) -> None:
        self.draw_noise()
        run_period(self.arrays)

    def set_adhesion(self, adhesion: float) -> None:
        """Of the whole line."""
        self.train["adhesion_override"] = adhesion
        self._adhesions.append((self.period, adhesion))

    def set_peak_slip(self, peak_slip: float) -> None:
        """Of the whole line."""
        self.train["peak_slip_override"] = peak_slip

    def drag(self, dragged: bool) -> None:
        """Keep every vehicle at its speed, or let it go."""
        mass_kg = self.vehicles["mass_kg"] * (DRAGGED_MASS_FACTOR if dragged else 1.0)
        self.vehicles["body_m_s_n"] = self.train["step_s"] / mass_kg

    def cut_line(self, wagon: int) -> Mend:
        """Cut the electric line ahead of a wagon."""
        return self._spoil(self.trains, 0, "line_cut_at", self._index(wagon), min)

    def leak(self, wagon: int, hole_m: float) -> Mend:
        return self._spoil(self.wagons, wagon - 1, "leak_m2", math.pi / 4 * hole_m**2, sum)

    def stick_valve(self, wagon: int, how: int, axle: int | None = None) -> Mend:
        """The wagon's own, or one axle's dump valve."""
        records, at = (self.axles, self._axles_of(wagon)[axle - 1]) if axle else (self.wagons, wagon - 1)
        return self._spoil(records, at, "valve", how, itemgetter(-1))

    def break_sensor(self, row: int, column: int, how: int, axle: int | None = None) -> Mend:
        """A wagon with axle valves has no speed sensor of its own, so with no axle all of theirs break."""
        sensors, rows = self.sensors, range(row, row + 1)
        if self.arrays.axles and row and self._axles_of(row) and (axle or column == state.SPEED):
            sensors, rows = self.arrays.axles.sensors, self._axles_of(row)
            rows = rows[axle - 1 : axle] if axle else rows
        mends = [self._spoil(sensors, (each, column), "fault", how, itemgetter(-1)) for each in rows]

        def mend_all() -> None:
            for mend in mends:
                mend()

        return mend_all

    def part_behind(self, wagon: int) -> None:
        """Wagon 0 is the locomotive."""
        vehicle = self.vehicles[self._index(wagon)]
        if not vehicle["parted_behind"]:
            vehicle["parted_behind"], vehicle["parted_period"] = True, self.period

    def _spoil(
        self, records: Records, at: Place, field: str, value: float, combine: Callable[[list[Any]], Any]
    ) -> Mend:
        """Faults on one part may overlap, and mending one leaves the others."""
        record = records[at]
        values = self._spoilt.setdefault((id(records), field, at), [record[field]])
        values.append(value)
        record[field] = combine(values)

        def mend() -> None:
            values.remove(value)
            record[field] = combine(values)

        return mend

    def _index(self, wagon: int) -> int:
        return int(self.train["first_wagon"]) + wagon - 1

    def _axles_of(self, wagon: int) -> range:
        first, count = (int(self.wagons[wagon - 1][field]) for field in ("first_axle", "valved_axles"))
        return range(first, first + count)

    def _draw_block(self) -> None:
        self._random.standard_normal(out=self.arrays.draws)
        self._reservoir_random.standard_normal(out=self.arrays.reservoir_draws)
        if self.arrays.axles:
            self._axle_random.standard_normal(out=self.arrays.axles.draws)
        self._last_drawn_period += NOISE_BLOCK_PERIODS
