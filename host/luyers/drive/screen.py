"""The cab's screen and its keys."""

from typing import ClassVar

from rich.text import Text
from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Static

from luyers.drive.footplate import Footplate
from luyers.drive.gauges import driver_gauges, key_list, wagon_gauges
from luyers.drive.pacer import Pacer
from luyers.scenario.model import Scenario
from luyers_hil.targets import Target

REDRAW_S = 0.1

# Each key as it is shown, what it is for, and its bindings.
_KEYS: list[tuple[str, str, dict[str, str]]] = [
    ("←→", "brake", {"left": "order('move_handle', -1)", "right": "order('move_handle', 1)"}),
    ("0", "release", {"0": "order('set_handle', 0)"}),
    ("a", "auto", {"a": "order('set_handle', 'auto')"}),
    ("e", "emergency", {"e,space": "order('set_handle', 'emergency')"}),
    ("k", "acknowledge", {"k": "order('acknowledge')"}),
    (
        "↑↓",
        "throttle/dynamic brake",
        {"up": "order('move_throttle', 1)", "down": "order('move_throttle', -1)"},
    ),
    ("w", "wet/dry", {"w": "order('toggle_rain')"}),
    ("l", "cut/restore link", {"l": "order('toggle_link')"}),
    ("PgUp/PgDn", "wagons", {"pageup": "turn_page(-1)", "pagedown": "turn_page(1)"}),
    ("r", "restart", {"r": "order('restart')"}),
    ("q", "quit", {"q,ctrl+c": "quit"}),
]


class CabScreen(App[None]):
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False
    CSS = """
    #title { background: $primary; text-style: bold; }
    #title, #gauges, #heading, #wagons { text-wrap: nowrap; text-overflow: ellipsis; }
    #gauges { margin-bottom: 1; }
    VerticalScroll { height: 1fr; scrollbar-size-vertical: 1; scrollbar-gutter: stable; }
    #keys { background: $panel; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(key, action, priority=True) for *_, actions in _KEYS for key, action in actions.items()
    ]

    def __init__(self, title: str, footplate: Footplate, pacer: Pacer) -> None:
        super().__init__()
        self._heading, self._footplate, self._pacer = title, footplate, pacer

    def compose(self) -> ComposeResult:
        yield Static(Text(self._heading), id="title")
        yield Static(id="gauges")
        yield Static(id="heading")
        yield VerticalScroll(Static(id="wagons"))
        yield Static(id="keys")

    def on_mount(self) -> None:
        self.set_interval(REDRAW_S, self.redraw)

    def redraw(self) -> None:
        if not self.is_running:  # the timer outlives the widgets by a moment
            return
        if self._pacer.failure:
            self.exit()
            return
        reading, room = self._footplate.reading, self.query_one(VerticalScroll).scrollable_content_region
        heading, wagons = wagon_gauges(reading, room.width, room.height)
        self.query_one("#gauges", Static).update(driver_gauges(reading, self._pacer.slowness))
        self.query_one("#heading", Static).update(heading)
        self.query_one("#wagons", Static).update(wagons)
        self.query_one("#keys", Static).update(key_list((entry[:2] for entry in _KEYS), self.size.width))

    def action_order(self, name: str, *arguments: object) -> None:
        self._footplate.order(name, *arguments)

    def action_turn_page(self, pages: int) -> None:
        wagons = self.query_one(VerticalScroll)
        wagons.scroll_relative(y=pages * wagons.size.height, animate=False, immediate=True)


def drive(title: str, scenario: Scenario, target: Target) -> None:
    """Until the driver quits. If the target fails, the terminal is put back and its error is raised."""
    footplate = Footplate(scenario, target)
    footplate.step()  # whatever it has to compile is announced before the screen takes the terminal
    with Pacer(footplate.step) as pacer:
        CabScreen(title, footplate, pacer).run()
