"""Sets predictions beside measurements, as `luyers validate` shows them."""

from dataclasses import asdict
from pathlib import Path
from statistics import fmean
from typing import Any

from luyers.calculators.worked_examples import worked_examples
from luyers.errors import InputError
from luyers.readers.notes import collecting_notes
from luyers.readers.trials import read_trials
from luyers.validation.figures import brake_figures
from luyers.validation.stops import DRY_RAIL, FIT, HISTORICAL_TRIALS, TRAIN_WAGON_T, error_percent, predict_m

NOTES = (
    f"Every stop is on the level, on a dry rail (adhesion {DRY_RAIL}), with Harding's resistance.",
    "Nothing is fitted for a lone wagon. Air drag matters: with no resistance it runs a fifth further.",
    "The fitted values come from the trains of 1901, and are the same for every train.",
    f"A wagon of unstated mass weighs {TRAIN_WAGON_T:g} t.",
    "The two stops from 100 km/h have no resistance, and next to no build-up or rotating mass.",
)


def validate(trials_file: Path | None = None) -> dict[str, Any]:
    """The historical trials, or the user's. Nothing is fitted here."""
    path = trials_file or HISTORICAL_TRIALS
    rows: list[dict[str, Any]] = []
    with collecting_notes() as notes:
        trials = read_trials(path)
    for number, trial in enumerate(trials, start=1):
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
    single = [abs(row["error_percent"]) for row in rows if row["vehicles"] == 1]
    trains = [abs(row["error_percent"]) for row in rows if row["vehicles"] > 1]
    return {
        "trials": rows,
        "fitted": asdict(FIT),
        "single_max_error_percent": max(single, default=None),
        "train_mean_error_percent": round(fmean(trains), 2) if trains else None,
        "figures": [asdict(figure) for figure in (*brake_figures(), *worked_examples())],
        "notes": [*NOTES, *notes],
    }
