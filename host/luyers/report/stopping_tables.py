"""The JSON of `luyers stopping` as tables and sentences, for the terminal and the report."""

from collections.abc import Iterator
from typing import Any

from luyers.scenario.model import MAX_SPEED_KMH

Row = dict[str, Any]
APPLICATIONS = ("service", "emergency")


def gradient_name(permille: float) -> str:
    return f"{abs(permille):g} ‰ {'up' if permille > 0 else 'down'}" if permille else "level"


def conditions(answer: dict[str, Any]) -> str:
    percent = answer["braked_percent"]
    weight = "" if percent is None else f" with a braked weight of {percent:.0f} %"
    rail = f"on straight track with an adhesion of {answer['adhesion']:g}"
    return f"The {answer['brake']} brake{weight}, {rail}. {answer['caution']}"


def tables(answer: dict[str, Any]) -> Iterator[tuple[str, list[str], list[list[str]]]]:
    """Each has a title, headers and rows, with a column for each gradient."""
    stops: list[Row] = answer["stops"]
    columns = [gradient_name(each) for each in dict.fromkeys(stop["gradient_permille"] for stop in stops)]
    for application in APPLICATIONS:
        rows: dict[float, list[str]] = {}
        for stop in stops:
            if stop["application"] == application:
                rows.setdefault(stop["speed_kmh"], [f"{stop['speed_kmh']:g} km/h"]).append(_distance(stop))
        yield f"{application.capitalize()} stopping distance, m", ["From", *columns], list(rows.values())
    if highest := answer["highest_speeds"]:
        speeds = [
            [application, *(_speed(stop) for stop in highest if stop["application"] == application)]
            for application in APPLICATIONS
        ]
        yield f"Highest speed that stops within {answer['within_m']:,g} m, km/h", ["", *columns], speeds


def remarks(answer: dict[str, Any]) -> list[str]:
    stops = [*answer["stops"], *answer["highest_speeds"]]
    return ["* A wheel locked during this stop."] if any(stop["max_lock_s"] for stop in stops) else []


def _distance(stop: Row) -> str:
    distance_m = stop["distance_m"]
    return _marked(stop, "no stop" if distance_m is None else f"{distance_m:,.{int(distance_m < 10)}f}")


def _speed(stop: Row) -> str:
    speed_kmh = stop["speed_kmh"]
    if speed_kmh is None:
        return "none"
    return _marked(stop, f"{speed_kmh:g} or more" if speed_kmh == MAX_SPEED_KMH else f"{speed_kmh:g}")


def _marked(stop: Row, text: str) -> str:
    return f"* {text}" if stop["max_lock_s"] else text
