"""Mutation testing of the firmware's core against tests/firmware: `make mutate`. It needs POSIX.

mutmut passes over decorated functions, which here are nearly all, and cosmic-ray starts an interpreter for
each mutant. This forks one that has the simulator loaded already.
"""

import argparse
import ast
import copy
import os
import shutil
import signal
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path

import pytest

import luyers
from luyers_hil.inprocess import FIRMWARE_FOLDER, core_sources

TESTS = Path(__file__).parents[1] / "tests" / "firmware"
NOT_CORE = ("shim", "tables", "__init__")
SLOW_TESTS = ("test_adaptive", "test_stops", "test_ranges")
CLOSEST_TESTS = {"slide": "adaptive", "train": "controller", "monitor": "agreement", "regulator": "friction"}
LEAST_KILLED = 0.90
HANG_CPU_S = 60

SWAPS: dict[type[ast.AST], type[ast.AST]] = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.FloorDiv,
    ast.FloorDiv: ast.Mult,
    ast.Mod: ast.FloorDiv,
    ast.LShift: ast.RShift,
    ast.RShift: ast.LShift,
    ast.BitAnd: ast.BitOr,
    ast.BitOr: ast.BitAnd,
    ast.BitXor: ast.BitOr,
    ast.And: ast.Or,
    ast.Or: ast.And,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.Lt: ast.GtE,
    ast.LtE: ast.Gt,
    ast.Gt: ast.LtE,
    ast.GtE: ast.Lt,
    ast.Is: ast.IsNot,
    ast.IsNot: ast.Is,
}


@dataclass(frozen=True)
class Mutant:
    module: str
    line: int
    change: str
    source: str


def replacements(node: ast.AST) -> Iterator[ast.AST]:
    """Swap an operator, invert a test, flip a truth value, double a number, or drop a statement."""
    match node:
        case ast.BinOp() | ast.BoolOp() | ast.AugAssign():
            yield _with(node, op=SWAPS[type(node.op)]())
        case ast.Compare():
            for index, op in enumerate(node.ops):
                yield _with(node, ops=[*node.ops[:index], SWAPS[type(op)](), *node.ops[index + 1 :]])
        case ast.UnaryOp():
            yield node.operand
        case ast.Constant(value=bool(truth)):
            yield ast.Constant(not truth)
        case ast.Constant(value=int(number)):
            yield ast.Constant(2 * number or 1)
        case ast.Expr(value=ast.Call()) | ast.Assign(targets=[ast.Subscript() | ast.Attribute(), *_]):
            yield ast.Pass()
        case ast.Break() | ast.Continue():
            yield ast.Pass()


def _with(node: ast.AST, **fields: object) -> ast.AST:
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed


def _module(path: Path) -> str:
    return path.relative_to(FIRMWARE_FOLDER).with_suffix("").as_posix()


def mutants(path: Path) -> Iterator[Mutant]:
    tree = ast.parse(path.read_text("utf-8"))
    hints = [getattr(node, "annotation", None) for node in ast.walk(tree)]
    # Nothing reads a type hint, or the 0 that a viper procedure has to return.
    inert = {part for hint in hints if hint for part in ast.walk(hint)}
    for function in ast.walk(tree):
        if isinstance(function, ast.FunctionDef):
            returned = [node.value for node in ast.walk(function) if isinstance(node, ast.Return)]
            if all(value and ast.unparse(value) == "0" for value in returned):
                inert.update(value for value in returned if value)
    for node in ast.walk(tree):
        for replacement in () if node in inert else replacements(node):
            change = f"{ast.unparse(node)[:60]}  ->  {ast.unparse(replacement)[:60]}"
            mutated = copy.deepcopy(tree, {id(node): replacement})
            yield Mutant(_module(path), getattr(node, "lineno", 0), change, ast.unparse(mutated))


def survives(mutant: Mutant) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        package = shutil.copytree(FIRMWARE_FOLDER, Path(folder, "luyers_fw"))
        if mutant.source:
            Path(package, f"{mutant.module}.py").write_text(mutant.source, "utf-8")
        child = os.fork()
        if not child:
            try:
                os._exit(_test(folder, Path(mutant.module).name))
            finally:
                os._exit(1)
        return os.waitpid(child, 0)[1] == 0


def _test(folder: str, module: str) -> int:
    """The host keeps the sound firmware that it has imported, and the tests get the mutant."""
    signal.setitimer(signal.ITIMER_VIRTUAL, HANG_CPU_S)  # not wall time, which a busy machine would stretch
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    for name in [name for name in sys.modules if name.partition(".")[0] == "luyers_fw"]:
        del sys.modules[name]
    sys.path.insert(0, folder)
    closest = f"test_{CLOSEST_TESTS.get(module, module)}"
    files = sorted(
        TESTS.glob("test_*.py"),
        key=lambda path: (
            path.stem != closest,
            ("", *SLOW_TESTS).index(path.stem) if path.stem in SLOW_TESTS else 0,
        ),
    )
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    return int(pytest.main(["-x", "--tb=no", "-p", "no:cacheprovider", *map(str, files)]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("modules", nargs="*", help="by default, the whole core")
    names = parser.parse_args().modules
    paths = [path for path in core_sources() if path.stem not in NOT_CORE]
    work = [mutant for path in paths if not names or path.stem in names for mutant in mutants(path)]
    if not work:
        parser.error(f"the core's modules are {', '.join(path.stem for path in paths)}")
    luyers.run(luyers.load_scenario("short-stop"))
    if not survives(Mutant("", 0, "", "")):
        sys.exit("The tests fail with no mutation; mend that first.")
    made, alive = Counter(mutant.module for mutant in work), Counter[str]()
    with get_context("fork").Pool() as pool:
        for mutant, survived in zip(work, pool.imap(survives, work), strict=True):
            if survived:
                alive[mutant.module] += 1
                print(f"survived: {mutant.module}.py:{mutant.line}: {mutant.change}", flush=True)
    for module, count in made.items():
        print(f"{module:24} {count - alive[module]:4} of {count:4} killed")
    share = 1 - alive.total() / made.total()
    print(f"{share:.1%} of {made.total()} mutants killed")
    sys.exit(share < LEAST_KILLED)


if __name__ == "__main__":
    main()
