"""Sets predictions beside measurements, as `luyers validate` shows them."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from statistics import fmean
from typing import Any

from luyers.calculators.worked_examples import worked_examples
from luyers.errors import InputError
from luyers.readers.trials import read_trials
from luyers.validation.braked_weight import REGULATION_WAGON_T, curve_stops, regulation_stops
from luyers.validation.figures import brake_figures
from luyers.validation.stops import (
    DRY_RAIL,
    FIT,
    HISTORICAL_TRIALS,
    TRAIN_WAGON_T,
    UNSEEN_TRIALS,
    error_percent,
    predict_m,
)

NOTES = (
    f"Every measured stop is on the level, on a dry rail (adhesion {DRY_RAIL}), with Harding's resistance.",
    "Nothing is fitted for a single wagon. Air drag matters: with no resistance it runs a fifth further.",
    "The fitted values come from the trains of 1901, and are the same for every train.",
    f"A wagon of unstated mass weighs {TRAIN_WAGON_T:g} t.",
    "The source's two stops from 100 km/h have no resistance, and almost no build-up or rotating mass.",
)
SHIPPED_NOTES = (
    "The unseen trains were kept from the fit, and are predicted with its values.",
    "The modern wagons have four axles and 16 blocks, brake in regime P on rail where no wheel slides, and "
    "have today's resistance. Nothing is fitted for them. The curve and the friction law are second-hand.",
    f"The regulation's table is set beside a wagon of {REGULATION_WAGON_T} t with Bgu blocks. "
    "It agrees with the curve, so it is no second check.",
    "Every stop is nominal. Signalling rules add margins, and allow a whole train much more.",
)


def validate(trials_file: Path | None = None) -> dict[str, Any]:
    """The shipped trials and the braked-weight curve, or else the user's trials. Nothing is fitted here."""
    rows = _predicted(trials_file or HISTORICAL_TRIALS)
    unseen = [] if trials_file else _predicted(UNSEEN_TRIALS)
    curve = [] if trials_file else [asdict(stop) for stop in curve_stops()]
    return {
        "trials": rows,
        "fitted": asdict(FIT),
        "single_max_error_percent": _error(max, [row for row in rows if row["vehicles"] == 1]),
        "train_mean_error_percent": _error(fmean, [row for row in rows if row["vehicles"] > 1]),
        "unseen_trials": unseen,
        "unseen_mean_error_percent": _error(fmean, unseen),
        "curve_stops": curve,
        "curve_mean_error_percent": _error(fmean, curve),
        "curve_max_error_percent": _error(max, curve),
        "regulation_stops": [] if trials_file else list(regulation_stops()),
        "figures": [asdict(figure) for figure in (*brake_figures(), *worked_examples())],
        "notes": [*NOTES, *(() if trials_file else SHIPPED_NOTES)],
    }


def _error(measure: Callable[[list[float]], float], rows: list[dict[str, Any]]) -> float | None:
    return round(measure([abs(row["error_percent"]) for row in rows]), 2) if rows else None


def _predicted(path: Path) -> list[dict[str, Any]]:
    rows = []
    for number, trial in enumerate(read_trials(path), start=1):
        try:
            predicted_m = predict_m(trial)
        except InputError as error:
            raise InputError(f"{path}: trial {number}: {error}") from error
        rows.append(
            {
                "date": trial.date,
                "vehicles": trial.vehicles,
                "speed_kmh": trial.speed_kmh,
                "measured_m": trial.distance_m,
                "predicted_m": round(predicted_m, 1),
                "error_percent": round(error_percent(trial, predicted_m), 2),
            }
        )
    return rows
