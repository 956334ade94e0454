"""Turns the constants that a firmware file imports into constants of its own, before it is precompiled.

MicroPython's compiler inlines only a module's own `const` names. Any other costs a look-up at each use.
"""

import ast
from importlib import import_module


def inline_constants(source: str) -> str:
    """Every line keeps its number, so a traceback from the board still points into the source."""
    lines = source.splitlines()
    for node in ast.parse(source).body:
        if isinstance(node, ast.ImportFrom) and node.level == 1 and node.module:
            try:
                module = import_module(f"luyers_fw.{node.module}")
            except ImportError:  # it runs only on MicroPython
                continue
            statements = []
            for alias in node.names:
                value = getattr(module, alias.name)
                if type(value) is int:
                    statements.append(f"{alias.asname or alias.name} = const({value})")
                else:
                    statements.append(f"from .{node.module} import {ast.unparse(alias)}")
            first, last = node.lineno, node.end_lineno or node.lineno
            lines[first - 1 : last] = ["; ".join(statements)] + [""] * (last - first)
    return "\n".join(lines) + "\n"
