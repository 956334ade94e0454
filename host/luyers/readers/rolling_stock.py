"""Makes railtoolkit vehicles into wagons and a locomotive, and says what it assumed on the way."""

import math
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from luyers.errors import InputError
from luyers.files.limits import MAX_NEIGHBOURS
from luyers.files.spelling import suggestion
from luyers.railway.resistance import OWN_RESISTANCE_KMH
from luyers.railway.uic import MAX_AXLE_T
from luyers.railway.units import GRAVITY_M_S2, TONNE_KG
from luyers.readers.notes import note
from luyers.readers.railtoolkit import RollingStock, Vehicle, choose, parse_railtoolkit
from luyers.readers.source import SUFFIXES
from luyers.readers.yaml import read_yaml
from luyers.scenario.checking import Model, quoted, validated
from luyers.scenario.table import MAX_ADHESION, MIN_ADHESION
from luyers.scenario.train import MAX_ROTATING_KG, MIN_ROTATING_KG, OWN_RESISTANCE_KEYS, Locomotive, Wagon

_LONGEST_TWO_AXLE_M = 16.0
_TONNE_N = TONNE_KG * GRAVITY_M_S2
# As in TrainRuns.jl.
_HEAD_WIND_KMH = 15.0
_USUAL_ADHESION = 0.2


def read_formation(path: Path, train_id: str | None) -> list[Vehicle]:
    """A train's vehicles from the front."""
    stock = parse_railtoolkit(read_yaml(path), path, RollingStock)
    vehicles = {vehicle.id: vehicle for vehicle in stock.vehicles or []}
    if not stock.trains:
        if train_id is not None:
            raise InputError(f"{path}: it holds vehicles but no train; remove `train`")
        note("The file has no train, so one of each vehicle is taken, as listed.")
        return list(vehicles.values())
    formation = choose(stock.trains, train_id, "train", path).formation
    absent = [vehicle_id for vehicle_id in dict.fromkeys(formation) if vehicle_id not in vehicles]
    neighbours = _neighbours(path) if absent else []
    for vehicle_id in absent:
        found = [(name, vehicle) for name, vehicle in neighbours if vehicle.id == vehicle_id]
        place = f"{path}: formation: the vehicle {quoted(vehicle_id)}"
        if not found:
            other = f", or else {suggestion(vehicle_id, vehicles)}" if vehicles else ""
            raise InputError(
                f"{place} is neither in this file nor in one beside it; add it under vehicles{other}"
            )
        for name, vehicle in found:
            if vehicle != found[0][1]:
                raise InputError(f"{place} differs between {found[0][0]} and {name}; add it under vehicles")
        name, vehicles[vehicle_id] = found[0]
        note(f"The vehicle {quoted(vehicle_id)} is that of {name}, in the same folder.")
    return [vehicles[vehicle_id] for vehicle_id in formation]


def _neighbours(path: Path) -> list[tuple[str, Vehicle]]:
    """The format lets a train and its vehicles stand in separate files."""
    files = [file for file in path.parent.glob("*") if file.suffix.lower() in SUFFIXES and file.is_file()]
    found = []
    for file in sorted(files)[:MAX_NEIGHBOURS]:
        with suppress(InputError):  # some other kind of file
            stock = parse_railtoolkit(read_yaml(file), file, RollingStock)
            found += [(file.name, vehicle) for vehicle in stock.vehicles or []]
    return found


@dataclass
class Conversion:
    path: Path
    obstacles: list[str]  # it adds why a vehicle cannot be simulated

    def wagons(self, formation: list[Vehicle], load_share: float | None) -> list[Wagon]:
        carriers = [vehicle for vehicle in formation if vehicle.vehicle_type != "traction unit"]
        if not carriers:
            return []
        if load_share is None:
            load_share = 1.0
            note("Every wagon is fully loaded; load_share sets another load.")
        note("Every wagon has the scenario's brake, since the format has no brake fields.")
        note(
            f"Axles come in pairs, carry at most {MAX_AXLE_T:g} t each, and are four or more "
            f"under a vehicle of over {_LONGEST_TWO_AXLE_M:g} m, since the format does not count them."
        )
        if any(vehicle.vehicle_type == "multiple unit" for vehicle in carriers):
            note("A multiple unit runs as a wagon, without its tractive effort.")
        return [self._wagon(vehicle, len(list(alike)), load_share) for vehicle, alike in groupby(carriers)]

    def locomotive(self, formation: list[Vehicle]) -> Locomotive | None:
        units = [vehicle for vehicle in formation if vehicle.vehicle_type == "traction unit"]
        if not units:
            return None
        note("The locomotive is braked, with the default shoe force.")
        if len(units) > 1 or formation[0] != units[0]:
            note("The traction units are joined into one locomotive at the head.")
        if not all(unit.tractive_effort for unit in units):
            note(f"A unit with no tractive_effort pulls {_USUAL_ADHESION} of its driving weight.")
        curves = [
            sorted(unit.tractive_effort or [[0.0, _USUAL_ADHESION * _driving_t(unit) * _TONNE_N]])
            for unit in units
        ]
        speeds_kmh = sorted({speed_kmh for curve in curves for speed_kmh, _ in curve})
        effort = [[speed, sum(_effort_n(curve, speed) for curve in curves) / 1000] for speed in speeds_kmh]
        mass_t = sum(unit.mass for unit in units)
        # The format has no adhesion: its effort is what the unit achieves, with sand if need be.
        needed = max(effort_kn for _, effort_kn in effort) * 1000 / (mass_t * _TONNE_N)
        sanded = min(max(math.ceil(round(100 * needed, 6)) / 100, MIN_ADHESION), MAX_ADHESION)
        note(f"With sand, the locomotive pulls at the adhesion that its effort needs, {sanded:g}.")
        values = {"mass_t": mass_t, "tractive_effort_kn": effort, "sanded_adhesion": sanded}
        return self._build(Locomotive, units, braked=True, **values)

    def _wagon(self, vehicle: Vehicle, count: int, load_share: float) -> Wagon:
        capacity_t = vehicle.load_limit
        if "load_limit" not in vehicle.model_fields_set:
            note(f"{quoted(vehicle.name)} has no load_limit, and carries nothing.")
        masses = {"tare_t": vehicle.mass, "capacity_t": capacity_t, "load_t": capacity_t * load_share}
        return self._build(Wagon, [vehicle], count=count, **masses)

    def _build(self, model: type[Model], parts: list[Vehicle], **values: Any) -> Model:
        """One body from these vehicles. Where it is past the simulator's limits, it can still be shown."""
        values |= {
            "name": " + ".join(part.name for part in parts),
            "length_m": sum(part.length for part in parts),
            "axles": sum(map(_axles, parts)),
            "speed_limit_kmh": min((part.speed_limit for part in parts if part.speed_limit), default=None),
        }
        name = quoted(values["name"])
        if all(part.rotation_mass for part in parts):
            rotating_kg = sum(((part.rotation_mass or 1) - 1) * part.mass * TONNE_KG for part in parts)
            per_axle_kg = round(rotating_kg / values["axles"], 1)
            values["rotating_kg_per_axle"] = held_kg = min(max(per_axle_kg, MIN_ROTATING_KG), MAX_ROTATING_KG)
            if held_kg != per_axle_kg:
                note(f"{name} has its rotating mass held to {held_kg:g} kg an axle.")
            note("rotation_mass is a factor on the empty mass.")
        else:
            note(f"{name} has no rotation_mass, and takes the default rotating mass.")
        if all(terms := [_resistance_permille(part) for part in parts]):
            mass_t = sum(part.mass for part in parts)
            for key in OWN_RESISTANCE_KEYS:
                moment = sum(own[key] * part.mass for own, part in zip(terms, parts, strict=True))
                values[key] = round(moment / mass_t, 6)
            note("The resistance coefficients are read as TrainRuns.jl reads them.")
        else:
            note(f"{name} has no resistance coefficients, and takes the track's formula.")
        try:
            return validated(model, values, f"{self.path}: {name} cannot be simulated")
        except InputError as error:
            self.obstacles.append(str(error))
            return model.model_construct(**values)


def _axles(vehicle: Vehicle) -> int:
    pairs = math.ceil((vehicle.mass + vehicle.load_limit) / (2 * MAX_AXLE_T))
    return 2 * max(pairs, 2 if vehicle.length > _LONGEST_TWO_AXLE_M else 1)


def _driving_t(unit: Vehicle) -> float:
    return min(unit.mass_traction or unit.mass, unit.mass)


def _resistance_permille(vehicle: Vehicle) -> dict[str, float]:
    """The schema gives no formula. These are those of its own tool, TrainRuns.jl, in powers of the speed."""
    given = (vehicle.base_resistance, vehicle.rolling_resistance, vehicle.air_resistance)
    if given == (None, None, None):
        return {}
    base, rolling, air = (coefficient or 0.0 for coefficient in given)
    wind = _HEAD_WIND_KMH / OWN_RESISTANCE_KMH
    if vehicle.vehicle_type == "freight":  # Strahl's formula
        rolling = wind = 0.0
    elif vehicle.vehicle_type != "passenger":  # `rolling` is then of the carrying axles, and constant
        driving = _driving_t(vehicle) / vehicle.mass
        base, rolling = base * driving + rolling * (1 - driving), 0.0
    return dict(zip(OWN_RESISTANCE_KEYS, (base + air * wind**2, rolling + 2 * air * wind, air), strict=True))


def _effort_n(curve: list[list[float]], speed_kmh: float) -> float:
    """Linear between the points, and level beyond them."""
    speeds_kmh, efforts_n = zip(*curve, strict=True)
    return float(np.interp(speed_kmh, speeds_kmh, efforts_n))
