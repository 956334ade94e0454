"""What the names of a function stand for while it is being flattened, and where its statements go."""

import ast
import builtins
from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

from luyers_fw import tables
from luyers_fw.memory.record import Record
from luyers_hil.building import flat
from luyers_hil.errors import ControllerError, file_and_line


@dataclass(frozen=True)
class Place:
    """A record."""

    kind: type[Record]
    start: ast.expr


@dataclass(frozen=True)
class Places:
    """A list of records, or a slice of one."""

    kind: type[Record]
    start: ast.expr
    end: ast.expr
    step: int = 1


@dataclass(frozen=True)
class Chain:
    """Several of those, one after another."""

    links: tuple[Places, ...]


@dataclass(frozen=True)
class Buffer:
    name: str


@dataclass(frozen=True)
class Known:
    """An object that is there when the firmware is built, such as a function or a module."""

    thing: Any
    owner: Place | None = None  # of a method


@dataclass(frozen=True)
class Choice:
    """One of several such objects, by a number that is found only as the firmware runs."""

    index: ast.expr
    options: tuple[Any, ...]


Value = ast.expr | Place | Places | Chain | Buffer | Known | Choice


class Untranslatable(Exception):
    """Its place is added on the way out."""


@contextmanager
def blaming(function: FunctionType, node: ast.stmt) -> Iterator[None]:
    try:
        yield
    except (Untranslatable, ZeroDivisionError) as error:
        place = file_and_line(function.__code__.co_filename, node.lineno)
        raise ControllerError(f"the firmware cannot be built: {error}", place) from None


def definition(function: FunctionType) -> ast.FunctionDef:
    found = _definitions(function.__code__.co_filename).get(function.__code__.co_firstlineno)
    if not found:
        raise Untranslatable(f"{function.__name__} is not written with `def`")
    return found


@cache
def _definitions(file: str) -> dict[int, ast.FunctionDef]:
    nodes = ast.walk(ast.parse(Path(file).read_text("utf-8")))
    functions = [node for node in nodes if isinstance(node, ast.FunctionDef)]
    return {min([node.lineno, *(mark.lineno for mark in node.decorator_list)]): node for node in functions}


def _min(first: int, second: int) -> int:
    return first if first < second else second


def _max(first: int, second: int) -> int:
    return first if first > second else second


def _abs(value: int) -> int:
    return -value if value < 0 else value


BUILTINS: dict[Any, Any] = {min: _min, max: _max, abs: _abs}


class Scope:
    """Helpers at one depth share their locals, since viper has room for few."""

    def __init__(self, stage: flat.Stage, function: FunctionType, caller: "Scope | None") -> None:
        self.stage, self.function = stage, function
        self.callers: tuple[FunctionType, ...] = (*caller.callers, caller.function) if caller else ()
        self.block: list[ast.stmt] = caller.block if caller else stage.body
        self.names: dict[str, Value] = {}
        self.temporaries = 0
        self._locals: dict[str, int] = {}

    def look_up(self, name: str) -> Value:
        if name in self.names:
            return self.names[name]
        for names in (self.function.__globals__, vars(builtins)):
            if name in names and name not in self.function.__code__.co_varnames:
                return self.constant(names[name], name)
        raise Untranslatable(f"`{name}` is not defined here")

    def constant(self, thing: object, name: str) -> Value:
        if isinstance(thing, float):
            raise Untranslatable(f"{name} is a float, which the chip cannot use here; use integers and //")
        if isinstance(thing, int):
            return flat.number(thing)
        if isinstance(thing, array) and name in vars(tables):  # the chip looks it up once, here
            self.stage.tables[name] = thing
            self.block.append(flat.assignment(flat.local(f"table_{name}"), flat.local(name)))
            return Buffer(f"table_{name}")
        return Known(thing)

    def store(self, name: str, value: Value) -> Value:
        """Copy a number, or where a record starts, into a local. Anything else needs no storing."""
        if isinstance(value, ast.expr):
            self.block.append(flat.assignment(target := self._local("number", name), value))
            return target
        if isinstance(value, Place):
            return Place(value.kind, self.store_place(name, value.start))
        return value

    def store_place(self, name: str, start: ast.expr, kind: str = "place") -> ast.Name:
        target = self._local(kind, name)
        self.stage.places.add(target.id)
        self.block.append(ast.Assign([target], start, lineno=0))
        return target

    def _local(self, kind: str, name: str) -> ast.Name:
        return flat.local(f"{kind}_{len(self.callers)}_{self._locals.setdefault(name, len(self._locals))}")

    def temporary(self) -> str:
        """A name that is free until the statement in hand ends."""
        self.temporaries += 1
        return str(self.temporaries)

    def kept(self, value: ast.expr) -> ast.expr:
        """The value as it is now, whatever is stored later."""
        if isinstance(value, ast.Constant | ast.Name):
            return value
        return number_of(self.store(self.temporary(), value))

    @contextmanager
    def aside(self) -> Iterator[list[ast.stmt]]:
        """Collect statements in a block of their own."""
        outer, self.block = self.block, []
        try:
            yield self.block
        finally:
            self.block = outer


def number_of(value: Value) -> ast.expr:
    if not isinstance(value, ast.expr):
        raise Untranslatable("a whole number is needed here")
    return value
