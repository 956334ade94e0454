"""Coaches with a dump valve on each axle, as the frames `P` and `W` tell of them."""

import pytest
from pytest import approx

from tests.firmware.client import (
    ADAPTIVE,
    COMPOSITE,
    DISCS,
    EMERGENCY,
    EMERGENCY_HANDLE,
    HASH,
    LIMIT_SLIDE,
    NEVER,
    NO_TRAIN_SPEED,
    NOISY_READINGS,
    SPEED_WORD,
    TOOTHED,
    Controller,
    Host,
    ask,
    blocks,
    configuration,
    equipment,
    frame,
    parts,
    wagon,
)
from tests.firmware.model import AirTrain

COACH = wagon(tare_t=45, cells=0, rotating_t=2.8)
PADS = blocks(COMPOSITE, 16, 11)  # 0.13 g at full pressure
PASS, VENT = 20, 0


class Coaches(AirTrain):
    """Its axles count from 1 through the train. Their speeds are what the test sets."""

    def __init__(self, axles=(4,), part_flags=0, **apparatus):
        fittings = [count | DISCS for count in axles]
        fitted = equipment([PADS] * len(axles), fill=100)
        told = parts(fittings, part_flags)
        super().__init__([COACH] * len(axles), pipe_mbar=5000, equipment=fitted, parts=told, **apparatus)
        self.owners = [number for number, count in enumerate(axles, 1) for _ in range(count)]
        self.axles_kmh, self.axles_mbar = {}, dict.fromkeys(range(1, len(self.owners) + 1), 0.0)
        self.raw_axles, self.stuck, self.sends_axles = {}, (), True
        self.flickering = [SPEED_WORD]

    def axle_frame(self):
        words = [self.sequence]
        for axle, mbar in self.axles_mbar.items():
            kmh = self.axles_kmh.get(axle, self.speed_kmh)
            pair = [1000 + round(50 * kmh) + (self.sequence % 2 if kmh else 0), 1000 + round(mbar)]
            words += pair if self.owners[axle - 1] <= self.answering else [0, 0]
        return frame("W", [self.raw_axles.get(index, word) for index, word in enumerate(words)])

    def air(self):
        return super().air() + (self.axle_frame() if self.sends_axles else b"")

    def _move_air(self, commands):
        super()._move_air(commands)
        for axle, setting in enumerate(self.valves(commands), 1):
            mbar, supply = self.axles_mbar[axle], self.cylinders_mbar[self.owners[axle - 1]]
            opened = (setting - 10) / 10
            rise = 3 * opened * ((supply - mbar) / 100 if opened > 0 else mbar / 40)
            if axle not in self.stuck:
                self.axles_mbar[axle] = min(mbar + rise, supply)

    def valves(self, commands):
        return commands.settings[len(self.wagons) :]

    def braking(self):
        """At full pressure, on rail that bears it. The speed stays, as on a descent."""
        self.step(350, handle=EMERGENCY_HANDLE)
        return self


def verdict(fittings, wagons):
    controller = Controller(HASH, 0)
    return ask(controller, frame("P", parts(fittings)) + frame("C", configuration([COACH] * wagons)))[1]


@pytest.mark.parametrize(
    ("fittings", "wagons", "accepted"),
    [([4] * 25, 25, True), ([4] * 25 + [0], 26, False), ([4] * 24 + [0] * 4, 28, True), ([4], 2, False)],
)
def test_a_train_has_at_most_100_wheels_and_the_wagons_that_its_parts_told_of(fittings, wagons, accepted):
    assert verdict(fittings, wagons) == [0 if accepted else 1]


def test_parts_of_no_wagon_are_ignored():
    assert verdict([], 2) == [0]


def test_a_client_that_tells_of_no_axles_gets_no_words_for_them_even_after_one_that_did():
    controller = Coaches().controller
    assert len(Host([COACH], controller).step().settings) == 1


@pytest.mark.parametrize("mode", range(3))
def test_the_valves_pass_on_good_rail_and_only_the_sliding_axle_is_vented_in_every_mode(mode):
    train = Coaches((4, 0, 2), mode=mode).braking()
    assert train.valves(train.step()) == [PASS] * 6
    assert list(train.axles_mbar.values()) == approx([3800] * 6, abs=40)
    commands = train.step(4, axles_kmh={5: 30})
    assert train.valves(commands) == [PASS] * 4 + [VENT, PASS]
    assert commands.flags & LIMIT_SLIDE and not commands.faults


def test_a_valve_passes_again_once_its_axle_can_take_the_whole_brake():
    train = Coaches().braking()
    train.step(30, axles_kmh={2: 35})
    assert train.periods_until(lambda _: train.axles_mbar[2] > 3700, 300, axles_kmh={})
    assert train.valves(train.step(50)) == [PASS] * 4


def test_a_valve_that_has_held_the_brake_off_for_10_s_passes_and_is_reported():
    train = Coaches().braking()
    train.step(speed_kmh=12, axles_kmh={3: 3})
    assert train.periods_until(lambda _: train.axles_mbar[3] < 400)
    periods, faults = train.periods_to_fault(1100)
    assert (periods, faults) == (approx(960, abs=30), {(25, 1 + 3)})
    assert {train.valves(commands)[2] for commands in train.run(100)[10:]} == {PASS}


def test_an_axle_that_cannot_be_seen_keeps_its_brake_a_little_under_the_others():
    train = Coaches().braking()
    assert train.step(100, raw_axles={1: 0}).faults == {(21, 1 + 1)}
    assert train.axles_mbar[1] > 3700
    train.step(60, axles_kmh={2: 0})
    assert train.axles_mbar[1] < 500 < train.axles_mbar[3]


@pytest.mark.parametrize(
    ("change", "fault"), [({"stuck": [4]}, (24, 1 + 4)), ({"raw_axles": {4: 0}}, (22, 1 + 2))]
)
def test_a_fault_names_its_axle(change, fault):
    train = Coaches()
    train.step(20)
    assert train.periods_to_fault(400, handle=17, **change)[1] == {fault}


@pytest.mark.parametrize("change", [{"sends_axles": False}, {"raw_axles": {0: 7}}, {"raw": {1: 0}}], ids=str)
def test_the_valves_pass_when_their_readings_stop_or_repeat_or_the_link_is_lost(change):
    train = Coaches().braking()
    assert train.valves(train.step(10, axles_kmh={1: 0}))[0] == VENT
    assert train.periods_until(lambda commands: train.valves(commands) == [PASS] * 4, 20, **change)


def test_readings_for_another_number_of_axles_are_dropped():
    train = Coaches().braking()
    train.sends_axles = False
    for _ in range(20):
        commands = train.tick(frame("W", [train.sequence, 1000, 4800]) + train.sensors())
    assert train.valves(commands) == [PASS] * 4 and not commands.faults


def test_behind_a_parting_the_valves_pass_and_no_sensor_is_blamed():
    train = Coaches((4, 4)).braking()
    commands = train.step(20, answering=1, line_whole=False, axles_kmh={1: 0, 5: 0})
    assert train.valves(commands) == [VENT] + [PASS] * 7
    assert commands.faults == {(8, 0)}


def test_a_sensor_that_turns_noisy_releases_no_brake_of_a_standing_coach():
    train = Coaches(part_flags=NO_TRAIN_SPEED)
    train.step(speed_kmh=0, raw={SPEED_WORD: 0})
    train.braking()
    for period in range(100):
        assert train.valves(train.step(axles_kmh={1: 15 * (period % 2)})) == [PASS] * 4


def test_the_first_axles_show_a_speedometer_that_has_frozen():
    train = Coaches()
    train.step(20, flickering=(), raw={SPEED_WORD: 1000 + 2500})
    faults = [train.step(speed_kmh=50 - 0.04 * period).faults for period in range(130)]
    assert (faults[80], faults[-1]) == (set(), {(1, 0)})


@pytest.mark.parametrize("mode", [0, ADAPTIVE])
def test_with_no_speedometer_one_axle_is_freed_to_prove_the_stand(mode):
    train = Coaches(part_flags=NO_TRAIN_SPEED, mode=mode)
    train.step(speed_kmh=0, raw={SPEED_WORD: 0})
    assert train.braking().step(handle=0).state == EMERGENCY
    train.press()
    assert train.periods_until(lambda commands: commands.state != EMERGENCY, 250)
    assert [mbar < 100 for mbar in train.axles_mbar.values()] == [True, False, False, False]
    assert not train.step().faults


@pytest.mark.parametrize(
    ("part_flags", "kmh", "stuck"), [(TOOTHED, 0, False), (TOOTHED, 9, True), (0, 0, True)]
)
def test_only_a_toothed_sensor_at_rest_may_repeat_itself(part_flags, kmh, stuck):
    host = Host([wagon()], flags=NOISY_READINGS, parts=parts([0], part_flags))
    outcome = host.periods_to_fault(50, speed_kmh=kmh, flickering=[6, 8])
    assert outcome[1] == {(1, 0), (21, 1)} if stuck else outcome == NEVER
