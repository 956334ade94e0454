"""Rewrites a firmware file for MicroPython's compiler. Lines keep their numbers, so tracebacks still match.

That compiler inlines only a module's own `const` names. Any other costs a look-up at each use, and viper
does not know that it is an integer.
"""

import ast
import re
import textwrap
from functools import cache
from importlib import import_module
from types import ModuleType

from luyers_hil.building.records import point_at_records

_EMITTER = re.compile(r"^ *@micropython\.(native|viper)\n", re.MULTILINE)


@cache
def for_micropython(name: str, source: str, bytecode: bool = False) -> str:
    """`name` is the file's path on a board. `bytecode` leaves no function marked for machine code."""
    source = inline_constants(source, name.rpartition("/")[0].replace("/", "."))
    return _EMITTER.sub("\n", source) if bytecode else _for_viper(source)


def inline_constants(source: str, package: str) -> str:
    """Put in the value of each integer that a module of `package` imports, or reads as `module.NAME`."""
    tree = ast.parse(source)
    modules: dict[str, ModuleType] = {}
    changes: list[tuple[ast.stmt | ast.expr, str]] = []
    for node in tree.body:
        if isinstance(node, ast.ImportFrom) and node.level:
            origin = "." * node.level + (node.module or "")
            statements = []
            for alias in node.names:
                name, value = alias.asname or alias.name, _imported(origin, alias.name, package)
                if isinstance(value, ModuleType):
                    modules[name] = value
                constant = f"{name} = const({value})" if type(value) is int else None
                statements.append(constant or f"from {origin} import {ast.unparse(alias)}")
            changes.append((node, "; ".join(statements)))
    for part in ast.walk(tree):
        if isinstance(part, ast.Attribute) and isinstance(part.value, ast.Name) and part.attr.isupper():
            value = getattr(modules.get(part.value.id), part.attr, None)
            if type(value) is int:
                changes.append((part, f"({value})"))
    return _replaced(source, changes)


def _imported(origin: str, name: str, package: str) -> object:
    try:
        module = import_module(origin, package)
        return getattr(module, name) if hasattr(module, name) else import_module(f".{name}", module.__name__)
    except ImportError:  # it runs only on MicroPython
        return None


def _for_viper(source: str) -> str:
    """Write each viper function anew. Machine code has no line numbers, so only those after it matter."""
    lines = source.split("\n")
    functions = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.FunctionDef)]
    for function in sorted(functions, key=lambda node: node.lineno, reverse=True):
        if "micropython.viper" not in map(ast.unparse, function.decorator_list):
            continue
        if function.returns and ast.unparse(function.returns) == "None":
            function.returns = None  # viper refuses it, and returns None without it
        if ast.get_docstring(function) and len(function.body) > 1:
            del function.body[0]
        point_at_records(function)
        for node in ast.walk(function):
            # `unparse` would put `a, b = c, d` in brackets, and MicroPython would then allocate a tuple.
            if (
                isinstance(node, ast.Assign)
                and isinstance(node.value, ast.Tuple)
                and len(node.value.elts) > 1
            ):
                node.value = ast.Name(", ".join(map(ast.unparse, node.value.elts)), ast.Load())
        first, end = function.decorator_list[0].lineno - 1, function.end_lineno or function.lineno
        written = textwrap.indent(ast.unparse(function), " " * function.col_offset).split("\n")
        while end - first < len(written) and lines[end : end + 1] == [""]:
            end += 1
        lines[first:end] = written + [""] * (end - first - len(written))
    return "\n".join(lines)


def _replaced(source: str, changes: list[tuple[ast.stmt | ast.expr, str]]) -> str:
    lines = source.encode().split(b"\n")  # a node's columns count bytes
    for node, text in sorted(
        changes, key=lambda change: (change[0].lineno, change[0].col_offset), reverse=True
    ):
        first, last = node.lineno - 1, (node.end_lineno or node.lineno) - 1
        joined = lines[first][: node.col_offset] + text.encode() + lines[last][node.end_col_offset :]
        lines[first : last + 1] = [joined] + [b""] * (last - first)
    return b"\n".join(lines).decode()
