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
from random import Random

import pytest

import luyers
import luyers_fw.controller
from luyers_hil.building import checked
from luyers_hil.building.inprocess import FIRMWARE_FOLDER, core_sources
from luyers_hil.targets.cpython import CPythonTarget

TESTS = Path(__file__).parents[1] / "tests" / "firmware"
RULES = TESTS / "rules"  # direct tests, in files named after their modules
NOT_CORE = ("shim", "tables", "__init__")
# After those, the files likeliest to kill a module's mutants. The rest follow, with the slowest last.
CLOSEST_TESTS = {
    "air": ("air", "agreement", "release"),
    "brake": ("supervisor", "fallback", "adaptive"),
    "commands": ("controller", "supervisor"),
    "configuration": ("controller", "uic", "axles", "agreement"),
    "cylinders": ("agreement", "air", "uic", "axles"),
    "controller": ("controller", "axles"),
    "dump_valves": ("axles",),
    "estimates": ("estimates", "peak", "rolling"),
    "faults": ("supervisor", "air"),
    "guarding": ("magnets", "peak", "adaptive"),
    "intake": ("controller", "supervisor", "sensors", "air", "axles"),
    "luyers": ("fallback", "load_valve", "friction"),
    "magnets": ("adaptive", "magnets"),
    "pipe": ("air", "agreement", "uic"),
    "protocol": ("controller", "supervisor", "air", "uic", "axles"),
    "regulator": ("friction",),
    "slide": ("peak", "adaptive", "rolling"),
    "speed": ("speed", "release", "supervisor"),
    "step": ("controller", "air", "axles"),
    "uic": ("uic", "fallback"),
    "valves": ("magnets", "peak"),
    "wheels": ("agreement", "adaptive", "axles"),
}
SLOW_TESTS = ("rolling", "adaptive", "stops", "ranges")
QUIET_AND_QUICK = ("-x", "--tb=no", "--assert=plain", "--noconftest", "-p", "no:cacheprovider")
LEAST_KILLED = 0.90
HANG_CPU_S = 10  # for one test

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
    ast.In: ast.NotIn,
    ast.NotIn: ast.In,
    ast.Div: ast.Mult,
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
    tree: ast.Module
    node: ast.AST
    replacement: ast.AST

    def source(self) -> str:
        return ast.unparse(copy.deepcopy(self.tree, {id(self.node): self.replacement}))

    def __str__(self) -> str:
        before, after = (ast.unparse(node)[:60] for node in (self.node, self.replacement))
        return f"{self.module}.py:{getattr(self.node, 'lineno', 0)}: {before}  ->  {after}"


class Watchdog:
    """A pytest plugin that ends a test that hangs. A busy machine cannot stretch its CPU time."""

    def pytest_runtest_logstart(self) -> None:
        signal.setitimer(signal.ITIMER_VIRTUAL, HANG_CPU_S)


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
    inert = {part for hint in hints if hint for part in ast.walk(hint)}  # nothing reads a type hint
    for node in ast.walk(tree):
        for replacement in () if node in inert else replacements(node):
            yield Mutant(_module(path), tree, node, replacement)


def survives(mutant: Mutant | None) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        package = shutil.copytree(FIRMWARE_FOLDER, Path(folder, "luyers_fw"))
        if mutant:
            Path(package, f"{mutant.module}.py").write_text(mutant.source(), "utf-8")
        child = os.fork()
        if not child:
            try:
                os._exit(_test(package, Path(mutant.module).name if mutant else ""))
            finally:
                os._exit(1)
        return os.waitpid(child, 0)[1] == 0


def _test(package: Path, module: str) -> int:
    """The host keeps the sound firmware that it has imported, and the tests get the mutant."""
    signal.setitimer(signal.ITIMER_VIRTUAL, HANG_CPU_S)
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    for name in [name for name in sys.modules if name.partition(".")[0] == "luyers_fw"]:
        del sys.modules[name]
    sys.path.insert(0, str(package.parent))
    vars(checked)["FIRMWARE_FOLDER"] = package
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    for files in _batches(module):
        if files and pytest.main([*QUIET_AND_QUICK, *map(str, files)], [Watchdog()]):
            return 1
    return 0


def _batches(module: str) -> Iterator[list[Path]]:
    """Every test file once, in batches, so that most mutants die before the others are even collected."""
    left = set(TESTS.rglob("test_*.py"))
    slow = [TESTS / f"test_{name}.py" for name in SLOW_TESTS]
    for wanted in (
        sorted(RULES.glob(f"test_{module}*.py")),
        sorted(RULES.glob("test_*.py")),
        [TESTS / f"test_{name}.py" for name in CLOSEST_TESTS.get(module, (module,))],
        sorted(left.difference(slow)) + slow,
    ):
        yield [path for path in wanted if path in left]
        left.difference_update(wanted)


def _positive(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"{text} is not a whole number over 0")
    return int(text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("modules", nargs="*", help="by default, the whole core")
    parser.add_argument("--sample", type=_positive, metavar="N", help="try only N mutants, drawn at random")
    parser.add_argument("--seed", type=int, default=0, help="of the sample")
    parser.add_argument("--workers", type=_positive, help="by default, one for each core")
    arguments = parser.parse_args()
    names = arguments.modules
    paths = [path for path in core_sources() if path.stem not in NOT_CORE]
    work = [mutant for path in paths if not names or path.stem in names for mutant in mutants(path)]
    if set(names) - {path.stem for path in paths}:
        parser.error(f"the core's modules are {', '.join(path.stem for path in paths)}")
    population = len(work)
    if arguments.sample:
        work = Random(arguments.seed).sample(work, min(arguments.sample, population))
    luyers.run(
        luyers.load_scenario("short-stop"), CPythonTarget(luyers_fw.controller)
    )  # loads the simulator once
    if not survives(None):
        sys.exit("The tests fail with no mutation; mend that first.")
    made, alive = Counter(mutant.module for mutant in work), Counter[str]()
    with get_context("fork").Pool(arguments.workers) as pool:
        for mutant, survived in zip(work, pool.imap(survives, work), strict=True):
            if survived:
                alive[mutant.module] += 1
                print(f"survived: {mutant}", flush=True)
    for module, count in sorted(made.items()):
        print(f"{module:24} {count - alive[module]:4} of {count:4} killed")
    share = 1 - alive.total() / made.total()
    print(f"{share:.1%} of {made.total()} mutants killed, out of the {population} that there are")
    sys.exit(share < LEAST_KILLED)


if __name__ == "__main__":
    main()
