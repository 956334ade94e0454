"""Writes a flat stage for MicroPython: as a viper function, or as plain bytecode.

In viper, where a record starts is kept as a pointer, through which a field is one instruction away.
"""

import ast
import copy

from luyers_hil.building import flat
from luyers_hil.building.flat import MEMORY

_WORD_BYTES = 4
_CURSOR = "record"


def as_bytecode(stage: flat.Stage) -> str:
    return _function(f"def {stage.name}({', '.join(stage.parameters)}):", stage.body)


def as_viper(stage: flat.Stage, pointer_bits: int) -> str:
    body = [_Pointing(stage, pointer_bits).visit(copy.deepcopy(statement)) for statement in stage.body]
    if MEMORY in stage.parameters:
        # Viper keeps a function's first two locals in registers.
        body.insert(0, flat.assignment(flat.local(_CURSOR), flat.local(MEMORY)))
    parameters = ", ".join(f"{name}: {kind}" for name, kind in stage.parameters.items())
    return _function(f"@micropython.viper\ndef {stage.name}({parameters}){' -> int' * stage.returns}:", body)


def _function(head: str, body: list[ast.stmt]) -> str:
    lines = "\n".join(map(ast.unparse, body)).split("\n") if body else ["pass"]
    return "\n    ".join([head, *lines]) + "\n"


def _cast(kind: str, value: ast.expr) -> ast.expr:
    return ast.Call(flat.local(kind), [value], [])


class _Pointing(ast.NodeTransformer):
    def __init__(self, stage: flat.Stage, pointer_bits: int) -> None:
        self._stage, self._spare_bits = stage, pointer_bits - 32
        self._names = {name: name for name in stage.places} | dict.fromkeys(_cursors(stage), _CURSOR)

    def visit_Assign(self, node: ast.Assign) -> ast.stmt:
        match node.targets[0], node.value:
            case ast.Name(name), start if name in self._names:
                pointer, offset = self._split(start)
                address = flat.plus(_cast("int", pointer), flat.times(self.visit(offset), _WORD_BYTES))
                return ast.Assign([flat.local(self._names[name])], _cast("ptr32", address), lineno=0)
            case target, ast.Name(name) if name in self._stage.tables:
                return ast.Assign([target], _cast("ptr16", node.value), lineno=0)
            case ast.Subscript() as target, value:
                return ast.Assign([self._element(target)], self.visit(value), lineno=0)
        return ast.Assign(node.targets, self.visit(node.value), lineno=0)

    def visit_Subscript(self, node: ast.Subscript) -> ast.expr:
        """A load is unsigned, which matters where a register is wider than a word."""
        if not self._spare_bits or ast.unparse(node.value) != MEMORY:
            return self._element(node)
        raised = ast.BinOp(self._element(node), ast.LShift(), flat.number(self._spare_bits))
        return ast.BinOp(raised, ast.RShift(), flat.number(self._spare_bits))

    def visit_Name(self, node: ast.Name) -> ast.expr:
        """A place is otherwise only compared with another, to end a loop."""
        return _cast("int", flat.local(self._names[node.id])) if node.id in self._names else node

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        return ast.Expr(self.visit(node.value).args[0])

    def visit_Call(self, node: ast.Call) -> ast.expr:
        return _cast("int", ast.Call(node.func, [self.visit(argument) for argument in node.args], []))

    def _element(self, node: ast.Subscript) -> ast.expr:
        pointer, index = (
            self._split(node.slice) if ast.unparse(node.value) == MEMORY else (node.value, node.slice)
        )
        return ast.Subscript(pointer, self.visit(index), ast.Load())

    def _split(self, start: ast.expr) -> tuple[ast.expr, ast.expr]:
        """A pointer, and the words from it. A place stands first in its sum."""
        match start:
            case ast.Name(name) if name in self._names:
                return flat.local(self._names[name]), flat.number(0)
            case ast.BinOp(left, ast.Add(), right):
                pointer, offset = self._split(left)
                return pointer, flat.plus(offset, right)
        return flat.local(MEMORY), start


def _cursors(stage: flat.Stage) -> set[str]:
    """The variables of the loops over records that hold no other such loop. They can share a register."""
    loops = [loop for statement in stage.body for loop in _loops(stage, statement)]
    return {name for name, _ in loops} - {name for name, loop in loops if len(_loops(stage, loop)) > 1}


def _loops(stage: flat.Stage, statement: ast.stmt) -> list[tuple[str, ast.While]]:
    found = []
    for node in ast.walk(statement):
        match node:
            case ast.While(ast.Compare(ast.Name(name))) if name in stage.places:
                found.append((name, node))
    return found
