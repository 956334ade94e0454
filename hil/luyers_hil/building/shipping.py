"""The firmware's files as MicroPython gets them.

All the stages go, flat, into one new module. The code around them is rewritten in place, so that its lines
keep their numbers: constants from other modules and the train's fields become numbers. A module that then
has nothing left to give is not shipped.
"""

import ast
import re
from collections.abc import Iterable
from functools import cache
from importlib import import_module
from importlib.util import resolve_name
from types import ModuleType

from luyers_fw.memory.train import Train
from luyers_hil.building import flat
from luyers_hil.building.flattening import flatten
from luyers_hil.building.inprocess import FIRMWARE_FOLDER, PACKAGE, is_stage, stages
from luyers_hil.building.layout import offset_of, words_in
from luyers_hil.building.viper import as_bytecode, as_viper

_STAGES = f"{PACKAGE}.stages"
_EMITTER = re.compile(r"^ *@micropython\.(native|viper)\n", re.MULTILINE)

_Change = tuple[ast.stmt | ast.expr, str]


@cache
def shipped(entry: str, pointer_bits: int | None) -> dict[str, str]:
    """The text of each file that the module `entry` needs. With no `pointer_bits` it is all bytecode."""
    texts: dict[str, str] = {}
    wanted = [entry]
    while wanted:
        module = wanted.pop()
        folder = FIRMWARE_FOLDER.parent.joinpath(*module.split("."))
        path = module.replace(".", "/") + ("/__init__.py" if folder.is_dir() else ".py")
        if path in texts or not module.startswith(PACKAGE):
            continue
        if module == _STAGES:
            texts[path] = stages_module(flatten(stages()).values(), pointer_bits)
        else:
            text = rewritten((FIRMWARE_FOLDER.parent / path).read_text("utf-8"), module.rpartition(".")[0])
            texts[path] = text if pointer_bits else _EMITTER.sub("\n", text)
        wanted += [module.rpartition(".")[0], *_imports(texts[path])]
    return dict(sorted(texts.items()))


def stages_module(flat_stages: Iterable[flat.Stage], pointer_bits: int | None) -> str:
    imports, functions = set(), []
    for stage in flat_stages:
        imports |= {f"from {PACKAGE}.tables import {name}\n" for name in stage.tables}
        functions.append(as_viper(stage, pointer_bits) if pointer_bits else as_bytecode(stage))
    return "".join([*sorted(imports), *functions])


def rewritten(source: str, package: str) -> str:
    """A module of `package`, with none of its lines moved."""
    tree = ast.parse(source)
    imported: dict[str, object] = {}
    changes: list[_Change] = []
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.level:
            origin = resolve_name("." * node.level + (node.module or ""), package)
            imported |= {alias.asname or alias.name: _value(origin, alias.name) for alias in node.names}
    for node in ast.walk(tree):
        changes += _changes(node, imported)
    source = _replaced(source, changes)

    tree = ast.parse(source)
    used = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) and node.level]
    return _replaced(source, [(node, _import(node, package, imported, used)) for node in imports])


def _changes(node: ast.AST, imported: dict[str, object]) -> list[_Change]:
    match node:
        case ast.FunctionDef(decorator_list=[ast.Name("stage") as mark]):
            node.lineno = mark.lineno
            return [(node, "pass")]
        case ast.FunctionDef(
            decorator_list=[ast.Attribute(attr="viper")], returns=ast.Constant(None) as none
        ):
            return [(none, "object")]  # viper refuses None there
        case ast.Name(name) if type(imported.get(name)) is int:
            return [(node, f"({imported[name]})")]
        case ast.Attribute(ast.Name(owner), name) if type(getattr(imported.get(owner), name, None)) is int:
            return [(node, f"({getattr(imported[owner], name)})")]
        case ast.Attribute(ast.Name(flat.MEMORY), name) if name in Train.parts:
            return [(node, f"{flat.MEMORY}[{offset_of(Train, name)}]")]
        case ast.Call(ast.Name(Train.__name__)):
            return [(node, f"words({words_in(Train)})")]
        case ast.arg(annotation=ast.Name(Train.__name__) as annotation):
            return [(annotation, "ptr32")]
    return []


def _import(node: ast.ImportFrom, package: str, imported: dict[str, object], used: set[str]) -> str:
    origin = resolve_name("." * node.level + (node.module or ""), package)
    statements = []
    for alias in node.names:
        name = alias.asname or alias.name
        if imported[name] is Train:
            statements.append(f"from {PACKAGE}.shim import words")
        elif name in used and isinstance(imported[name], ModuleType):
            statements.append(f"import {origin}.{alias.name} as {name}")
        elif name in used:
            statements.append(
                f"from {_STAGES if is_stage(imported[name]) else origin} import {ast.unparse(alias)}"
            )
    return "; ".join(statements) or "pass"


def _value(origin: str, name: str) -> object:
    try:
        module = import_module(origin)
        return getattr(module, name) if hasattr(module, name) else import_module(f"{origin}.{name}")
    except ImportError:  # it runs only on MicroPython
        return None


def _imports(text: str) -> list[str]:
    nodes = list(ast.walk(ast.parse(text)))
    modules = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    return modules + [node.module or "" for node in nodes if isinstance(node, ast.ImportFrom)]


def _replaced(source: str, changes: list[_Change]) -> str:
    """A change inside another is dropped."""
    lines = source.encode().split(b"\n")  # a node's columns count bytes
    outermost: list[_Change] = []
    for change in sorted(changes, key=lambda change: (change[0].lineno, change[0].col_offset)):
        last = outermost[-1][0] if outermost else None
        if not last or (change[0].lineno, change[0].col_offset) >= (last.end_lineno, last.end_col_offset):
            outermost.append(change)
    for node, text in reversed(outermost):
        first, end = node.lineno - 1, (node.end_lineno or node.lineno) - 1
        joined = lines[first][: node.col_offset] + text.encode() + lines[end][node.end_col_offset :]
        lines[first : end + 1] = [joined] + [b""] * (end - first)
    return b"\n".join(lines).decode()
