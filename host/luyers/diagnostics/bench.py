"""The benchmark: the controller's step, its heap, and the closed loop's speed, by the length of the train."""

import statistics
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from luyers.controllers.files import read_controller
from luyers.controllers.targets import BASELINE_PREFIX, open_target
from luyers.loop.rig import Rig
from luyers.readers.scenarios import load_scenario, parse_scenario
from luyers.scenario.model import Scenario
from luyers.scenario.train import Mode
from luyers_hil.targets import Target
from luyers_hil.targets.figures import Figures, ask_figures
from luyers_hil.targets.rp2040 import RP2040Target
from luyers_hil.targets.serial_port import SerialTarget

RAIL_FAILS_S = 0.6
TIMED_S = 1.5  # the wheels have slid and recovered by then, and a board can hold the times of that many steps
BASELINE_S = 0.05  # one such step of a long train takes the emulator seconds
HOST_RUNS = 3


@dataclass(frozen=True)
class Row:
    wagons: int
    step_us_max: int
    step_us_median: int
    allocated_bytes: int | None  # these two are only for MicroPython
    free_heap_bytes: int | None
    realtime_factor: float
    bytecode_step_us_median: int | None = None  # these two are for rp2040
    own_clock_step_us_max: int | None = None  # as a physical board would time it


def step_covers(target_name: str) -> str:
    """What the step times of this target include, as a sentence."""
    if target_name in ("cpython", "checked"):
        return "A step is one call of the firmware in this process."
    if target_name.startswith(BASELINE_PREFIX) or read_controller(target_name):
        return "A step is one call of the controller, with the decoding and encoding of its frames."
    if target_name == "rp2040":
        return (
            "A step runs from the request's first byte on the USB bus to the answer's last, by the emulated "
            "chip's clock. The emulator leaves out flash-cache misses."
        )
    return (
        "A step runs from the firmware's first read to the end of its write, by its own clock. That leaves "
        "out the time that the link takes before and after; `--target rp2040` shows both figures."
    )


def bench_scenario(wagons: int, mode: Mode, coaches: bool = False) -> Scenario:
    """A stop from 100 km/h, empty and full wagons in turn. The rail fails under all of them at once."""
    train = {"wagons": [{"load_t": 15 * (index % 2)} for index in range(wagons)], "brake": {"mode": mode}}
    if coaches:
        coach = load_scenario("coach").model_dump(exclude_unset=True)
        train = {
            "wagons": coach["wagons"] * wagons,
            "brake": coach["brake"] | {"mode": mode},
            "sensors": coach["sensors"],
        }
    events = [
        {"at_s": 0, "handle": "auto"},
        {"at_s": RAIL_FAILS_S, "adhesion": 0.02 if coaches else 0.05},  # a coach's brake comes on slowly
        {"at_s": 5, "adhesion": 0.15},
    ]
    return parse_scenario(
        {**train, "track": {"adhesion": 0.2}, "start": {"speed_kmh": 100}, "events": events}
    )


def bench(
    target_name: str,
    lengths: Sequence[int],
    mode: Mode = "adaptive",
    micropython_uf2: Path | None = None,
    baseline: bool = True,
    announce: Callable[[str], None] = lambda _: None,
    coaches: bool = False,
) -> list[Row]:
    """A row for each number of wagons."""
    scenarios = [bench_scenario(wagons, mode, coaches) for wagons in lengths]
    rows = []
    with open_target(target_name, micropython_uf2) as target:
        for scenario in scenarios:
            announce(f"Timing {len(scenario.consist)} wagons")
            rows.append(_measure(scenario, target))
    if baseline and target_name == "rp2040":
        with RP2040Target(micropython_uf2, bytecode=True) as target:
            for index, scenario in enumerate(scenarios):
                announce(f"Timing {len(scenario.consist)} wagons as bytecode")
                _run(scenario, target, BASELINE_S)
                median_us = statistics.median_low(ask_figures(target).steps_us)
                rows[index] = replace(rows[index], bytecode_step_us_median=median_us)
    return rows


def _measure(scenario: Scenario, target: Target) -> Row:
    if not isinstance(target, SerialTarget):
        # The best of a few whole stops, since all that differs between them is the machine's other work.
        factor = max(_run(scenario, target, None) for _ in range(HOST_RUNS))
        figures = Figures(_timed_steps_us(scenario, target))
    else:
        factor = _run(scenario, target, TIMED_S)
        figures = ask_figures(target)
    return Row(
        wagons=len(scenario.consist),
        step_us_max=max(figures.steps_us),
        step_us_median=statistics.median_low(figures.steps_us),
        allocated_bytes=figures.allocated_bytes,
        free_heap_bytes=figures.free_bytes,
        realtime_factor=float(f"{factor:.3g}"),
        own_clock_step_us_max=max(figures.own_clock_steps_us) if figures.own_clock_steps_us else None,
    )


def _run(scenario: Scenario, target: Target, duration_s: float | None) -> float:
    """Returns simulated time over wall time."""
    rig = Rig(scenario, target)
    rig.run(duration_s)
    return rig.simulator.time_s / rig.wall_s


def _timed_steps_us(scenario: Scenario, target: Target) -> list[int]:
    steps_us: list[int] = []
    exchange = target.exchange

    def timed(request: bytearray) -> bytearray:
        started_ns = time.perf_counter_ns()
        answer = exchange(request)
        steps_us.append((time.perf_counter_ns() - started_ns) // 1000)
        return answer

    vars(target)["exchange"] = timed  # the rig sees this, and runs each period from Python
    try:
        rig = Rig(scenario, target)
        steps_us.clear()  # of the handshake
        rig.run(TIMED_S)
    finally:
        del vars(target)["exchange"]
    return steps_us
