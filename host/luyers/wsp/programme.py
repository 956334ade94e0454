"""The tests: the rail of each, and what happens on it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from luyers.errors import InputError
from luyers.readers.scenarios import revise
from luyers.scenario.model import Scenario
from luyers.scenario.train import Wagon

SPEEDS_KMH = (120, 160)
SLOW_KMH = 100  # on very low adhesion, and for the drag
DRY, FAIR, LOW, VERY_LOW, CLEANED = 0.3, 0.08, 0.05, 0.03, 0.1
PEAK_SLIP = 0.04  # of the parabola
BRAKE_AT_S = 2.0  # so that a controller can compare its wheels first
FAULT_AT_S = BRAKE_AT_S + 8.0  # by when the valves are at work

_FAULTS = {"dead-sensor": "sensor_dead", "controller-stops": "link_cut"}
_KEPT_OF_THE_TRACK = {"resistance", "lubricant", "frontal_area_m2"}  # which describe the vehicle


@dataclass(frozen=True)
class Test:
    """An emergency stop on level track. Its `kind` names its table of limits."""

    kind: str
    speed_kmh: float
    adhesion: float = LOW
    creep: str = "polach-wet"

    @property
    def name(self) -> str:
        suffixes = {"dry": f"-{self.speed_kmh:g}", "low": f"-{self.speed_kmh:g}-{self.adhesion:g}"}
        return self.kind + suffixes.get(self.kind, "")

    @property
    def description(self) -> str:
        poor, curve = f"an adhesion of {self.adhesion:g}", "a parabola" if self.creep == "parabola" else "wet"
        drying = f"on {poor}. After {FAULT_AT_S - BRAKE_AT_S:g} s of braking the rail turns dry, and"
        stop = f"A stop from {self.speed_kmh:g} km/h"
        return {
            "dry": f"{stop} on dry rail.",
            "stretch": f"{stop} on dry rail, with {poor} along the middle third of the dry stop.",
            "drag": f"The vehicle is dragged at {self.speed_kmh:g} km/h with its brake on, on {poor}.",
            "cleaning": f"{stop} on {poor}, which sliding raises towards {CLEANED:g}.",
            "dead-sensor": f"{stop} {drying} the first speed sensor dies.",
            "controller-stops": f"{stop} {drying} the controller falls silent.",
        }.get(
            self.kind, f"{stop} on {poor}, whose creep curve is {curve.replace('wet', 'that of wet rail')}."
        )

    @property
    def dry(self) -> "Test":
        return Test("dry", self.speed_kmh, DRY, "polach-dry")

    @property
    def uncleaned(self) -> "Test":
        return replace(self, kind="low")

    def scenario(self, vehicle: Scenario, dry_stop_m: float = 0.0, drag_s: float = 0.0) -> Scenario:
        track: dict[str, Any] = {"adhesion": self.adhesion, "creep": self.creep, "peak_slip": PEAK_SLIP}
        events: list[dict[str, Any]] = [{"at_s": BRAKE_AT_S, "handle": "emergency"}]
        keys: dict[str, Any] = {"name": self.name, "start": {"speed_kmh": self.speed_kmh, "position_m": 0}}
        if self.kind == "stretch":
            braking_m = BRAKE_AT_S * self.speed_kmh / 3.6
            track["sections"] = [
                {"start_m": braking_m + third * dry_stop_m / 3, "adhesion": adhesion}
                for third, adhesion in enumerate((DRY, self.adhesion, DRY))
            ]
        elif self.kind == "drag":
            events.append({"at_s": 0, "drag": True})
            keys["duration_s"] = BRAKE_AT_S + drag_s
        elif self.kind == "cleaning":
            track["cleaned_adhesion"] = CLEANED
        elif self.kind in _FAULTS:
            # On poor rail, a wheel that keeps its brake with no protection could not help locking.
            fault = {"at_s": FAULT_AT_S, "adhesion": DRY, "fault": _FAULTS[self.kind]}
            if self.kind == "dead-sensor":
                fault |= {"wagon": 1, "axle": 1 if vehicle.wagons[0].axle_valves else None}
            events.append(fault)
        return revise(vehicle, keys | {"track": track, "events": events})


def programme(vehicle: Scenario) -> list[Test]:
    """No test is faster than the vehicle's own speed limit."""
    top_kmh = min(wagon.speed_limit_kmh or SPEEDS_KMH[-1] for wagon in vehicle.wagons)
    slow, usual, fast = (min(speed_kmh, top_kmh) for speed_kmh in (SLOW_KMH, *SPEEDS_KMH))

    def tests() -> Iterator[Test]:
        yield from (Test("low", speed_kmh).dry for speed_kmh in (usual, fast))
        # Each speed and each adhesion meets both a flat creep curve and a sharp one.
        yield from (Test("low", usual, LOW), Test("low", usual, FAIR, "parabola"))
        if fast > usual:
            yield from (Test("low", fast, LOW, "parabola"), Test("low", fast, FAIR))
        yield from (Test("very-low", slow, VERY_LOW), Test("stretch", usual), Test("drag", slow))
        yield from (Test(kind, usual) for kind in ("cleaning", *_FAULTS))

    return list(dict.fromkeys(tests()))


def vehicle_of(scenario: Scenario, origin: str) -> Scenario:
    """Its wagons whose wheels a controller can protect, with their apparatus and nothing else."""

    def is_protected(wagon: Wagon) -> bool:
        return wagon.braked and (wagon.axle_valves or scenario.brake.transmission == "electric")

    wagons = [wagon for wagon in scenario.wagons if is_protected(wagon)]
    if not wagons:
        raise InputError(
            f"{origin}: no braked wagon has valves for slide protection; give one axle_valves = true, "
            'or set mode = "adaptive" under [brake]'
        )
    notes = list(scenario.assumptions)
    if left_out := len(scenario.vehicles) - sum(wagon.count for wagon in wagons):
        notes.append(
            f"the programme leaves out the vehicles with no slide protection, of which there are {left_out}"
        )
    return revise(
        scenario,
        dict.fromkeys(("locomotive", "driver", "events", "expect", "duration_s"))
        | {
            "wagons": [wagon.model_dump(exclude_defaults=True) for wagon in wagons],
            "track": {key: None for key, _ in scenario.track if key not in _KEPT_OF_THE_TRACK},
            # By default a controller would be told the adhesion of each test.
            "brake": {"stated_adhesion": DRY, "panel_handle": None},
            "assumptions": notes,
        },
    )
