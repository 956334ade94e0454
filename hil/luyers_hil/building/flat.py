"""A *flat* stage is Python over whole numbers and buffers, with no record, unit or helper left in it.

Its statements are assignments, `if`, `while`, `break`, `continue`, `return` and calls of other stages. Its
expressions have no effects, and a comparison stands only where its truth is tested.
"""

import ast
import operator
from array import array
from collections.abc import Callable
from dataclasses import dataclass, field

MEMORY = "train"  # the buffer that holds every record
ELEMENT_BYTES = {"ptr8": 1, "ptr16": 2, "ptr32": 4}

OPERATORS: dict[type[ast.AST], Callable[[int, int], int]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.LShift: operator.lshift,
    ast.RShift: operator.rshift,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.BitXor: operator.xor,
}
COMPARISONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}


@dataclass
class Stage:
    name: str
    parameters: dict[str, str]  # "int", or a kind of pointer
    returns: bool
    body: list[ast.stmt] = field(default_factory=list)
    places: set[str] = field(default_factory=set)  # the locals that hold where a record starts
    tables: dict[str, "array[int]"] = field(default_factory=dict)  # those of `tables` that it reads


def number(value: int) -> ast.expr:
    return ast.Constant(int(value))


def local(name: str) -> ast.Name:
    return ast.Name(name, ast.Load())


def known(node: ast.expr) -> int | None:
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, int) else None


def binary(left: ast.expr, op: ast.operator, right: ast.expr) -> ast.expr:
    """With what is known worked out. The chip divides slowly, and shifts at once."""
    first, second = known(left), known(right)
    if first is not None and second is not None:
        return number(OPERATORS[type(op)](first, second))
    if first is not None and isinstance(op, ast.Add | ast.Mult):
        return binary(right, op, left)
    is_power = second is not None and second > 0 and second.bit_count() == 1
    match op, left:
        case ast.Add() | ast.Sub() | ast.RShift(), _ if second == 0:
            return left
        case ast.Mult(), _ if second == 1:
            return left
        case ast.Add(), ast.BinOp(inner, ast.Add(), ast.Constant(int(earlier))) if second is not None:
            return binary(inner, op, number(earlier + second))
        case ast.FloorDiv(), _ if second and is_power:
            return binary(left, ast.RShift(), number(second.bit_length() - 1))
        case ast.Mod(), _ if second and is_power:
            return binary(left, ast.BitAnd(), number(second - 1))
    return ast.BinOp(left, op, right)


def plus(left: ast.expr, right: ast.expr | int) -> ast.expr:
    return binary(left, ast.Add(), number(right) if isinstance(right, int) else right)


def times(left: ast.expr, right: int) -> ast.expr:
    return binary(left, ast.Mult(), number(right))


def flag(test: ast.expr) -> ast.expr:
    """A truth as 1 or 0, since viper does not mix truths with numbers."""
    return ast.IfExp(test, number(1), number(0))


def is_flag(node: ast.expr) -> bool:
    return isinstance(node, ast.IfExp) and (known(node.body), known(node.orelse)) == (1, 0)


def truth(node: ast.expr) -> ast.expr:
    """The cheapest test of whether a number is not 0."""
    match node:
        case ast.IfExp(test) if is_flag(node):
            return test
        case ast.BoolOp(op, values):
            return ast.BoolOp(op, [truth(value) for value in values])
    return node


def negation(node: ast.expr) -> ast.expr:
    return flag(ast.UnaryOp(ast.Not(), truth(node)))


def comparison(left: ast.expr, op: ast.cmpop, right: ast.expr) -> ast.expr:
    if isinstance(op, ast.NotEq | ast.Eq) and known(right) == 0:
        return negation(left) if isinstance(op, ast.Eq) else flag(truth(left))
    return flag(ast.Compare(left, [op], [right]))


def either(op: ast.boolop, first: ast.expr, second: ast.expr) -> ast.expr:
    joined = ast.BoolOp(op, [first, second])
    return flag(truth(joined)) if is_flag(first) and is_flag(second) else joined


def assignment(target: ast.expr, value: ast.expr) -> ast.stmt:
    """One that would often leave its target as it is, as `x = min(x, 9)` does, stores only when it must."""
    if isinstance(value, ast.IfExp) and ast.dump(value.orelse) == ast.dump(target):
        return ast.If(value.test, [assignment(target, value.body)], [])
    if isinstance(value, ast.IfExp) and ast.dump(value.body) == ast.dump(target):
        return ast.If(truth(negation(value.test)), [assignment(target, value.orelse)], [])
    return ast.Assign([target], value, lineno=0)


def is_cheap(node: ast.expr) -> bool:
    """Whether to work it out again costs no more than to keep it."""
    match node:
        case ast.Subscript(slice=ast.Constant() | ast.Name() | ast.BinOp(ast.Name(), _, ast.Constant())):
            return True
    return isinstance(node, ast.Constant | ast.Name)


def has_effects(block: list[ast.stmt]) -> bool:
    """On anything but locals."""
    return any(
        isinstance(node, ast.Call)
        or (isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Subscript))
        for statement in block
        for node in ast.walk(statement)
    )
