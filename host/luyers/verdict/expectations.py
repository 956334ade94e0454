"""A scenario's `[expect]` table: checking how it is written, and judging a summary by it."""

import math
from dataclasses import fields
from typing import Any, get_args

from luyers.files.spelling import suggestion
from luyers.verdict.summary import Summary
from luyers_fw.faults import TRAIN_FAULTS, WAGON_FAULTS

_TYPES = {field.name: get_args(field.type)[:1] or (field.type,) for field in fields(Summary)}
_KEYS = [key for key in _TYPES if key not in ("passed", "failures")]


def check_expectations(expect: dict[str, Any]) -> None:
    """Raise ValueError for an expectation that no run could meet, or that could not fail."""
    for key, wanted in expect.items():
        if key not in _KEYS:
            raise ValueError(f"{key!r} is no key of the summary; {suggestion(key, _KEYS)}")
        if key in ("faults", "warnings", "notes"):
            _check_list(key, wanted)
        elif _TYPES[key][0] in (int, float):
            _check_bounds(key, wanted)
        elif not isinstance(wanted, _TYPES[key]):
            raise ValueError(f"{key} takes {'true or false' if _TYPES[key] == (bool,) else 'a text'}")


def unmet(expect: dict[str, Any], summary: Summary) -> list[str]:
    """A line for each expectation that failed, with what was expected and what came."""
    failures = []
    for key, wanted in expect.items():
        actual = getattr(summary, key)
        if key == "faults":
            actual = sorted({fault.code for fault in actual})
            met, words = actual == sorted(set(wanted)), repr(sorted(wanted))
        elif key in ("warnings", "notes"):
            # Stored scenarios look for a reader's note among the warnings.
            lines = actual + summary.notes
            met = all(any(part in line for line in lines) for part in wanted) if wanted else not actual
            words = repr(wanted)
        elif isinstance(wanted, dict):
            met = actual is not None and wanted.get("min", -math.inf) <= actual <= wanted.get("max", math.inf)
            words = " and ".join(
                f"{'at least' if end == 'min' else 'at most'} {bound:g}" for end, bound in wanted.items()
            )
        else:
            met, words = actual == wanted, repr(wanted)
        if not met:
            failures.append(f"{key}: expected {words}, got {actual!r}")
    return failures


def _check_list(key: str, wanted: Any) -> None:
    if not isinstance(wanted, list) or not all(isinstance(item, str) for item in wanted):
        raise ValueError(f"{key} takes a list of texts; use [] for none")
    codes = [*TRAIN_FAULTS, *WAGON_FAULTS]
    for item in wanted:
        if key == "faults" and item not in codes:
            raise ValueError(f"{item!r} is no fault code; {suggestion(item, codes)}")


def _check_bounds(key: str, wanted: Any) -> None:
    bounds = wanted if isinstance(wanted, dict) else {"min": wanted}
    numbers = all(type(bound) in (int, float) and math.isfinite(bound) for bound in bounds.values())
    if not bounds or not numbers or bounds.keys() - {"min", "max"}:
        raise ValueError(f"{key} takes a number or bounds; write it like {{ min = 1, max = 2 }}")
    if bounds.get("min", -math.inf) > bounds.get("max", math.inf):
        raise ValueError(f"{key} has its min above its max; swap them")
