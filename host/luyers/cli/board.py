"""Commands for a Pico: install the firmware, make an image, list and check the boards, and time the step."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Literal

import typer

from luyers.cli.options import ImageOption, JsonOption, TargetOption, number_option
from luyers.cli.printing import EXIT_TARGET_FAILED, print_json, print_table, printable, say, warn, wrapped
from luyers.errors import InputError
from luyers.files.outputs import IMAGE, check_outputs, replacing
from luyers_fw.protocol import MAX_WAGONS
from luyers_hil.errors import TargetError

commands = typer.Typer()

BENCH_COACHES = (25,)
BENCH_WAGONS = (1, 10, 50, 100)
_BENCH_HEADERS = {
    "wagons": "Wagons",
    "step_us_max": "Worst\nstep",
    "step_us_median": "Median\nstep",
    "own_clock_step_us_max": "Worst, by\nown clock",
    "bytecode_step_us_median": "Bytecode\nstep",
    "allocated_bytes": "Bytes\nallocated",
    "free_heap_bytes": "Bytes\nfree",
    "realtime_factor": "Times\nreal time",
}


@commands.command()
def flash(
    port: Annotated[
        str, typer.Argument(metavar="PORT", help="A serial port, a pyserial URL, or the only board attached.")
    ] = "board",
    yes: Annotated[
        bool, typer.Option("--yes", "-y", help="Set aside another main.py without asking.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Put the firmware on a Pico that runs MicroPython.

    The board's other files stay.
    """
    from luyers.controllers.files import names_a_file
    from luyers_hil.flashing import flash as installer
    from luyers_hil.targets.ports import locate

    if names_a_file(port):
        raise InputError(
            f"{port}: this command installs only our firmware; "
            "`luyers export mine.c FOLDER` writes a controller in C as firmware for any board"
        )
    address = locate(port)
    try:
        installation = installer.flash(address, lambda: yes or _may_replace_main(), _announce)
    except installer.Declined:
        raise InputError(
            f"{address.port}: the board has a main.py of its own, so nothing was changed; "
            "add --yes to set it aside"
        ) from None
    if as_json:
        print_json(asdict(installation))
        return
    if installation.kept_main_as:
        say(f"The board's old main.py is kept as {installation.kept_main_as}.")
    say(f"The firmware is verified and running on {installation.port}.")


def _may_replace_main() -> bool:
    try:
        return typer.confirm(
            "The board has a main.py of its own. Rename it, and start Luyers instead?", err=True
        )
    except typer.Abort:  # nobody is there to answer
        print(file=sys.stderr)
        return False


@commands.command()
def image(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The file to write.")] = Path(
        "luyers.uf2"
    ),
    as_json: JsonOption = False,
    micropython_uf2: ImageOption = None,
) -> None:
    """Write MicroPython and the firmware as one drag-and-drop file.

    It is for a Pico or a Pico W, and not for a Pico 2. Copying it to a board erases the board's files.
    """
    from luyers_hil.building.bundle import board_files
    from luyers_hil.flashing.image import load_micropython
    from luyers_hil.targets import ports, rp2350

    if rp2350.is_drive(output.parent):
        raise TargetError(f"{output.parent} is {rp2350.UNSUPPORTED}")
    check_outputs({IMAGE: output}, [micropython_uf2])
    micropython = load_micropython(micropython_uf2)
    with replacing(output) as draft:
        draft.write_bytes(micropython.with_files(board_files()))
    if unsupported := ports.unsupported_board():
        warn(unsupported)
    if as_json:
        print_json({"path": str(output), "board": micropython.board, "micropython": micropython.version})
        return
    contents = f"MicroPython {micropython.version} and Luyers, for the {micropython.board}"
    say(f"Wrote {output}: {contents}.")
    say("Hold BOOTSEL as you plug the board in, and copy this to its drive. That erases its files.")


@commands.command()
def boards(as_json: JsonOption = False) -> None:
    """List the attached RP2040 boards that run MicroPython."""
    from luyers_hil.targets.ports import attached_boards, unsupported_board, why_no_board

    found, unsupported = attached_boards(), unsupported_board()
    if as_json:
        print_json({"boards": [asdict(board) for board in found], "unsupported": unsupported})
    elif found:
        rows = [(board.port, board.name or "", board.serial_number or "") for board in found]
        print_table("Boards with MicroPython", ("Port", "Board", "Serial number"), rows)
        if unsupported:
            say(unsupported)
    else:
        say(why_no_board())


@commands.command()
def doctor(
    port: Annotated[
        str | None,
        typer.Argument(metavar="PORT", help="A serial port or a pyserial URL, as for `luyers flash`."),
    ] = None,
    target: TargetOption = "board",
    as_json: JsonOption = False,
    micropython_uf2: ImageOption = None,
) -> None:
    """Check the installation and a board.

    Each failed check says how to fix the problem. The board is restarted.
    """
    from luyers.diagnostics.doctor import computer, examine

    if port and target not in ("board", port):
        raise InputError(f"both {port} and --target {target} are named; name one")
    checks = []
    for check in examine(port or target, micropython_uf2):
        checks.append(check)
        if not as_json:
            label = f"{check.name:12} {check.status.replace('failed', 'FAILED'):8} "
            print(wrapped(label + check.detail, indent=len(label)), flush=True)
    passed = all(check.status != "failed" for check in checks)
    if as_json:
        found = [asdict(check) for check in checks]
        print_json({"target": port or target, "passed": passed, "checks": found, "computer": computer()})
    else:
        print("No check failed." if passed else "For a bug report, run this again with --json.")
    if not passed:
        raise typer.Exit(EXIT_TARGET_FAILED)


@commands.command()
def bench(
    target: TargetOption = "cpython",
    wagons: Annotated[
        list[int] | None,
        number_option(
            "--wagons", 1, MAX_WAGONS, "The length of a train to time. Repeat it for more.", "1, 10, 50, 100"
        ),
    ] = None,
    mode: Annotated[
        Literal["luyers", "adaptive", "conventional"], typer.Option(help="The brake to time.")
    ] = "adaptive",
    baseline: Annotated[bool, typer.Option(help="On rp2040, also time the step as plain bytecode.")] = True,
    as_json: JsonOption = False,
    micropython_uf2: ImageOption = None,
    coaches: Annotated[
        bool, typer.Option("--coaches", help="Time coaches with a dump valve on each axle, by default 25.")
    ] = False,
) -> None:
    """Measure the controller's step time, its heap and the loop's speed."""
    from luyers.diagnostics.bench import bench as measure
    from luyers.diagnostics.bench import step_covers
    from luyers_hil.building.compiler import announce_compiling

    announce_compiling()
    lengths = wagons or (BENCH_COACHES if coaches else BENCH_WAGONS)
    measured = measure(target, lengths, mode, micropython_uf2, baseline, _announce, coaches)
    rows = [asdict(row) for row in measured]
    if as_json:
        print_json({"target": target, "mode": mode, "step_covers": step_covers(target), "rows": rows})
        return
    keys = [key for key in _BENCH_HEADERS if rows[0][key] is not None]
    print_table(
        f"The {mode} brake on {target}, with steps in µs",
        [_BENCH_HEADERS[key] for key in keys],
        ([str(row[key]) for key in keys] for row in rows),
    )
    say(step_covers(target))


def _announce(progress: str) -> None:
    if sys.stderr.isatty():
        print(printable(progress), file=sys.stderr)
