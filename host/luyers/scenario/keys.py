"""Finds what a dotted key, such as `events.1.handle`, names in a scenario's data."""

from typing import Any

from luyers.errors import InputError
from luyers.scenario.checking import quoted


def tables_at(data: dict[str, Any], key: str, origin: str) -> list[dict[str, Any]]:
    """The tables that hold the key's last word. In a list, a number names one entry and no number all."""
    nodes: list[Any] = [data]
    for step in key.split(".")[:-1]:
        nodes = [_child(node, step, key, origin) for node in nodes]
    tables = [table for node in nodes for table in (node if isinstance(node, list) else [node])]
    if not tables or not all(isinstance(table, dict) for table in tables):
        raise no_such_value(key, origin)
    return tables


def no_such_value(key: str, origin: str) -> InputError:
    return InputError(
        f"{origin}: {quoted(key)} names no value of the scenario; "
        "write a key like start.speed_kmh, wagons.load_t or events.1.handle"
    )


def _child(node: Any, step: str, key: str, origin: str) -> Any:
    if isinstance(node, dict):
        return node.setdefault(step, {})
    if isinstance(node, list) and step.isdecimal() and 1 <= int(step) <= len(node):
        return node[int(step) - 1]
    raise no_such_value(key, origin)
