"""The columns of the trace: their names, and the compiled code that fills a row in the same order."""

import math
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from luyers.railway.units import BAR_PA, GRAVITY_M_S2, KMH_M_S, TONNE_KG
from luyers.simulator import compiled as simulator
from luyers.simulator.axles import Axles
from luyers.simulator.compiled import Record
from luyers.simulator.line import adhesion_of
from luyers.simulator.period import Arrays
from luyers.simulator.state import FULL_PULSE, LOAD, PERIOD_S, PRESSURE, RESERVOIR, SPEED
from luyers_fw.protocol import CAB_ACKNOWLEDGE, CAB_HANDLE_MASK
from luyers_hil.building.compiler import Compiler

compiled = Compiler([*simulator.SOURCES, Path(__file__)])

Floats = NDArray[np.float64]
# True keeps the true values, "report" adds the adhesion and the commands, and "full" the readings too.
Keep = bool | Literal["report", "full"]

# Each column, with its decimals in a CSV file.
FIRST_COLUMNS = {"t_s": 2, "x_m": 4, "speed_kmh": 4, "position": 0, "pipe_bar": 4}
WAGON_COLUMNS = {"cylinder_bar": 5, "wheel_kmh": 3, "cells": 0, "slip_kmh": 3, "coupler_kn": 2}
LAST_COLUMNS = {"tail_pipe_bar": 4, "main_reservoir_bar": 4, "adhesion": 3, "throttle": 2}
AXLE_COLUMNS = {"wheel_kmh": 3, "cylinder_bar": 5, "load_kn": 3}
RAIL_COLUMNS = {"adhesion": 4, "adhesion_used": 4}
_READINGS = {"handle": 0, "acknowledge": 0, "speed_kmh": 3, "pipe_bar": 4, "line_whole": 0, "answering": 0}
_WAGON_READINGS = {"wheel_kmh": 3, "cylinder_bar": 4, "reservoir_bar": 4, "load_t": 2}
_AXLE_READINGS = {"axle_kmh": 3, "axle_cylinder_bar": 4}


class Wheel(NamedTuple):
    """A wagon, or one of its axles. Both count from 1."""

    wagon: int
    axle: int | None = None

    def true(self, name: str) -> str:
        """The name of one of its columns, such as `w1_a2_wheel_kmh`."""
        return f"w{self.wagon}_a{self.axle}_{name}" if self.axle else f"w{self.wagon}_{name}"

    def of(self, name: str) -> str:
        """Its column of a reading, a command or a signal, such as `signal.slip.w1.a2`."""
        return f"{name}.w{self.wagon}.a{self.axle}" if self.axle else f"{name}.w{self.wagon}"

    def __str__(self) -> str:
        return f"wagon {self.wagon}, axle {self.axle}" if self.axle else f"wagon {self.wagon}"


def columns(wagons: list[Wheel], axles: list[Wheel], keep: Keep) -> dict[str, int]:
    def true(wheels: list[Wheel], names: dict[str, int]) -> dict[str, int]:
        return {wheel.true(name): places for wheel in wheels for name, places in names.items()}

    def of(wheels: list[Wheel], kind: str, names: dict[str, int]) -> dict[str, int]:
        return {wheel.of(f"{kind}.{name}"): places for wheel in wheels for name, places in names.items()}

    found = FIRST_COLUMNS | true(wagons, WAGON_COLUMNS) | LAST_COLUMNS | true(axles, AXLE_COLUMNS)
    if keep in ("report", "full"):
        found |= true(wagons + axles, RAIL_COLUMNS) | {"command.drop_bar": 4, "command.charge": 0}
        found |= of(wagons, "command", {"valves": 1}) | of(axles, "command", {"axle_valves": 1})
    if keep == "full":
        found |= of(wagons, "command", {"cells": 0})
        found |= {f"reading.{name}": places for name, places in _READINGS.items()}
        found |= of(wagons, "reading", _WAGON_READINGS) | of(axles, "reading", _AXLE_READINGS)
    return found


class Rows(NamedTuple):
    block: Floats  # it has no rows if the trace is not kept
    used: NDArray[np.int64]  # one number


@compiled
def _write_axles(row: Floats, at: int, axles: Axles | None) -> int:
    if axles is None:
        return at
    for axle in axles.records:
        row[at] = axle.wheel_m_s / KMH_M_S
        row[at + 1] = axle.cylinder_pa / BAR_PA
        row[at + 2] = axle.load_n / 1e3
        at += 3
    return at


@compiled
def _write_truth(row: Floats, position: int, arrays: Arrays) -> int:
    train, outcome, vehicles, line = arrays.trains[0], arrays.outcomes[0], arrays.vehicles, arrays.line
    row[0] = round(train.period * PERIOD_S, 2)
    row[1] = outcome.position_m
    row[2] = outcome.speed_m_s / KMH_M_S
    row[3] = position
    row[4] = vehicles[0].pipe_pa / BAR_PA
    at = 5
    for index in range(train.first_wagon, len(vehicles)):
        wagon = vehicles[index]
        row[at] = wagon.cylinder_pa / BAR_PA
        row[at + 1] = wagon.wheel_m_s / KMH_M_S
        row[at + 2] = wagon.open_cells
        row[at + 3] = abs(wagon.speed_m_s - wagon.wheel_m_s) / KMH_M_S
        row[at + 4] = vehicles[index - 1].coupler_n / 1e3 if index else 0.0  # ahead of the wagon
        at += 5
    row[at] = vehicles[len(vehicles) - 1].pipe_pa / BAR_PA
    row[at + 1] = train.main_pa / BAR_PA
    row[at + 2] = adhesion_of(train, line[vehicles[0].stretch])
    row[at + 3] = train.throttle
    return _write_axles(row, at + 4, arrays.axles)


@compiled
def _write_rail(row: Floats, at: int, arrays: Arrays, axles: Axles | None) -> int:
    """Of the period that has just ended, so there is none in the first row."""
    train, vehicles = arrays.trains[0], arrays.vehicles
    axle_at: int = at + 2 * (len(vehicles) - train.first_wagon)
    for wagon in vehicles[train.first_wagon :]:
        grip_n, rail_n = (0.0, 0.0) if wagon.valved_axles else (wagon.grip_n, abs(wagon.rail_n))
        if axles is not None:
            for axle in axles.records[wagon.first_axle : wagon.first_axle + wagon.valved_axles]:
                row[axle_at] = axle.grip_n / axle.load_n if train.period else math.nan
                row[axle_at + 1] = abs(axle.rail_n) / axle.load_n
                grip_n, rail_n, axle_at = grip_n + axle.grip_n, rail_n + abs(axle.rail_n), axle_at + 2
        load_n = wagon.mass_kg * GRAVITY_M_S2 * arrays.line[wagon.stretch].cosine
        row[at], row[at + 1] = grip_n / load_n if train.period else math.nan, rail_n / load_n
        at += 2
    return axle_at


@compiled
def _if(given: bool, value: float) -> float:
    return value if given else math.nan


@compiled
def _write_commands(row: Floats, at: int, arrays: Arrays, axles: Axles | None) -> int:
    """As they have come over the link. A period in which none came has NaN."""
    train: Record = arrays.trains[0]
    came = train.ordered != 0
    row[at], row[at + 1] = _if(came, train.ordered_drop_pa / BAR_PA), _if(came, 1.0 * train.ordered_charge)
    at += 2
    for wagon in arrays.vehicles[train.first_wagon :]:
        row[at] = _if(came and train.ordered_magnets != 0, wagon.ordered_setting / FULL_PULSE)
        at += 1
    if axles is not None:
        for axle in axles.records:
            row[at] = _if(came, axle.ordered_setting / FULL_PULSE)
            at += 1
    return at


@compiled
def _write_readings(row: Floats, at: int, cab: int, arrays: Arrays, axles: Axles | None) -> None:
    """As the sensors give them to the link, after the one command that no report shows."""
    train, sensors = arrays.trains[0], arrays.sensors
    wagons = arrays.vehicles[train.first_wagon :]
    for wagon in wagons:
        row[at] = _if(train.ordered != 0 and not train.ordered_magnets, 1.0 * wagon.ordered_setting)
        at += 1
    row[at], row[at + 1] = cab & CAB_HANDLE_MASK, cab & CAB_ACKNOWLEDGE != 0
    row[at + 2] = sensors[0, SPEED].value / KMH_M_S
    row[at + 3] = _if(train.answering == len(wagons), sensors[0, PRESSURE].value / BAR_PA)
    row[at + 4], row[at + 5] = train.line_whole, train.answering
    at += 6
    axle_at = at + 4 * len(wagons)
    for number in range(1, len(wagons) + 1):
        answers, wagon = number <= train.answering, wagons[number - 1]
        row[at] = _if(answers, sensors[number, SPEED].value / KMH_M_S)
        row[at + 1] = _if(answers, sensors[number, PRESSURE].value / BAR_PA)
        row[at + 2] = _if(answers, sensors[number, RESERVOIR].value / BAR_PA)
        row[at + 3] = _if(answers, sensors[number, LOAD].value / TONNE_KG)
        at += 4
        if axles is not None:
            for index in range(wagon.first_axle, wagon.first_axle + wagon.valved_axles):
                row[axle_at] = _if(answers, axles.sensors[index, SPEED].value / KMH_M_S)
                row[axle_at + 1] = _if(answers, axles.sensors[index, PRESSURE].value / BAR_PA)
                axle_at += 2


@compiled
def write_row(rows: Rows, position: int, cab: int, arrays: Arrays) -> None:
    """Add the present state, as far as the block is wide. `Trace.make_room` says how often it may."""
    if not len(rows.block):
        return
    row = rows.block[rows.used[0]]
    rows.used[0] += 1
    at = _write_truth(row, position, arrays)
    if at < len(row):
        at = _write_commands(row, _write_rail(row, at, arrays, arrays.axles), arrays, arrays.axles)
    if at < len(row):
        _write_readings(row, at, cab, arrays, arrays.axles)
