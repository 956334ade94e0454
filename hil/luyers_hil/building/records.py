"""Gives a viper function a pointer to the record that it works on, before it is compiled.

Viper works out `state[at + 40]` afresh each time, in some 7 cycles for a load and 17 for a store. Through a
pointer that has already been moved to `at`, either is one instruction. The firmware cannot be written that
way, since CPython and numba have no pointers to move.
"""

import ast
from collections import defaultdict

_REACH_WORDS = 32  # of one Thumb load or store, from its pointer
_LEAST_USES = 3  # that repay moving a pointer

_Uses = list[tuple[int, ast.Subscript]]  # each with its offset


def point_at_records(function: ast.FunctionDef) -> None:
    """Rewrite each `array[name + number]`, where `array` is a `ptr32` argument and the number a literal."""
    moves: dict[str, list[str]] = defaultdict(list)  # what must follow each change of an index
    declarations = []
    for (array, index), uses in _indexed(function).items():
        while len(near := _most_within_reach(uses)) >= _LEAST_USES:
            first, pointer = near[0][0], f"_{array}_{index}_{near[0][0]}"
            declarations.append(f"{pointer} = {array}")
            moves[index].append(f"{pointer} = ptr32(int({array}) + (({index} + {first}) << 2))")
            for offset, node in near:
                node.value, node.slice = ast.Name(pointer, ast.Load()), ast.Constant(offset - first)
            uses = [use for use in uses if use not in near]
    for block in ast.walk(function):
        for field in ("body", "orelse"):
            if isinstance(statements := getattr(block, field, None), list):
                setattr(block, field, [new for old in statements for new in _followed(old, moves)])
    # Viper keeps a function's first two locals in registers, so the busiest pointer is named first.
    arguments = [move for argument in function.args.args for move in moves.get(argument.arg, [])]
    function.body[:0] = _line(declarations[:1] + arguments)


def _indexed(function: ast.FunctionDef) -> dict[tuple[str, str], _Uses]:
    nodes = list(ast.walk(function))
    stored = {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    arrays = {
        one.arg for one in function.args.args if one.annotation and ast.unparse(one.annotation) == "ptr32"
    }
    # A pointer could not follow an index that changes in the middle of an expression.
    indexes = stored | {one.arg for one in function.args.args}
    indexes -= {node.target.id for node in nodes if isinstance(node, ast.NamedExpr)}
    found: dict[tuple[str, str], _Uses] = defaultdict(list)
    for node in nodes:
        match node:
            case ast.Subscript(value=ast.Name(array)) if array in arrays - stored:
                index, offset = _name_and_offset(node.slice)
                if index in indexes and offset >= 0 and not _changes_too(function, node, index):
                    found[array, index].append((offset, node))
    return found


def _changes_too(function: ast.FunctionDef, use: ast.Subscript, index: str) -> bool:
    """As in `at = state[at] = 0`, which stores through the new index."""
    assignments = (node for node in ast.walk(function) if isinstance(node, ast.Assign))
    return any(index in _assigned(node) and use in ast.walk(ast.Tuple(node.targets)) for node in assignments)


def _name_and_offset(node: ast.expr) -> tuple[str, int]:
    match node:
        case ast.Name(name):
            return name, 0
        case ast.BinOp(left, ast.Add(), ast.Constant(int(number))):
            name, offset = _name_and_offset(left)
            return name, offset + number
    return "", 0


def _most_within_reach(uses: _Uses) -> _Uses:
    ordered = sorted(uses, key=lambda use: use[0])
    windows = ([use for use in ordered if first <= use[0] < first + _REACH_WORDS] for first, _ in ordered)
    return max(windows, key=len, default=[])


def _assigned(node: ast.AST) -> list[str]:
    return [
        part.id for part in ast.walk(node) if isinstance(part, ast.Name) and isinstance(part.ctx, ast.Store)
    ]


def _followed(statement: ast.stmt, moves: dict[str, list[str]]) -> list[ast.stmt]:
    """The statement, with the pointers moved after it if it changes their index."""
    if isinstance(statement, ast.For):
        statement.body[:0] = _line(
            [move for name in _assigned(statement.target) for move in moves.get(name, [])]
        )
    elif isinstance(statement, ast.Assign | ast.AugAssign | ast.AnnAssign):
        return [statement, *_line([move for name in _assigned(statement) for move in moves.get(name, [])])]
    return [statement]


def _line(statements: list[str]) -> list[ast.stmt]:
    """Text that `ast.unparse` writes as it is, on one line."""
    return [ast.Expr(ast.Name("; ".join(statements), ast.Load()))] if statements else []
