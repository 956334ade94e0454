"""The JSON of `luyers validate` as tables, for the terminal and the report."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any

Row = dict[str, Any]

_TRIAL_HEADERS = ("Date", "Vehicles", "km/h", "Measured, m", "Predicted, m", "Error, %")
_ERRORS = {
    "single_max": ("Single wagons", "largest error"),
    "train_mean": ("Trains", "mean error"),
    "unseen_mean": ("Unseen trains", "mean error"),
    "curve_mean": ("Braked-weight curve", "mean error"),
    "curve_max": ("Braked-weight curve", "largest error"),
}


def errors(validation: dict[str, Any]) -> Iterator[tuple[str, str, str]]:
    """Of each kind of stop that was run: its name, its error, and which error that is."""
    for key, (what, which) in _ERRORS.items():
        if (percent := validation[f"{key}_error_percent"]) is not None:
            yield what, f"{percent:.1f} %", which


def tables(validation: dict[str, Any]) -> Iterator[tuple[str, Sequence[str], Sequence[Sequence[str]]]]:
    """Each has a title, headers and rows."""
    yield "Measured stops", _TRIAL_HEADERS, [*map(_trial, validation["trials"])]
    yield (
        "What was fitted",
        ("Unknown", "Value"),
        [(name, f"{value:g}") for name, value in validation["fitted"].items()],
    )
    if unseen := validation["unseen_trials"]:
        yield "Measured stops that were kept from the fit", _TRIAL_HEADERS, [*map(_trial, unseen)]
    if stops := validation["curve_stops"]:
        speeds = dict.fromkeys(stop["speed_kmh"] for stop in stops)
        headers = ["Blocks", "Mass, t", "Braked, %"]
        headers += [header for kmh in speeds for header in (f"{kmh} km/h, m", "Error, %")]
        wagons = groupby(stops, itemgetter("blocks", "mass_t", "braked_percent"))
        rows = [
            [*map(str, wagon), *(cell for stop in own for cell in _prediction(stop))] for wagon, own in wagons
        ]
        yield "Single modern wagons against the braked-weight curve", headers, rows
    if stops := validation["regulation_stops"]:
        yield (
            "A single wagon against Regulation (EU) 321/2013, table C.3",
            ("km/h", "Braked, %", "Table, m", "Predicted, m", "Error, %"),
            [
                (*(str(stop[key]) for key in ("speed_kmh", "braked_percent", "table_m")), *_prediction(stop))
                for stop in stops
            ],
        )
    figures = [
        (row["name"], f"{row['source']:g}", f"{row['computed']:.4g}", row["unit"])
        for row in validation["figures"]
    ]
    yield "The sources' figures", ("Figure", "Source", "Computed", "Unit"), figures


def _prediction(stop: Row) -> tuple[str, str]:
    return f"{stop['predicted_m']:.0f}", f"{stop['error_percent']:+.1f}"


def _trial(trial: Row) -> tuple[str, ...]:
    given = (f"{trial[key]:g}" for key in ("vehicles", "speed_kmh", "measured_m"))
    return trial["date"], *given, *_prediction(trial)
