"""The firmware's core, rewritten as it loads so that it fails wherever the RP2040 would go wrong silently."""

import ast
import operator
import sys
from importlib.machinery import SourceFileLoader
from importlib.util import module_from_spec, spec_from_loader
from pathlib import Path

import luyers_fw

OPERATORS = {
    "Add": operator.add,
    "Sub": operator.sub,
    "Mult": operator.mul,
    "FloorDiv": operator.floordiv,
    "Mod": operator.mod,
    "LShift": operator.lshift,
    "RShift": operator.rshift,
    "BitAnd": operator.and_,
    "BitOr": operator.or_,
    "BitXor": operator.xor,
}
VIPER_BITS, SMALL_INT_BITS = 32, 31


def fits(value, bits):
    assert not isinstance(value, float), "a float allocates"
    assert not isinstance(value, int) or -(1 << bits - 1) <= value < 1 << bits - 1, f"{value} overflows"
    return value


def calculate(name, left, right, bits):
    assert name not in ("FloorDiv", "Mod") or right > 0, "the divisor is not positive"
    return fits(OPERATORS[name](left, right), bits)


def index(value):
    assert value >= 0, "the index is negative"
    return value


def stored(value):
    assert value >= 0, "a negative value is stored"
    return value


def call(name, *arguments):
    nodes = [argument if isinstance(argument, ast.AST) else ast.Constant(argument) for argument in arguments]
    return ast.Call(ast.Name(f"_checked_{name}", ast.Load()), nodes, [])


class Checker(ast.NodeTransformer):
    bits = SMALL_INT_BITS

    def visit_FunctionDef(self, node):
        viper = any(ast.unparse(decorator).endswith("viper") for decorator in node.decorator_list)
        self.bits = VIPER_BITS if viper else SMALL_INT_BITS
        node.body = [self.visit(statement) for statement in node.body]
        self.bits = SMALL_INT_BITS
        return node

    def visit_BinOp(self, node):
        return call(
            "calculate", type(node.op).__name__, self.visit(node.left), self.visit(node.right), self.bits
        )

    def visit_AugAssign(self, node):
        before = ast.parse(ast.unparse(node.target), mode="eval").body
        return self.visit(
            ast.copy_location(ast.Assign([node.target], ast.BinOp(before, node.op, node.value)), node)
        )

    def visit_AnnAssign(self, node):
        return node

    def visit_Assign(self, node):
        self.generic_visit(node)
        if any(isinstance(target, ast.Subscript) for target in node.targets):
            node.value = call("stored", node.value)
        return node

    def visit_Subscript(self, node):
        self.generic_visit(node)
        node.slice = call("index", node.slice)
        return node

    def visit_Return(self, node):
        if node.value:
            node.value = call("fits", self.visit(node.value), SMALL_INT_BITS)
        return node


def run_checked(source, namespace, filename="<checked>"):
    namespace.update({f"_checked_{check.__name__}": check for check in (fits, calculate, index, stored)})
    exec(compile(ast.fix_missing_locations(Checker().visit(ast.parse(source))), filename, "exec"), namespace)


class Finder:
    @staticmethod
    def find_spec(name, *_):
        package, _, module = name.partition(".")
        if package != "checked_fw":
            return None
        path = Path(luyers_fw.__file__).parent.joinpath(*module.split("."))
        path = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
        return spec_from_loader(name, Loader(name, str(path)))


class Loader(SourceFileLoader):
    def exec_module(self, module):
        run_checked(self.get_source(self.name), vars(module), f"<{self.name}>")


def checked_controller():
    sys.meta_path.insert(0, Finder)
    try:
        sys.modules["checked_fw"] = module_from_spec(Finder.find_spec("checked_fw"))
        from checked_fw.controller import Controller
    finally:
        sys.meta_path.remove(Finder)
    return Controller
