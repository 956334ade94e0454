"""Turns the constants that a firmware file imports into constants of its own, before it is precompiled.

MicroPython's compiler inlines only a module's own `const` names. Any other costs a look-up at each use.
"""

import ast
from importlib import import_module


def inline_constants(source: str, package: str) -> str:
    """Rewrite a module of `package`. Every line keeps its number, so tracebacks still match the source."""
    lines = source.splitlines()
    for node in ast.parse(source).body:
        if isinstance(node, ast.ImportFrom) and node.level and node.module:
            origin = "." * node.level + node.module
            try:
                module = import_module(origin, package)
            except ImportError:  # it runs only on MicroPython
                continue
            statements = []
            for alias in node.names:
                value = getattr(module, alias.name)
                if type(value) is int:
                    statements.append(f"{alias.asname or alias.name} = const({value})")
                else:
                    statements.append(f"from {origin} import {ast.unparse(alias)}")
            first, last = node.lineno, node.end_lineno or node.lineno
            lines[first - 1 : last] = ["; ".join(statements)] + [""] * (last - first)
    return "\n".join(lines) + "\n"
