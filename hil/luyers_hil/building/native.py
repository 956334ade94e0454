"""Compiles flat stages for this computer, in the chip's 32 bits.

numba spends half a minute on the firmware, mostly to find types that are known here. So the stages go
straight to LLVM, which numba brings with it, and an edit is compiled in about a second.
"""

import ast
from collections.abc import Iterable
from typing import Any

from llvmlite import binding, ir

from luyers_hil.building import flat

_WORD, _LONG = ir.IntType(32), ir.IntType(64)
_TYPES = {"int": _WORD} | {
    kind: ir.IntType(8 * size).as_pointer() for kind, size in flat.ELEMENT_BYTES.items()
}
_PLAIN = {
    ast.Add: "add",
    ast.Sub: "sub",
    ast.Mult: "mul",
    ast.BitAnd: "and_",
    ast.BitOr: "or_",
    ast.BitXor: "xor",
}


def machine() -> Any:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    return binding.Target.from_triple(binding.get_process_triple()).create_target_machine(opt=2, jit=True)


def object_code(stages: Iterable[flat.Stage]) -> bytes:
    """Each stage is a C function of its name, which returns an int."""
    module, target, stages = ir.Module(), machine(), list(stages)
    module.triple, module.data_layout = binding.get_process_triple(), str(target.target_data)
    for stage in stages:
        ir.Function(
            module, ir.FunctionType(_WORD, [_TYPES[kind] for kind in stage.parameters.values()]), stage.name
        )
    for name, table in {name: table for stage in stages for name, table in stage.tables.items()}.items():
        kind = ir.ArrayType(ir.IntType(16), len(table))
        variable = ir.GlobalVariable(module, kind, name)
        variable.initializer, variable.global_constant, variable.linkage = kind(list(table)), True, "private"
    for stage in stages:
        _Writer(module, stage).write(stage.body)
    parsed = binding.parse_assembly(str(module))
    tuning = binding.create_pipeline_tuning_options(speed_level=2)
    tuning.loop_unrolling = tuning.loop_vectorization = tuning.loop_interleaving = False  # they do not pay
    passes = binding.create_pass_builder(target, tuning)
    passes.getModulePassManager().run(parsed, passes)
    return bytes(target.emit_object(parsed))


class _Writer:
    def __init__(self, module: ir.Module, stage: flat.Stage) -> None:
        self._module, self._tables = module, stage.tables
        function = module.get_global(stage.name)
        function.attributes.add("noinline")
        self._entry = ir.IRBuilder(function.append_basic_block())
        self._code = ir.IRBuilder(function.append_basic_block())
        self._start = self._code.block
        self._locals: dict[str, Any] = {}
        self._loops: list[tuple[Any, Any]] = []  # the blocks that `continue` and `break` go to
        for name, argument in zip(stage.parameters, function.args, strict=True):
            self._set(name, argument)

    def write(self, body: list[ast.stmt]) -> None:
        self._statements([*body, ast.Return(None)])
        self._code.unreachable()
        self._entry.branch(self._start)

    def _statements(self, nodes: list[ast.stmt]) -> None:
        code = self._code
        for node in nodes:
            match node:
                case ast.Assign([ast.Name(name)], value):
                    self._set(name, self._value(value))
                case ast.Assign([ast.Subscript() as target], value):
                    address = self._address(target)
                    code.store(code.trunc(self._value(value), self._element(target)), address)
                case ast.Expr(call):
                    self._value(call)
                case ast.If(test, body, orelse):
                    with code.if_else(self._truth(test)) as (then, otherwise):
                        with then:
                            self._statements(body)
                        with otherwise:
                            self._statements(orelse)
                case ast.While(test, body):
                    self._loop(test, body)
                case ast.Break() | ast.Continue():
                    code.branch(self._loops[-1][isinstance(node, ast.Break)])
                    code.position_at_end(code.append_basic_block())
                case ast.Return(result):
                    code.ret(self._value(result) if result else _WORD(0))
                    code.position_at_end(code.append_basic_block())

    def _loop(self, test: ast.expr, body: list[ast.stmt]) -> None:
        code = self._code
        head, inside, after = (code.append_basic_block() for _ in range(3))
        code.branch(head)
        code.position_at_end(head)
        code.cbranch(self._truth(test), inside, after)
        code.position_at_end(inside)
        self._loops.append((head, after))
        self._statements(body)
        self._loops.pop()
        code.branch(head)
        code.position_at_end(after)

    def _value(self, node: ast.expr) -> Any:
        code = self._code
        match node:
            case ast.Constant(number):
                return _WORD(number)
            case ast.Name(name) if name in self._tables:
                return code.gep(self._module.get_global(name), [_WORD(0), _WORD(0)])
            case ast.Name(name):
                return code.load(self._locals[name])
            case ast.Subscript():
                return code.zext(code.load(self._address(node)), _WORD)
            case ast.Call(ast.Name(name), arguments):
                return code.call(self._module.get_global(name), [self._value(one) for one in arguments])
            case ast.BinOp(left, op, right):
                return self._binary(self._value(left), op, self._value(right))
            case ast.IfExp(test, body, orelse):
                return self._choice(self._truth(test), body, orelse)
            case ast.BoolOp(op, [left, right]):
                first = self._value(left)
                sides = (right, first) if isinstance(op, ast.And) else (first, right)
                return self._choice(code.icmp_signed("!=", first, _WORD(0)), *sides)
        return code.zext(self._truth(node), _WORD)

    def _truth(self, node: ast.expr) -> Any:
        match node:
            case ast.Compare(left, [op], [right]):
                return self._code.icmp_signed(
                    flat.COMPARISONS[type(op)], self._value(left), self._value(right)
                )
            case ast.UnaryOp(ast.Not(), operand):
                return self._code.not_(self._truth(operand))
        return self._code.icmp_signed("!=", self._value(node), _WORD(0))

    def _choice(self, test: Any, *sides: Any) -> Any:
        """A side is an expression, or a value that is there already."""
        ends = []
        with self._code.if_else(test) as branches:
            for branch, side in zip(branches, sides, strict=True):
                with branch:
                    ends.append((self._value(side) if isinstance(side, ast.expr) else side, self._code.block))
        chosen = self._code.phi(_WORD)
        for value, block in ends:
            chosen.add_incoming(value, block)
        return chosen

    def _binary(self, left: Any, op: ast.operator, right: Any) -> Any:
        """What `checked` would refuse gives a wrong number here, as on the chip, and never a crash."""
        code = self._code
        if type(op) in _PLAIN:
            return getattr(code, _PLAIN[type(op)])(left, right)
        if isinstance(op, ast.LShift | ast.RShift):
            return (code.shl if isinstance(op, ast.LShift) else code.ashr)(left, code.and_(right, _WORD(31)))
        right = code.select(code.icmp_signed(">", right, _WORD(0)), right, _WORD(1))
        rest = code.srem(left, right)
        under = code.ashr(rest, _WORD(31))  # -1 where the processor has rounded up, and Python rounds down
        return (
            code.add(rest, code.and_(under, right))
            if isinstance(op, ast.Mod)
            else code.add(code.sdiv(left, right), under)
        )

    def _address(self, node: ast.Subscript) -> Any:
        return self._code.gep(
            self._value(node.value), [self._code.sext(self._value(node.slice), _LONG)], inbounds=True
        )

    def _element(self, node: ast.Subscript) -> Any:
        return self._value(node.value).type.pointee

    def _set(self, name: str, value: Any) -> None:
        if name not in self._locals:
            self._locals[name] = self._entry.alloca(value.type)
        self._code.store(value, self._locals[name])
