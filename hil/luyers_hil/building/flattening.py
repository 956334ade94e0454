"""Turns the firmware's stages into flat ones: fields become offsets, and helpers are written in.

It works on the firmware as imported, so a constant is whatever Python made of it. Anything that it cannot
translate is an error with its file and line.
"""

import ast
from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from types import FunctionType

from luyers_fw.memory.record import Record
from luyers_hil.building import flat
from luyers_hil.building.expressions import Expressions
from luyers_hil.building.inprocess import is_stage
from luyers_hil.building.layout import words_in
from luyers_hil.building.scope import (
    BUILTINS,
    Buffer,
    Chain,
    Choice,
    Known,
    Place,
    Places,
    Scope,
    Untranslatable,
    Value,
    blaming,
    definition,
    number_of,
)


def flatten(functions: Iterable[FunctionType]) -> dict[str, flat.Stage]:
    """These stages, and those that they call, by name."""
    found: dict[FunctionType, flat.Stage] = {}
    for function in functions:
        _flattened(function, found)
    return {stage.name: stage for stage in found.values()}


def _flattened(function: FunctionType, found: dict[FunctionType, flat.Stage]) -> flat.Stage:
    if function not in found:
        node = definition(function)
        stage = flat.Stage(node.name, {}, returns=function.__annotations__.get("return") is not None)
        body = _Function(stage, function, None, found)
        with blaming(function, node):
            if any(other.name == stage.name for other in found.values()):
                raise Untranslatable(f"there is another stage called {stage.name}")
            for argument in node.args.args:
                stage.parameters[argument.arg], body.names[argument.arg] = _parameter(function, argument)
        found[function] = stage
        body.statements(node.body)
    return found[function]


def _parameter(function: FunctionType, argument: ast.arg) -> tuple[str, Value]:
    name, declared = argument.arg, function.__annotations__.get(argument.arg)
    written = ast.unparse(argument.annotation) if argument.annotation else ""
    if declared in (int, bool):
        return "int", flat.local(name)
    if written in flat.ELEMENT_BYTES:
        return written, Buffer(name)
    if name == flat.MEMORY and isinstance(declared, type) and issubclass(declared, Record):
        return "ptr32", Place(declared, flat.number(0))
    raise Untranslatable(f"`{name}` must be the train, an int or a buffer; a plain function can take more")


class _Function(Expressions):
    """A stage, or a helper that is being written into one."""

    def __init__(
        self,
        stage: flat.Stage,
        function: FunctionType,
        caller: Scope | None,
        found: dict[FunctionType, flat.Stage],
    ) -> None:
        super().__init__(stage, function, caller)
        self._found = found
        self._loop_steps: list[list[ast.stmt]] = []  # what must come before `continue`
        self._counters: set[str] = set()
        self._give: Callable[[Value | None], None] = self._return

    def statements(self, nodes: list[ast.stmt]) -> None:
        for node in nodes:
            in_use = self.temporaries
            with blaming(self.function, node):
                self._statement(node)
            self.temporaries = in_use

    def _statement(self, node: ast.stmt) -> None:
        match node:
            case ast.Pass() | ast.Expr(ast.Constant()):
                pass
            case ast.Expr(value):
                self.value(value)
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)) if len(targets) == len(values):
                copies = [self.store(self.temporary(), value) for value in self.values(values)]
                for target, copy in zip(targets, copies, strict=True):
                    self._assign(target, copy)
            case ast.Assign(targets, value):
                found = self.value(value)
                found = self.kept(found) if len(targets) > 1 and isinstance(found, ast.expr) else found
                for target in targets:
                    self._assign(target, found)
            case ast.AnnAssign(target, _, ast.expr() as value):
                self._assign(target, self.value(value))
            case ast.AugAssign(target, op, value):
                self._assign(target, self.value(ast.BinOp(target, op, value)))
            case ast.If(test, body, orelse):
                condition = flat.truth(self.number(test))
                self.block.append(ast.If(condition, self._nested(body) or [ast.Pass()], self._nested(orelse)))
            case ast.While(test, body, []):
                self._while(test, body)
            case ast.For(ast.Name(name), over, body, []):
                self._for(name, over, body)
            case ast.Break():
                self.block.append(node)
            case ast.Continue():
                self.block += [*self._loop_steps[-1], node]
            case ast.Return(result):
                self._give(self.value(result) if result else None)
            case _:
                raise Untranslatable(
                    f"`{ast.unparse(node).splitlines()[0]}` is not among what a stage can do"
                )

    def _nested(self, nodes: list[ast.stmt]) -> list[ast.stmt]:
        with self.aside() as block:
            self.statements(nodes)
        return block

    def _assign(self, target: ast.expr, value: Value) -> None:
        if not isinstance(target, ast.Name):
            word = self.value(target) if isinstance(target, ast.Attribute | ast.Subscript) else None
            if not isinstance(word, ast.Subscript):
                raise Untranslatable(f"`{ast.unparse(target)}` cannot be set")
            self.block.append(flat.assignment(word, number_of(value)))
        elif target.id in self._counters:
            raise Untranslatable(f"`{target.id}` is set by its loop")
        elif target.id in self.stage.parameters and not self.callers:
            self.block.append(flat.assignment(flat.local(target.id), number_of(value)))
        else:
            before, self.names[target.id] = self.names.get(target.id), self.store(target.id, value)
            if before and not _is_alike(before, self.names[target.id]):
                raise Untranslatable(f"`{target.id}` already stands for something else; use another name")

    def _while(self, test: ast.expr, body: list[ast.stmt]) -> None:
        with self.aside() as block:
            condition = self.number(test)
        if block:
            block.append(ast.If(flat.truth(flat.negation(condition)), [ast.Break()], []))
            condition = flat.number(1)
        self._loop(flat.truth(condition), block, body, [])

    def _for(self, name: str, over: ast.expr, body: list[ast.stmt]) -> None:
        if isinstance(over, ast.Call) and ast.unparse(over.func) == "range" and len(over.args) in (1, 2):
            *first, last = map(number_of, self.values(over.args))
            end = number_of(self.store(self.temporary(), last))
            counter = number_of(self.store(name, first[0] if first else flat.number(0)))
            self._count(name, counter, counter, end, 1, body)
            return
        records = self.value(over)
        links = records.links if isinstance(records, Chain) else (records,)
        if len(links) > 1 and any(isinstance(part, ast.Break) for one in body for part in ast.walk(one)):
            raise Untranslatable("a loop over several lists cannot `break`")
        for places in links:
            if not isinstance(places, Places):
                raise Untranslatable("a stage can loop over records, or over a range with no step")
            end = self.store_place(self.temporary(), places.end)
            start = self.store_place(name, places.start, f"each_{self.function.__name__}")
            self._count(
                name, Place(places.kind, start), start, end, places.step * words_in(places.kind), body
            )

    def _count(
        self, name: str, value: Value, counter: ast.expr, end: ast.expr, step: int, body: list[ast.stmt]
    ) -> None:
        """A loop's variable ends with it."""
        self.names[name] = value
        self._counters.add(name)
        advance = flat.assignment(counter, flat.plus(counter, step))
        self._loop(ast.Compare(counter, [ast.Lt()], [end]), [], body, [advance])
        self._counters.remove(name)
        del self.names[name]

    def _loop(
        self, test: ast.expr, first: list[ast.stmt], body: list[ast.stmt], last: list[ast.stmt]
    ) -> None:
        self._loop_steps.append(last)
        self.block.append(ast.While(test, [*first, *self._nested(body), *last], []))
        self._loop_steps.pop()

    def _return(self, value: Value | None) -> None:
        if (value is not None) != self.stage.returns:
            raise Untranslatable("this `return` does not agree with the stage's annotation")
        self.block.append(ast.Return(None if value is None else number_of(value)))

    def call(self, callee: Value, arguments: list[Value]) -> Value:
        match callee:
            case Choice():
                return self.choose(callee, lambda option: number_of(self.call(Known(option), arguments)))
            case Known(function, Place() as owner) if function is Record.clear:
                self._clear(owner)
                return flat.number(0)
            case Known(function) if is_stage(function):
                return self._call_stage(_flattened(function, self._found), arguments)
            case Known(function, owner) if isinstance(BUILTINS.get(function, function), FunctionType):
                helper = BUILTINS.get(function, function)
                return self._write_in(helper, [owner, *arguments] if owner else arguments)
        raise Untranslatable("a stage can call only the firmware's own functions, and min, max and abs")

    def _clear(self, place: Place) -> None:
        word = self.store_place(self.temporary(), place.start, "each_word")
        end = self.store_place(self.temporary(), flat.plus(place.start, words_in(place.kind)))
        blank = flat.assignment(ast.Subscript(flat.local(flat.MEMORY), word, ast.Load()), flat.number(0))
        advance = flat.assignment(word, flat.plus(word, 1))
        self.block.append(ast.While(ast.Compare(word, [ast.Lt()], [end]), [blank, advance], []))

    def _call_stage(self, stage: flat.Stage, arguments: list[Value]) -> ast.expr:
        _check_count(stage.name, len(stage.parameters), arguments)
        passed = []
        for kind, argument in zip(stage.parameters.values(), arguments, strict=True):
            if kind == "int":
                passed.append(number_of(argument))
            elif isinstance(argument, Buffer):
                passed.append(flat.local(argument.name))
            elif isinstance(argument, Place) and flat.known(argument.start) == 0:
                passed.append(flat.local(flat.MEMORY))
            else:
                raise Untranslatable(f"{stage.name} needs the train or a buffer there")
        call = ast.Call(flat.local(stage.name), passed, [])
        if stage.returns:
            return self.kept(call)
        self.block.append(ast.Expr(call))
        return flat.number(0)

    def _write_in(self, function: FunctionType, arguments: list[Value]) -> Value:
        if function is self.function or function in self.callers:
            raise Untranslatable(f"{function.__name__} calls itself")
        node = definition(function)
        body = node.body[1:] if ast.get_docstring(node) else node.body
        _check_count(node.name, len(node.args.args), arguments)
        helper = _Function(self.stage, function, self, self._found)
        parts = [part for statement in body for part in ast.walk(statement)]
        reads = Counter(part.id for part in parts if isinstance(part, ast.Name))
        set_inside = {part.id for part in parts if isinstance(part, ast.Name) and type(part.ctx) is ast.Store}
        is_formula = len(body) == 1 and isinstance(body[0], ast.Return)
        is_pure = is_formula and not any(isinstance(part, ast.Call) for part in parts)
        for name, argument in zip((one.arg for one in node.args.args), arguments, strict=True):
            if name in set_inside:
                argument = helper.store(name, argument)
            elif isinstance(argument, ast.expr) and not (
                is_pure and (reads[name] < 2 or flat.is_cheap(argument))
            ):
                argument = self.kept(argument)
            helper.names[name] = argument
        return helper.result_of(body, self)

    def result_of(self, body: list[ast.stmt], caller: Scope) -> Value:
        """Write a helper's statements into its caller. Its own locals are free again after that."""
        returns = [part for statement in body for part in ast.walk(statement) if isinstance(part, ast.Return)]
        if returns and returns != body[-1:]:
            return self._result_of_branches(body, caller)
        results: list[Value | None] = [None]
        self._give, before = results.append, len(self.block)
        self.statements(body)
        if results[-1] is None or len(self.block) == before:
            return flat.number(0) if results[-1] is None else results[-1]
        return caller.store(caller.temporary(), results[-1])

    def _result_of_branches(self, body: list[ast.stmt], caller: Scope) -> Value:
        """An early `return` leaves a loop that runs once."""
        results: list[Value] = [flat.number(0)]
        self._give = partial(self._leave, results)
        block = self._nested(body)
        ends = block and isinstance(block[-1], ast.Break)
        self.block.append(ast.While(flat.number(1), block if ends else [*block, ast.Break()], []))
        return caller.store(caller.temporary(), results[-1]) if results[1:] else results[0]

    def _leave(self, results: list[Value], value: Value | None) -> None:
        if self._loop_steps:
            raise Untranslatable("only a stage can return from inside a loop; use `break`")
        if isinstance(value, ast.expr | Place):
            results.append(self.store("0", value))
        elif value is not None:
            raise Untranslatable("an early `return` can give only a number or a record")
        self.block.append(ast.Break())


def _is_alike(first: Value, second: Value) -> bool:
    """Whether one local can hold both."""
    if isinstance(first, Place) and isinstance(second, Place):
        return first.kind is second.kind
    return isinstance(first, ast.expr) and isinstance(second, ast.expr)


def _check_count(name: str, count: int, arguments: list[Value]) -> None:
    if len(arguments) != count:
        raise Untranslatable(f"{name} takes {count} arguments here, and was given {len(arguments)}")
