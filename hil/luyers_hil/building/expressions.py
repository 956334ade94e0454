"""Flattens a stage's expressions. What must be a statement is put before the one that holds it."""

import ast
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any

from luyers_fw.memory.record import Record
from luyers_hil.building import flat
from luyers_hil.building.layout import offset_of, words_in
from luyers_hil.building.scope import (
    Buffer,
    Chain,
    Choice,
    Known,
    Place,
    Places,
    Scope,
    Untranslatable,
    Value,
    number_of,
)

Lazy = Callable[[], ast.expr]


class Expressions(Scope, ABC):
    @abstractmethod
    def call(self, callee: Value, arguments: list[Value]) -> Value: ...

    def number(self, node: ast.expr) -> ast.expr:
        return number_of(self.value(node))

    def value(self, node: ast.expr) -> Value:
        match node:
            case ast.Constant(int() | float() as value):
                return self.constant(value, repr(value))
            case ast.Name(name):
                return self.look_up(name)
            case ast.Attribute(owner, name):
                return self._part(self.value(owner), name)
            case ast.Subscript(whole, ast.Slice() as span):
                return self._slice(self.value(whole), span)
            case ast.Subscript(whole, index):
                whole_value, index_value = self.values([whole, index])
                return self._item(whole_value, number_of(index_value))
            case ast.Call(callee, arguments, []):
                return self.call(self.value(callee), self.values(arguments))
            case ast.List(items) if all(isinstance(item, ast.Starred) for item in items):
                return Chain(tuple(_places(self.value(item.value)) for item in items))  # type: ignore[attr-defined]
            case ast.BinOp(left, op, right) if type(op) in flat.OPERATORS:
                first, second = map(number_of, self.values([left, right]))
                return flat.binary(first, op, second)
            case ast.UnaryOp(ast.USub(), operand):
                return flat.binary(flat.number(0), ast.Sub(), self.number(operand))
            case ast.UnaryOp(ast.Invert(), operand):
                return flat.binary(self.number(operand), ast.BitXor(), flat.number(-1))
            case ast.UnaryOp(ast.Not(), operand):
                return flat.negation(self.number(operand))
            case ast.BoolOp(op, [first_node, *others]):
                later = [partial(self.number, other) for other in others]
                return reduce(partial(self._either, op), later, self.number(first_node))
            case ast.Compare(left, [ast.In()], [ast.Tuple(options)]):
                tests = [ast.Compare(left, [ast.Eq()], [option]) for option in options]
                return self.value(ast.BoolOp(ast.Or(), [*tests]))
            case ast.Compare(left, ops, others) if all(type(op) in flat.COMPARISONS for op in ops):
                return self._compare(left, ops, others)
            case ast.IfExp(test, body, orelse):
                return self.branch(
                    self.number(test), partial(self.number, body), partial(self.number, orelse)
                )
        raise Untranslatable(f"`{ast.unparse(node)}` is not among what a stage can do")

    def values(self, nodes: Sequence[ast.expr]) -> list[Value]:
        """From left to right, so each is kept if a later one may change it."""
        found: list[Value] = []
        for node in nodes:
            with self.aside() as block:
                value = self.value(node)
            if flat.has_effects(block):
                found = [self.kept(one) if isinstance(one, ast.expr) else one for one in found]
            self.block += block
            found.append(value)
        return found

    def branch(self, test: ast.expr, when_true: Lazy, when_false: Lazy) -> ast.expr:
        """Only the side that is chosen may run."""
        if (chosen := flat.known(test)) is not None:
            return when_true() if chosen else when_false()
        with self.aside() as first_block:
            first = when_true()
        with self.aside() as second_block:
            second = when_false()
        if not first_block and not second_block:
            return ast.IfExp(flat.truth(test), first, second)
        name = self.temporary()
        for block, value in ((first_block, first), (second_block, second)):
            with self.aside() as storing:
                result = self.store(name, value)
            block += storing
        self.block.append(ast.If(flat.truth(test), first_block, second_block))
        return number_of(result)

    def _either(self, op: ast.boolop, first: ast.expr, later: Lazy) -> ast.expr:
        with self.aside() as block:
            second = later()
        if not block:
            return flat.either(op, first, second)

        def again() -> ast.expr:
            self.block += block
            return second

        if isinstance(op, ast.And):
            return self.branch(first, again, lambda: flat.number(0))
        first = self.kept(first)
        return self.branch(first, lambda: first, again)

    def _compare(self, left: ast.expr, ops: list[ast.cmpop], others: list[ast.expr]) -> ast.expr:
        terms = [number_of(value) for value in self.values([left, *others])]
        terms[1:-1] = [term if flat.is_cheap(term) else self.kept(term) for term in terms[1:-1]]
        return reduce(partial(flat.either, ast.And()), map(flat.comparison, terms, ops, terms[1:]))

    def _part(self, owner: Value, name: str) -> Value:
        match owner:
            case Place(kind, start) if name in kind.parts:
                return _declared(kind.parts[name], flat.plus(start, offset_of(kind, name)))
            case Place(kind) if isinstance(found := getattr(kind, name, None), property):
                return self.call(Known(found.fget, owner), [])
            case Place(kind) if hasattr(kind, name):
                return Known(getattr(kind, name), owner)
            case Place(kind):
                raise Untranslatable(f"{kind.__name__} has no field `{name}`")
            case Known(thing) if hasattr(thing, name):
                return self.constant(getattr(thing, name), name)
            case Choice(index, options) if all(hasattr(option, name) for option in options):
                choice = Choice(index, tuple(getattr(option, name) for option in options))
                return (
                    choice if callable(choice.options[0]) else self.choose(choice, partial(self._fixed, name))
                )
        raise Untranslatable(f"`{name}` is not defined there")

    def _fixed(self, name: str, thing: object) -> ast.expr:
        return number_of(self.constant(thing, name))

    def choose(self, choice: Choice, take: Callable[[Any], ast.expr], first: int = 0) -> ast.expr:
        taken = partial(take, choice.options[first])
        if first == len(choice.options) - 1:
            return taken()
        test = flat.comparison(choice.index, ast.Eq(), flat.number(first))
        return self.branch(test, taken, partial(self.choose, choice, take, first + 1))

    def _item(self, whole: Value, index: ast.expr) -> Value:
        match whole:
            case Buffer(name):
                return ast.Subscript(flat.local(name), index, ast.Load())
            case Places(kind, start, _, 1):
                place = Place(kind, flat.plus(start, flat.times(index, words_in(kind))))
                return place if flat.known(place.start) is not None else self.store(self.temporary(), place)
            case Known(tuple(options)):
                return Choice(index, options)
        raise Untranslatable("this cannot be indexed")

    def _slice(self, whole: Value, span: ast.Slice) -> Places:
        step = flat.known(self.number(span.step)) if span.step else 1
        if not isinstance(whole, Places) or whole.step != 1 or not step or step < 0:
            raise Untranslatable("only a whole list of records can be sliced, by a constant step over 0")
        start, end = (
            flat.plus(whole.start, flat.times(self.number(bound), words_in(whole.kind))) if bound else default
            for bound, default in ((span.lower, whole.start), (span.upper, whole.end))
        )
        return Places(whole.kind, start, end, step)


def _places(value: Value) -> Places:
    if not isinstance(value, Places):
        raise Untranslatable("only lists of records can be joined")
    return value


def _declared(part: object, start: ast.expr) -> Value:
    if isinstance(part, list):
        return Places(type(part[0]), start, flat.plus(start, words_in(part)))
    if isinstance(part, Record):
        return Place(type(part), start)
    return ast.Subscript(flat.local(flat.MEMORY), start, ast.Load())
