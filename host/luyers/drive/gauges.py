"""Draws a reading as text: the driver's gauges, and the wagons in as many columns as they need."""

import math
from collections.abc import Iterable

from rich.text import Text

from luyers.drive.footplate import Reading
from luyers.railway.equipment import MAX_CYLINDER_AT, POSITIONS
from luyers.report.wording import describe_fault
from luyers.verdict.figures import NO_VALUE

SLIDING_PERCENT = 10
LOCKED_PERCENT = 95
NOTICEABLY_SLOW = 1.5

_ALARM, _CAUTION, _LABEL = "bold white on red", "bold black on yellow", "dim"
_STATE_STYLES = {"running": "green", "degraded": _CAUTION, "emergency": _ALARM}
_HEADING = "wgn  bar cell slip"
_GAP = "  "
_KEY_GAP = "   "
_LONGEST_BAR = 40


def driver_gauges(reading: Reading, slowness: float) -> Text:
    lines = {
        "Speed": _speed(reading, slowness),
        "Handle": _handle(reading),
        "Pipe": _pipe(reading),
        "Rail": _rail(reading),
        "Control": _controller(reading),
        "Faults": _faults(reading),
    }
    return Text("\n").join(Text.assemble((f"{label:8}", _LABEL), line) for label, line in lines.items())


def _speed(reading: Reading, slowness: float) -> Text:
    line = Text.assemble(
        (f"{reading.speed_kmh:z5.1f} km/h", "bold"),
        f"   at {reading.head_m:z,.0f} m   {reading.time_s:,.1f} s",
    )
    if slowness > NOTICEABLY_SLOW:
        line.append(f" ({slowness:.0f} times slower)", _LABEL)
    if reading.stop_distance_m:
        line.append(f"   stopped in {reading.stop_distance_m:.1f} m", "bold green")
    return line


def _handle(reading: Reading) -> Text:
    scale = "■" * reading.position + "·" * (POSITIONS - reading.position)
    handle = f"{reading.handle or 'release':<9}"
    return Text.assemble(
        (handle, _ALARM if reading.handle == "emergency" else "bold"),
        (f" {scale}", "cyan"),
        f" position {reading.position:<2}   {_throttle(reading.throttle)}",
    )


def _throttle(share: float | None) -> str:
    if share is None:
        return "no locomotive"
    return f"{'dynamic brake' if share < 0 else 'throttle'} {100 * abs(share):.0f} %"


def _pipe(reading: Reading) -> Text:
    return Text(f"{reading.front_pipe_bar:z.2f} bar at the front, {reading.rear_pipe_bar:z.2f} at the rear")


def _rail(reading: Reading) -> Text:
    line = Text(f"adhesion {reading.adhesion:g} ")
    if reading.wet:
        line.append(" WET ", _CAUTION)
    # The wagon may be scrolled out of sight.
    if sliding := int((reading.slip_percent >= SLIDING_PERCENT).sum()):
        worst = int(reading.slip_percent.argmax())
        percent = reading.slip_percent[worst]
        line.append("  ").append(
            f" {sliding} sliding, wagon {worst + 1} by {percent:.0f} % ", _slip_style(percent)
        )
    return line


def _controller(reading: Reading) -> Text:
    line = Text.assemble((reading.state, _STATE_STYLES.get(reading.state, "")))
    if reading.link_cut:
        line.append(" ").append(" LINK CUT ", _ALARM)
    if reading.state == "emergency":
        steps = ["l"] * reading.link_cut + ["0"] * (reading.handle == "emergency") + ["k"]
        line.append(f"  (at rest, press {', then '.join(steps)})", "bold")
    return line


def _faults(reading: Reading) -> Text:
    """The latest comes first, since the line may be cut short."""
    described = map(describe_fault, reversed(reading.faults))
    faults = dict.fromkeys(f"{kind} ({wagon})" if wagon else kind for kind, wagon in described)
    return Text(", ".join(faults), "bold red") if faults else Text(NO_VALUE)


def key_list(keys: Iterable[tuple[str, str]], width: int) -> Text:
    """Each key and its meaning, in lines that never part the two."""
    lines: list[Text] = []
    for key, meaning in keys:
        entry = Text.assemble((key, "bold yellow"), f" {meaning}")
        if lines and len(lines[-1]) + len(_KEY_GAP) + len(entry) <= width:
            lines[-1].append(_KEY_GAP).append(entry)
        else:
            lines.append(entry)
    return Text("\n").join(lines)


def wagon_gauges(reading: Reading, width: int, height: int) -> tuple[Text, Text]:
    """The heading, and the rows. The wagons read across, so that a long train scrolls from front to rear."""
    wagons = len(reading.cells)
    fitting = max((width + len(_GAP)) // (len(_HEADING) + len(_GAP)), 1)
    columns = min(math.ceil(wagons / max(height, 1)), fitting)
    spare = (width + len(_GAP)) // columns - len(_HEADING) - len(_GAP)
    bar_width = min(max(spare - 1, 0), _LONGEST_BAR)
    cells = [_wagon(reading, index, bar_width) for index in range(wagons)]
    rows = [Text(_GAP).join(cells[first : first + columns]) for first in range(0, wagons, columns)]
    bar_heading = f" {'cylinder' if bar_width >= len('cylinder') else '':{bar_width}}" if bar_width else ""
    return Text(_GAP.join([_HEADING + bar_heading] * columns), _LABEL), Text("\n").join(rows)


def _wagon(reading: Reading, index: int, bar_width: int) -> Text:
    cylinder_bar, percent = reading.cylinder_bar[index], reading.slip_percent[index]
    text = Text.assemble(
        (f"{index + 1:3}", "cyan"),
        f" {cylinder_bar:z4.2f} {reading.cells[index]:4.0f} ",
        ("LOCK" if percent >= LOCKED_PERCENT else f"{percent:3.0f}%", _slip_style(percent)),
    )
    if bar_width:
        filled = min(round(bar_width * cylinder_bar / MAX_CYLINDER_AT), bar_width)
        text.append(" " + "■" * filled, "cyan").append("·" * (bar_width - filled), _LABEL)
    return text


def _slip_style(percent: float) -> str:
    return _ALARM if percent >= LOCKED_PERCENT else _CAUTION if percent >= SLIDING_PERCENT else ""
