"""Commands for a Pico: install the firmware, make an image, list the boards, and time the step."""

import sys
from dataclasses import asdict
from typing import Annotated, Literal

import typer

from luyers.cli.common import ImageOption, JsonOption, TargetOption, print_json, print_table, printable
from luyers.cli.options import number_option
from luyers_fw.protocol import MAX_WAGONS

commands = typer.Typer()

BENCH_WAGONS = (1, 10, 50, 100)
_BENCH_HEADERS = {
    "wagons": "Wagons",
    "step_us_max": "Worst\nstep, µs",
    "step_us_median": "Median\nstep, µs",
    "bytecode_step_us_median": "Bytecode\nstep, µs",
    "allocated_bytes": "Bytes\nallocated",
    "free_heap_bytes": "Bytes\nfree",
    "realtime_factor": "Times\nreal time",
}


@commands.command()
def bench(
    target: TargetOption = "cpython",
    wagons: Annotated[
        list[int] | None, number_option("--wagons", 1, MAX_WAGONS, "Instead of 1, 10, 50 and 100.")
    ] = None,
    mode: Annotated[
        Literal["luyers", "adaptive", "conventional"], typer.Option(help="The brake to time.")
    ] = "adaptive",
    baseline: Annotated[bool, typer.Option(help="On rp2040, also time the step as plain bytecode.")] = True,
    as_json: JsonOption = False,
    micropython_uf2: ImageOption = None,
) -> None:
    """Measure the controller's step, its heap and the closed loop's speed."""
    from luyers.bench import bench as measure
    from luyers_hil.compiler import announce_compiling

    announce_compiling()
    lengths = wagons or BENCH_WAGONS
    rows = [asdict(row) for row in measure(target, lengths, mode, micropython_uf2, baseline, _announce)]
    if as_json:
        print_json({"target": target, "mode": mode, "rows": rows})
        return
    keys = [key for key in _BENCH_HEADERS if rows[0][key] is not None]
    print_table(
        f"The {mode} brake on {target}",
        [_BENCH_HEADERS[key] for key in keys],
        ([str(row[key]) for key in keys] for row in rows),
    )


def _announce(progress: str) -> None:
    if sys.stderr.isatty():
        print(printable(progress), file=sys.stderr)
