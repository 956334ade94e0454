"""The firmware's core, rewritten as it loads so that it fails wherever the RP2040 would go wrong silently.

Python's own errors catch an index past a buffer's end and a value too large for its element.
"""

import ast
import sys
from collections.abc import Callable, Sequence
from functools import cache
from importlib import import_module
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from types import ModuleType
from typing import Any

from luyers_hil.building.inprocess import FIRMWARE_FOLDER

_PACKAGE = "luyers_fw_checked"
_BUILT_WITH = ("units", "record")  # these never run on the chip
_VIPER_BITS, _SMALL_INT_BITS = 32, 31


class CheckFailed(AssertionError):
    """The chip would have gone on with another value."""


def _fits(value: object, bits: int) -> object:
    if isinstance(value, int):
        if not -(1 << bits - 1) <= value < 1 << bits - 1:
            raise CheckFailed(f"{value} overflows the chip's {bits} bits; scale the terms down first")
    elif isinstance(value, float):
        raise CheckFailed(f"{value:g} is a float, which the chip cannot use here; use integers and //")
    return value


def _divisor(value: int) -> int:
    if value <= 0:
        raise CheckFailed(f"the divisor is {value}, and the chip needs a positive one")
    return value


def _shift(value: int) -> int:
    if not 0 <= value < _VIPER_BITS:
        raise CheckFailed(f"the shift is {value}, and the chip needs one from 0 to {_VIPER_BITS - 1}")
    return value


def _index(value: int) -> int:
    if value < 0:
        raise CheckFailed(f"the index is {value}, so the chip would reach outside the buffer")
    return value


def _stored(value: object) -> object:
    if isinstance(value, int) and value < 0:
        raise CheckFailed(f"{value} is stored in a buffer, and would be read back with no sign")
    return value


_CHECKS = (_fits, _divisor, _shift, _index, _stored)


def _call(check: Callable[..., object], value: ast.expr, *constants: int) -> ast.expr:
    name = ast.Name(f"_checked{check.__name__}", ast.Load())
    return ast.copy_location(ast.Call(name, [value, *map(ast.Constant, constants)], []), value)


class _Checker(ast.NodeTransformer):
    """It checks the functions. What stands outside them is worked out when the firmware is built."""

    _in_stage = False

    def visit_Module(self, node: ast.Module) -> ast.AST:
        for statement in node.body:
            for function in statement.body if isinstance(statement, ast.ClassDef) else [statement]:
                if isinstance(function, ast.FunctionDef):
                    self.visit(function)
        return node

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        self._in_stage = any(ast.unparse(decorator) == "stage" for decorator in node.decorator_list)
        node.body = [self.visit(statement) for statement in node.body]
        return node

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        too_long = isinstance(node.value, int) and node.value >= 1 << _VIPER_BITS - 1
        return _call(_fits, node, _VIPER_BITS) if too_long or isinstance(node.value, float) else node

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.op, ast.FloorDiv | ast.Mod):
            node.right = _call(_divisor, node.right)
        elif isinstance(node.op, ast.LShift | ast.RShift):
            node.right = _call(_shift, node.right)
        return _call(_fits, node, _VIPER_BITS)

    def visit_AugAssign(self, node: ast.AugAssign) -> Any:
        before = ast.parse(ast.unparse(node.target), mode="eval").body
        for part in ast.walk(before):
            ast.copy_location(part, node)
        result = ast.copy_location(ast.BinOp(before, node.op, node.value), node)
        return self.visit(ast.copy_location(ast.Assign([node.target], result), node))

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        if node.value and ast.unparse(node.annotation) != "TypeAlias":
            node.value = self.visit(node.value)
        return node

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        self.generic_visit(node)
        if any(isinstance(one, ast.Subscript) and isinstance(one.value, ast.Name) for one in node.targets):
            node.value = _call(_stored, node.value)
        return node

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        self.generic_visit(node)
        if not isinstance(node.slice, ast.Slice):
            node.slice = _call(_index, node.slice)
        return node

    def visit_Return(self, node: ast.Return) -> ast.AST:
        self.generic_visit(node)
        if node.value and self._in_stage:
            node.value = _call(_fits, node.value, _SMALL_INT_BITS)
        return node


def run_checked(source: str, namespace: dict[str, Any], path: str = "<checked>") -> None:
    """The code is not filed under its path, so that it does not count towards the firmware's coverage."""
    namespace.update({f"_checked{check.__name__}": check for check in _CHECKS})
    tree = ast.fix_missing_locations(_Checker().visit(ast.parse(source, path)))
    exec(compile(tree, f"<checked {path}>", "exec"), namespace)


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        run_checked(self.get_data(self.path).decode(), vars(module), self.path)


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, *_: Sequence[str] | ModuleType | None) -> ModuleSpec | None:
        package, *modules = name.split(".")
        path = FIRMWARE_FOLDER.joinpath(*modules)
        path = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
        if package != _PACKAGE or not path.exists():
            return None
        loader = SourceFileLoader if path.stem in _BUILT_WITH else _Loader
        return spec_from_file_location(name, path, loader=loader(name, str(path)))


@cache
def checked_firmware() -> ModuleType:
    """The module `controller` as plain Python, with every check."""
    finder = _Finder()
    sys.meta_path.insert(0, finder)
    try:
        return import_module(f"{_PACKAGE}.controller")
    finally:
        sys.meta_path.remove(finder)
