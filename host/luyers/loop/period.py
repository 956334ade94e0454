"""One control period of the closed loop. This is its only definition, for every controller.

`direct` compiles `run_periods` whole, and gives it an `exchange` of its own.
"""

from typing import Any

from luyers.loop.columns import Rows, write_row
from luyers.loop.logbook import Log, note_commands
from luyers.loop.wiring import Wiring, obey_commands, send_readings
from luyers.simulator.period import Arrays, run_period

Parts = tuple[Wiring, Log, Rows, Arrays]


def exchange(link: Any, wiring: Wiring, length: int) -> tuple[int, int]:
    """Readings in, commands out. Returns the lengths of `link.said` and of `link.arrived`."""
    lengths: tuple[int, int] = link.exchange(length)
    return lengths


def run_periods(
    link: Any, wiring: Wiring, log: Log, rows: Rows, train: Arrays, count: int, until_m: float, begun: bool
) -> bool:
    """Run `count` periods, or until the train's head reaches `until_m`, or until it stands or moves off.

    It returns True in mid-period when there is news for Python. Call it again with `begun` to go on.
    """
    standing = train.outcomes[0]["standing"]
    for _ in range(count):
        if not begun:
            said, arrived = exchange(link, wiring, send_readings(wiring, train))
            news = note_commands(log, link.said, said)
            if obey_commands(wiring, link.arrived, arrived, train) or news:
                return True
        begun = False
        write_row(rows, log.states[0]["position"], wiring.states[0]["cab"], train)
        run_period(train)
        head_m = train.trains[0]["start_m"] + train.vehicles[0]["moved_m"]
        if head_m >= until_m or train.outcomes[0]["standing"] != standing:
            break
    return False
