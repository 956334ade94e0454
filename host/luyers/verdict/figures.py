"""The one label and format of each figure of the summary, for the terminal, the reports and the manual."""

from typing import NamedTuple

from luyers.verdict.summary import Summary

NO_VALUE = "none"


class Figure(NamedTuple):
    label: str
    unit: str = ""
    places: int = 0


FIGURES = {
    "stop_distance_m": Figure("Stopping distance", "m", 1),
    "stop_time_s": Figure("Stopping time", "s", 1),
    "ideal_distance_m": Figure("Ideal stopping distance", "m", 1),
    "efficiency": Figure("Efficiency", places=2),
    "lost_build_up_m": Figure("Lost in the build-up", "m", 1),
    "lost_underbraking_m": Figure("Lost by braking too little", "m", 1),
    "lost_sliding_m": Figure("Lost by sliding", "m", 1),
    "final_speed_kmh": Figure("Final speed", "km/h", 1),
    "final_position_m": Figure("Final position", "m", 1),
    "max_speed_kmh": Figure("Highest speed", "km/h", 1),
    "max_overspeed_kmh": Figure("Overspeed", "km/h", 1),
    "position": Figure("Highest brake position"),
    "max_lock_s": Figure("Longest wheel lock", "s", 2),
    "max_slide_kmh": Figure("Fastest wheel slide", "km/h", 1),
    "slide_energy_kj": Figure("Sliding energy, worst axle", "kJ", 1),
    "valve_openings_per_s": Figure("Valve openings a second", places=1),
    "max_release_s": Figure("Longest release", "s", 2),
    "braked_percent": Figure("Braked weight", "%"),
    "max_coupler_kn": Figure("Greatest coupling force", "kN"),
    "air_used_l": Figure("Air used", "l"),
    "max_pulley_c": Figure("Hottest pulley", "°C"),
}
LOSSES = ("lost_build_up_m", "lost_underbraking_m", "lost_sliding_m")


def label(key: str) -> str:
    return FIGURES[key].label


def shown(summary: Summary, key: str) -> str:
    value, figure = getattr(summary, key), FIGURES[key]
    if value is None:
        return "no stop" if key == "stop_distance_m" and not summary.stopped else NO_VALUE
    return f"{value:,.{figure.places}f} {figure.unit}".rstrip()
