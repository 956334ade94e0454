"""Real time. No test here needs the machine to keep up: the host's clock is a fake, or is made to stall."""

import time

import pytest

import luyers
from luyers_hil.frames.codec import decode
from luyers_hil.link import realtime
from luyers_hil.targets.serial_port import SerialTarget
from tests.firmware.client import EMERGENCY, Commands, Host, configuration, frame


def rig_on(target):
    return luyers.Rig(luyers.load_scenario("short-stop"), target, realtime=True)


def test_the_host_paces_the_simulator(clock):
    rig = rig_on(luyers.open_target("cpython"))
    rig.run()
    summary = rig.result().summary
    assert clock.now_s == pytest.approx(summary.simulated_s)
    assert (summary.realtime, summary.missed_periods, summary.jitter_ms, summary.passed) == (True, 0, 0, True)


@pytest.mark.parametrize(("stall_s", "missed", "kept"), [(0.015, 1, True), (0.085, 8, False)])
def test_a_host_that_stalls_counts_what_it_missed(clock, stall_s, missed, kept):
    rig = rig_on(luyers.open_target("cpython"))
    rig.run(0.5)
    clock.sleep(stall_s)
    rig.run()
    summary = rig.result().summary
    assert (summary.missed_periods, summary.realtime, summary.passed) == (missed, kept, kept)


class Scripted(SerialTarget):
    """A board that answers each reading once, except where `script` has another count."""

    def __init__(self, script):
        self.patience_s, self.script, self.readings, self.unread = 5, script, 0, bytearray()

    def configure(self, words):
        pass

    def send(self, data):
        self.unread += frame("c", [0] * 8) * self.script.get(self.readings, 1)
        self.readings += 1

    def receive(self):
        said, self.unread = self.unread, bytearray()
        return said


@pytest.mark.parametrize(("script", "missed"), [({}, 0), ({3: 2}, 1), ({3: 0}, 1), ({3: 0, 4: 2}, 1)])
def test_a_period_with_no_answer_or_two_is_missed(clock, script, missed):
    link, train = realtime.RealtimeLink(Scripted(script), 0), Host()
    link.configure([])
    for _ in range(8):
        link.step(frame("A", [1, 7000]) + train.sensors())
    assert link.timing().missed_periods == missed


def test_a_stall_is_no_real_time_and_the_controller_brakes_by_its_own_clock():
    with luyers.open_target("micropython") as target:
        rig = rig_on(target)
        rig.run(0.1)
        time.sleep(0.3)
        while not rig.logbook.faults:
            rig.step()
        summary = rig.result().summary
    assert [fault.code for fault in summary.faults] == ["link_lost"]
    assert not summary.realtime and summary.failures[0].startswith("realtime: not kept")


@pytest.mark.parametrize("last_bytes", [0, 15], ids=["silence", "half a frame"])
def test_the_controller_gives_up_on_its_host_in_its_eighth_period(last_bytes):
    train, said = Host(), bytearray()
    with luyers.open_target("micropython") as target:
        target.configure(configuration(train.wagons, flags=3))
        target.send(train.sensors() + train.sensors()[:last_bytes])
        deadline_s = time.monotonic() + target.patience_s
        while len(decode(said)) < 12 and time.monotonic() < deadline_s:
            said += target.receive()
    heard = [Commands.of(words) for _, words in decode(said)]
    assert len(heard) >= 12
    assert [commands.state == EMERGENCY for commands in heard] == [commands.period > 7 for commands in heard]


@pytest.mark.rp2040
def test_the_emulator_does_not_pass_as_real_time():
    scenario = luyers.revise(luyers.load_scenario("short-stop"), {"duration_s": 1})
    summary = luyers.run(scenario, "rp2040", realtime=True).summary
    assert not summary.realtime and not summary.passed
