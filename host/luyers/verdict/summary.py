"""The figures of one run."""

from dataclasses import asdict, dataclass, field
from typing import Any


@dataclass(frozen=True)
class ReportedFault:
    """A fault as the firmware reported it. `wagon` is None for a fault of the whole train."""

    t_s: float
    code: str
    wagon: int | None
    axle: int | None = None  # from 1 at the front of the wagon

    @property
    def place(self) -> str:
        """In words, and empty for the whole train."""
        return ", ".join(
            f"{key} {at}" for key, at in (("wagon", self.wagon), ("axle", self.axle)) if at is not None
        )


@dataclass(frozen=True)
class Summary:
    """The figures of a run, and its verdict."""

    stopped: bool
    stop_distance_m: float | None  # from the first brake demand or fault, of the part that runs furthest
    stop_time_s: float | None
    ideal_distance_m: float | None  # of the same train, with each braked vehicle at the peak of adhesion
    efficiency: float | None
    final_speed_kmh: float
    final_position_m: float  # of the head
    max_speed_kmh: float
    max_overspeed_kmh: float  # over the limit of the line or of any vehicle
    position: int  # the highest used
    final_state: str  # the supervisor's
    max_lock_s: float  # above 5 km/h
    max_coupler_kn: float
    parted: bool
    air_used_l: float  # of free air
    min_reservoir_bar: float
    max_pulley_c: float
    max_shoe_bar: float
    max_shoe_wear_mm: float
    faults: list[ReportedFault]
    warnings: list[str]
    output_sha256: str
    target: str
    simulated_s: float
    wall_s: float
    realtime: bool = False  # True only where real time was asked for and kept
    round_trip_ms: float | None = None  # the median; these three are None in lockstep
    jitter_ms: float | None = None
    missed_periods: int | None = None
    failures: tuple[str, ...] = ()
    passed: bool = True
    notes: list[str] = field(default_factory=list)  # what the readers assumed, skipped or guessed
    max_slide_kmh: float = 0.0  # of any wheel over the rail
    slide_energy_kj: float = 0.0  # the heat of sliding, at the worst axle
    valve_openings_per_s: float = 0.0  # during the stop, as a mean over the wagons or axles
    max_release_s: float = 0.0  # for which the controller's valves kept a demanded brake off
    braked_percent: float | None = None  # of a UIC train, with its locomotive
    # These add up to the stopping distance less the ideal one, and are None if that is unknown or negative.
    lost_build_up_m: float | None = None
    lost_underbraking_m: float | None = None
    lost_sliding_m: float | None = None

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)
