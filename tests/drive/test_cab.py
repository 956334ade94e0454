"""The cab, driven by its keys. The tests step the train themselves, so the clock plays no part."""

import asyncio
import re

import pytest

import luyers
from luyers.drive.footplate import Footplate
from luyers.drive.pacer import Pacer
from luyers.drive.screen import CabScreen


class Cab:
    def __init__(self, pilot, footplate):
        self.pilot, self.footplate = pilot, footplate

    async def press(self, *keys, then_s=0.05):
        """Gives the gauges as they read some time after the keys."""
        await self.pilot.press(*keys)
        for _ in range(round(100 * then_s)):
            self.footplate.step()
        self.pilot.app.redraw()
        return self.text("gauges")

    def text(self, name):
        return str(self.pilot.app.query_one(f"#{name}").content)

    @property
    def wagons(self):
        """By number: the pressure, the cells and the slip."""
        rows = re.findall(r"(\d+) +(\d\.\d\d) +(\d+) +(LOCK|\d+%)", self.text("wagons"))
        return {int(number): (float(bar), int(cells), slip) for number, bar, cells, slip in rows}


def in_the_cab(journey, **changes):
    async def ride():
        scenario = luyers.revise(luyers.load_scenario("mixed-goods"), changes)
        with luyers.open_target("cpython") as target:
            footplate = Footplate(scenario, target)
            async with CabScreen("[b]name", footplate, Pacer(footplate.step)).run_test() as pilot:
                await journey(Cab(pilot, footplate))

    asyncio.run(ride())


def test_the_handle_moves_through_seventeen_positions():
    async def journey(cab):
        assert cab.text("title") == "[b]name"
        assert "position 0 " in await cab.press("left")  # the scenario's own `auto` is left to the driver
        for position in [*range(1, 18), 17]:
            assert f"position {position} " in await cab.press("right")
        gauges = await cab.press(then_s=5)
        # Position 17 is a drop of 1 at and a cell a tonne, and gives 3.4 times the weight.
        assert float(re.search(r"([\d.]+) bar at the front", gauges)[1]) == pytest.approx(6.02, abs=0.02)
        for number, cells, weight_kgf in ((1, 0, 7000), (10, 15, 22000)):
            share_bar = (3.4 * weight_kgf + 150) / 14000 * 0.980665
            assert cab.wagons[number][:2] == (pytest.approx(share_bar, rel=0.02), cells)
        assert "position 16 " in await cab.press("left")
        assert "position 0 " in await cab.press("0", then_s=20)
        assert {wagon[0] for wagon in cab.wagons.values()} == {0}

    in_the_cab(journey, track={"adhesion": 0.3})


def test_rain_locks_the_wheels_of_a_brake_set_for_dry_rail():
    async def journey(cab):
        assert "sliding" not in await cab.press("a", then_s=3)
        assert re.search("adhesion 0.08 +WET +10 sliding", await cab.press("w", then_s=3))
        assert {wagon[2] for wagon in cab.wagons.values()} == {"LOCK"}
        assert "adhesion 0.18" in await cab.press("w")
        assert re.search(r"80.0 km/h +at 0 m.*release", await cab.press("r", then_s=0.01), re.S)

    in_the_cab(journey)


@pytest.mark.parametrize(("cause", "mend", "shown"), [("e", "0", "emergency"), ("l", "l", "link lost")])
def test_an_emergency_holds_until_the_train_stands_and_the_keys_shown_are_pressed(cause, mend, shown):
    async def journey(cab):
        await cab.press()
        gauges = await cab.press(cause, then_s=1)
        assert shown in gauges
        assert f"at rest, press {mend}, then k" in gauges
        assert "Control emergency" in await cab.press(mend, "k", then_s=1)
        assert re.search(r"stopped in .*0.00 bar at.*Control emergency", await cab.press(then_s=20), re.S)
        assert (await cab.press("k", then_s=1)).endswith("Control running\nFaults  none")

    in_the_cab(journey, start={"speed_kmh": 40})


def test_a_long_train_is_paged_and_its_engine_pulls():
    async def journey(cab):
        gauges = await cab.press("up", "up", "up", "down", then_s=5)
        assert "throttle 20 %" in gauges
        assert cab.footplate.reading.speed_kmh > 0
        assert list(cab.wagons) == list(range(1, 101))
        keys = cab.text("keys").splitlines()
        assert all(len(line) <= 80 for line in keys)
        assert any("w wet/dry" in line for line in keys)
        await cab.pilot.pause()
        await cab.press("pagedown")
        assert cab.pilot.app.query_one("VerticalScroll").scroll_y > 0

    engine = {"mass_t": 80, "tractive_effort_kn": 200}
    in_the_cab(journey, wagons=[{"count": 100}], locomotive=engine, start={"speed_kmh": 0})


@pytest.mark.parametrize(
    ("engine", "shown", "force_kn"),
    [({"dynamic_brake_kn": 100}, "dynamic brake 30 %", 30), ({}, "throttle 0 %", 0)],
)
def test_under_zero_the_throttle_works_a_dynamic_brake(engine, shown, force_kn):
    async def journey(cab):
        assert shown in await cab.press("down", "down", "down", then_s=2)
        assert "dynamic brake" in cab.text("keys")
        lost_m_s = (80 - cab.footplate.reading.speed_kmh) / 3.6
        assert lost_m_s / 2 * (80.75 + 7.5) == pytest.approx(force_kn, abs=0.5)

    in_the_cab(journey, wagons=[{}], locomotive=engine | {"mass_t": 80}, track={"resistance": "none"})


def test_a_target_that_fails_ends_the_screen_with_its_error():
    def step():
        raise luyers.TargetError("the cable was pulled")

    with luyers.open_target("cpython") as target:
        footplate = Footplate(luyers.load_scenario("short-stop"), target)
        with pytest.raises(luyers.TargetError, match="cable"), Pacer(step) as pacer:
            CabScreen("", footplate, pacer).run(headless=True)
