"""Validates a user's data against a model, and turns the first fault into one line."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from luyers.errors import InputError
from luyers.files.spelling import suggestion

Model = TypeVar("Model", bound=BaseModel)

_LONGEST_QUOTE = 60
_TABLE = "{value} is not a table; give keys and values"
# By pydantic's error type: the cause and the mend.
_LINES = {
    "missing": "it is missing; add it",
    "greater_than": "{value} is too low; use more than {gt:g}",
    "greater_than_equal": "{value} is too low; use {ge:g} or more",
    "less_than": "{value} is too high; use less than {lt:g}",
    "less_than_equal": "{value} is too high; use {le:g} or less",
    "finite_number": "{value} is not a finite number; give one",
    "float_type": "{value} is not a number; write one with no quotes and no unit",
    "int_type": "{value} is not a whole number; write one with no quotes and no decimals",
    "bool_type": "{value} is neither true nor false; write one of them with no quotes",
    "string_type": "{value} is not text; put it in quotes",
    "list_type": "{value} is not a list; write one",
    "dict_type": _TABLE,
    "model_type": _TABLE,
    "too_short": "it has too few entries ({actual_length}); give at least {min_length}",
    "too_long": "it has too many entries ({actual_length}); give at most {max_length}",
}


def validated(model: type[Model], data: Any, origin: str) -> Model:
    """The data as the model. Otherwise InputError: the origin, the place, the cause and the mend."""
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        error = _most_telling(failure.errors(include_url=False), data)
    place, words = _place(_steps(error, data)), _explain(error, model)
    # A table's own check names the key at fault by starting its message with "key: ".
    joint = "." if error["type"] == "value_error" and re.match(r"[\w.\[\]]+: ", words) else ": "
    raise InputError(f"{origin}: {place}{joint}{words}" if place else f"{origin}: {words}")


def quoted(value: Any) -> str:
    """A user's value, short enough for a one-line message."""
    if isinstance(value, dict | list):
        return "a table" if isinstance(value, dict) else "a list"
    if value is None:
        return "an empty value"
    if isinstance(value, int) and abs(value) >= 10**_LONGEST_QUOTE:
        return "a huge number"
    if isinstance(value, str):
        return repr(value if len(value) <= _LONGEST_QUOTE else value[:_LONGEST_QUOTE] + "...")
    return str(value).lower() if isinstance(value, bool) else str(value)


def _most_telling(errors: list[ErrorDetails], data: Any) -> ErrorDetails:
    # A misspelt key is also reported as a missing one, and only the first of the two names the cause.
    unknown = [error for error in errors if error["type"] == "extra_forbidden"]
    if unknown:
        return unknown[0]
    # A value that may take several forms fails once for each. The form it came nearest to is the one meant.
    steps = _steps(errors[0], data)
    rivals = [error for error in errors if _steps(error, data)[: len(steps)] == steps]
    return max(rivals, key=lambda error: (len(_steps(error, data)), not error["type"].endswith("_type")))


def _steps(error: ErrorDetails, data: Any) -> list[int | str]:
    """The keys and indices that lead to the fault, without pydantic's names for the members of a union."""
    steps: list[int | str] = []
    for step in error["loc"]:
        if isinstance(data, dict) and step in data:
            steps.append(str(step))
            data = data[step]
        elif isinstance(data, list) and isinstance(step, int) and step < len(data):
            steps.append(step)
            data = data[step]
    return [*steps, error["loc"][-1]] if error["type"] == "missing" else steps


def _place(steps: Sequence[int | str]) -> str:
    parts = (
        f"[{step + 1}]" if isinstance(step, int) else f".{step if step.isidentifier() else quoted(step)}"
        for step in steps
    )
    return "".join(parts).removeprefix(".")


def _explain(error: ErrorDetails, model: type[BaseModel]) -> str:
    kind, context, value = error["type"], error.get("ctx", {}), error["input"]
    if kind == "value_error":
        return str(context["error"])
    if kind == "extra_forbidden":
        return _unknown_key(error["loc"], model)
    if kind == "literal_error":
        choices = [choice.strip("'") for choice in re.split(", | or ", context["expected"])]
        return f"{quoted(value)} is not known; {suggestion(str(value), choices)}"
    if kind == "list_type" and isinstance(value, dict):
        return f"it is one table, where a list is needed; write [[{error['loc'][-1]}]]"
    if kind in _LINES:
        return _LINES[kind].format(value=quoted(value), **context)
    return f"{quoted(value)} is not accepted ({error['msg']}); correct it"


def _unknown_key(location: Sequence[int | str], root: type[BaseModel]) -> str:
    *steps, key = location
    model = root
    for step in steps:
        if isinstance(step, str) and step in model.model_fields:
            model = next(_models_in(model.model_fields[step].annotation), model)
    # In TOML a key written below a table's header falls into that table.
    if key in root.model_fields:
        return "unknown key in this table; move it above the file's first table"
    return f"unknown key; {suggestion(str(key), [*model.model_fields, *getattr(model, 'file_keys', ())])}"


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
