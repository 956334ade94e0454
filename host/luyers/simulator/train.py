"""The simulated train, as the rest of the host uses it."""

import math
from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import Any

import numpy as np

from luyers.scenario.model import Scenario
from luyers.simulator import state
from luyers.simulator.build import build_effort, build_line, build_train, build_vehicles
from luyers.simulator.compiled import Record, Records
from luyers.simulator.period import advance, observe

NOISE_BLOCK_PERIODS = 256
SETTLED_S = 0.5
ROCKING_S = 30.0  # unbraked vehicles with no resistance may rock for longer than is worth waiting
ROCKING_M_S = 0.15

Mend = Callable[[], None]  # ends a fault
Place = int | tuple[int, int]


class Simulator:
    """Give an order, then `advance` one control period; the records of `state` show the result.

    `train` and `outcome` are single records, `vehicles` has the locomotive first if there is one,
    and `wagons` is a view of the rest.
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
        self.sensors = np.zeros((len(self.wagons) + 1, state.RESERVOIR + 1), state.SENSOR)
        self.period = 0

        self._parts = np.zeros(len(self.vehicles), state.PART)
        self._effort = build_effort(scenario)
        self._orders = np.zeros(round(scenario.brake.dead_time_s / state.PERIOD_S) + 1, state.ORDER)
        self._orders["energised"] = self._orders["charge"] = True
        self._settings = np.zeros((len(self._orders), len(self.vehicles)), np.int64)
        self._spoilt: dict[tuple[str, Place], list[Any]] = {}
        self._random = np.random.default_rng(scenario.seed)
        # The reservoirs' noise has its own stream, so a seed gives the other sensors what it always did.
        self._reservoir_random = np.random.default_rng([scenario.seed, state.RESERVOIR])
        self._draws = np.empty((NOISE_BLOCK_PERIODS, *self.sensors.shape))
        self._observe()
        self.mark()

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
        return float(abs(self.outcome["stand_m"] - self.outcome["mark_m"])) if self.stopped else None

    @property
    def stop_time_s(self) -> float | None:
        return round(float(self.outcome["stand_s"] - self.outcome["mark_s"]), 2) if self.stopped else None

    @property
    def ideal_distance_m(self) -> float | None:
        """None where even the peak of adhesion cannot stop the train."""
        gone_m, speed_m_s, slowing_m_s2 = (
            float(self.outcome[key]) for key in ("ideal_m", "ideal_m_s", "ideal_m_s2")
        )
        if speed_m_s == 0:
            return abs(gone_m)
        return abs(gone_m) + speed_m_s**2 / (2 * slowing_m_s2) if slowing_m_s2 > 0 else None

    def mark(self) -> None:
        """Measure the stop from now."""
        outcome = self.outcome
        outcome["mark_s"] = outcome["stand_s"] = self.time_s
        outcome["mark_m"] = outcome["stand_m"] = outcome["position_m"]
        outcome["ideal_m"], outcome["ideal_m_s"] = 0.0, outcome["speed_m_s"]

    def order(
        self, drop_pa: float, settings: Sequence[int], magnets: bool = False, charge: bool = True
    ) -> None:
        """Work the valves for a period with no controller. A setting is cells, or under `magnets` tenths."""
        self.wagons["ordered_setting"] = settings
        train = self.train
        train["ordered"], train["ordered_charge"], train["ordered_magnets"] = True, charge, magnets
        train["ordered_drop_pa"], train["ordered_demand"] = drop_pa, float(drop_pa > 0)

    def advance(self) -> None:
        advance(
            self.trains, self.outcomes, self.vehicles, self.line, self._effort, self._orders, self._settings
        )
        self.period += 1
        self._observe()

    def set_adhesion(self, adhesion: float) -> None:
        """Of the whole line."""
        self.train["adhesion_override"] = adhesion

    def set_peak_slip(self, peak_slip: float) -> None:
        """Of the whole line."""
        self.train["peak_slip_override"] = peak_slip

    def cut_line(self, wagon: int) -> Mend:
        """Cut the electric line ahead of a wagon."""
        return self._spoil(self.trains, 0, "line_cut_at", self._index(wagon), min)

    def leak(self, wagon: int, hole_m: float) -> Mend:
        return self._spoil(self.wagons, wagon - 1, "leak_m2", math.pi / 4 * hole_m**2, sum)

    def stick_valve(self, wagon: int, how: int) -> Mend:
        return self._spoil(self.wagons, wagon - 1, "valve", how, itemgetter(-1))

    def break_sensor(self, row: int, column: int, how: int) -> Mend:
        return self._spoil(self.sensors, (row, column), "fault", how, itemgetter(-1))

    def part_behind(self, wagon: int) -> None:
        """Wagon 0 is the locomotive."""
        self.vehicles[self._index(wagon)]["parted_behind"] = True

    def _spoil(
        self, records: Records, at: Place, field: str, value: float, combine: Callable[[list[Any]], Any]
    ) -> Mend:
        """Faults on one part may overlap, and mending one leaves the others."""
        record = records[at]
        values = self._spoilt.setdefault((field, at), [record[field]])
        values.append(value)
        record[field] = combine(values)

        def mend() -> None:
            values.remove(value)
            record[field] = combine(values)

        return mend

    def _index(self, wagon: int) -> int:
        return int(self.train["first_wagon"]) + wagon - 1

    def _draw_noise(self) -> None:
        others, reservoirs = self._draws[..., : state.RESERVOIR], self._draws[..., state.RESERVOIR]
        others[:] = self._random.standard_normal(others.shape)
        reservoirs[:] = self._reservoir_random.standard_normal(reservoirs.shape)

    def _observe(self) -> None:
        if self.period % NOISE_BLOCK_PERIODS == 0:
            self._draw_noise()
        observe(self.trains, self.outcomes, self.vehicles, self._parts, self.sensors, self._draws)
