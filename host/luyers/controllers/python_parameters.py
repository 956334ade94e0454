"""The parameters of a controller in Python: the public numbers on its class."""

import dataclasses
import inspect
from numbers import Real
from typing import Any

from luyers.controllers.own import Params


def declared_parameters(source: Any) -> dict[str, float]:
    """Of a class, or of an object, whose own values then count."""
    kind = source if isinstance(source, type) else type(source)
    values = {name: value for base in reversed(kind.__mro__) for name, value in vars(base).items()}
    if dataclasses.is_dataclass(kind):
        values |= {field.name: field.default for field in dataclasses.fields(kind)}
    names = [name for name, value in values.items() if _is_number(value) and not name.startswith("_")]
    if source is not kind:
        values = {name: getattr(source, name) for name in names}
    return {name: values[name] for name in names if _is_number(values[name])}


def in_own_types(params: Params, declared: Params) -> Params:
    """A whole number stays an int where the class has one, since it may be an index or a length."""
    return {
        name: int(value) if isinstance(declared[name], int) and value == int(value) else value
        for name, value in params.items()
    }


def new_controller(kind: type, params: Params) -> Any:
    """An object of the class, which has these values already in `__init__`. The class is left as it is."""
    if not params:
        return kind()
    arguments = {name: params[name] for name in inspect.signature(kind).parameters if name in params}
    controller = type(kind.__name__, (kind,), dict(params))(**arguments)
    set_attributes(controller, params)  # `__init__` may have given it others
    return controller


def set_attributes(controller: Any, params: Params) -> None:
    """On a class or an object, even one of a frozen dataclass."""
    for name, value in params.items():
        (setattr if isinstance(controller, type) else object.__setattr__)(controller, name, value)


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)
