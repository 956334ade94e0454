"""The pins, the clock and the watchdog of the emulated chip. Every time here is the chip's own."""

from dataclasses import replace
from itertools import pairwise

import pytest

from luyers_hil.building.bundle import MAIN, board_files
from luyers_hil.flashing.image import load_micropython
from tests.firmware.client import EMERGENCY, RUNNING, frame

pytest.importorskip("rp2040py")
from tests.board import pico as bench
from tests.board.pico import APPLY, BUTTON, CHARGE, LED, PANEL_HANDLE, REALTIME, RELEASE, Pico

pytestmark = pytest.mark.rp2040
LINK_LOST = (3, 0)


@pytest.fixture
def pico(uf2):
    board = Pico(uf2)
    assert board.boot() == bench.POWER
    return board


def test_the_image_boots_braked_and_the_wires_follow_the_handle(pico):
    assert not any(map(pico.high, (CHARGE, APPLY, RELEASE)))
    pico.couple()
    assert [pico.high(pin) for pin in (CHARGE, APPLY, RELEASE, LED)] == [True, False, True, True]
    pico.train.handle = 5
    pico.step(2)
    assert [pico.high(pin) for pin in (CHARGE, APPLY, RELEASE)] == [True, True, False]


def test_only_a_plain_pico_has_its_led_on_gpio_25():
    """The image is the plain Pico's, under another name."""
    plain = load_micropython()
    pages = {at: page.replace(b"Pico with RP2040", b"Pico W at RP2040") for at, page in plain.pages.items()}
    pico = Pico(replace(plain, pages=pages).with_files(board_files()))
    pico.boot()
    pico.couple()
    assert not pico.mcu.gpio[LED].output_enable


def test_in_real_time_it_commands_at_100_hz(pico):
    pico.couple()
    heard = pico.step(100)
    assert [commands.period - heard[0].period for commands in heard] == list(range(100))
    assert {commands.state for commands in heard} == {RUNNING}


@pytest.mark.parametrize("drift_ppm", [-1000, 1000])
def test_each_reading_of_a_host_whose_clock_drifts_gets_one_answer(pico, drift_ppm):
    pico.couple()
    for _ in range(1000):
        sequence = pico.train.sequence
        [commands] = pico.step(period_ms=10 * (1 + drift_ppm / 1e6))
        assert (commands.sequence, commands.state) == (sequence, RUNNING)


@pytest.mark.parametrize("flags", [0, REALTIME])
def test_readings_are_answered_with_or_without_a_reservoir_frame_before_them(pico, flags):
    pico.couple(flags)
    for before in (frame("A", [1, 7000]), b"") * 3:
        sequence = pico.train.sequence
        assert [commands.sequence for commands in pico.step(before=before)] == [sequence]


@pytest.mark.parametrize("phase_ms", [0, 3, 7])
@pytest.mark.parametrize("trouble", ["silence", "half a frame", "a closed port"])
def test_the_charge_pin_drops_within_100_ms_of(pico, trouble, phase_ms):
    pico.couple()
    pico.run(phase_ms or 0.01)
    pico.write(pico.train.sensors())
    if trouble == "half a frame":
        pico.write(pico.train.sensors()[:15])
    if trouble == "a closed port":
        pico.set_port_open(False)
    assert 40 <= pico.ms_until(lambda: not pico.high(CHARGE)) <= 100


def test_the_charge_pin_drops_within_100_ms_when_the_host_sends_but_does_not_read(pico):
    pico.couple()
    pico.stop_reading()
    assert pico.step(10) == []
    for _ in range(15):  # past the write's own time-out, and the watchdog's
        assert pico.connected and not pico.high(CHARGE)
        pico.step(5)


def test_a_host_that_comes_back_finds_an_emergency(pico):
    pico.couple()
    pico.write(pico.train.sensors()[:15])
    pico.run(700)
    commands = pico.step(5)[-1]
    assert (commands.state, commands.faults, pico.high(CHARGE)) == (EMERGENCY, {LINK_LOST}, False)


def test_in_lockstep_the_host_may_pause_for_two_seconds(pico):
    pico.couple(flags=0)
    assert pico.ms_until(lambda: not pico.high(CHARGE)) == pytest.approx(2000, abs=25)


@pytest.mark.parametrize("wrap_us", [1 << 30, 1 << 32])
def test_the_clock_wraps_unnoticed(pico, wrap_us):
    timer = next(part for part in pico.mcu.peripherals.values() if hasattr(part, "_epoch_nanos"))
    pico.type(b"\x03")
    timer._epoch_nanos = pico.mcu.clock.nanos - 1000 * (wrap_us - 1_000_000)
    wraps_at_ms = pico.time_ms + 1000
    pico.type(b"\x04", until=b"soft reboot\r\n")
    pico.boot()
    pico.couple()
    assert pico.time_ms < wraps_at_ms - 50
    heard = pico.step(round(wraps_at_ms + 200 - pico.time_ms) // 10)
    assert {later.period - earlier.period for earlier, later in pairwise(heard)} == {1}
    assert (heard[-1].state, pico.high(CHARGE)) == (RUNNING, True)
    assert pico.ms_until(lambda: not pico.high(CHARGE)) <= 90


HANGS_AT_PERIOD_20 = b"""
import gc
gc.threshold(16384)  # as the firmware does while it loads, to keep the heap in one piece
from luyers_fw.board.serving import Board
sound = Board.tick
def tick(self, period):
    while period == 20:
        pass
    return sound(self, period)
Board.tick = tick
"""


def test_a_hung_loop_trips_the_watchdog_and_a_commanded_reset_does_not():
    files = board_files()
    pico = Pico(load_micropython().with_files(files | {MAIN: HANGS_AT_PERIOD_20 + files[MAIN]}))
    pico.boot()
    pico.couple()
    assert pico.step(16)[-1].period == 19
    assert pico.ms_until(lambda: not pico.high(CHARGE)) <= 90
    assert pico.ms_until(lambda: not pico.connected) <= 500
    assert (pico.boot(), pico.high(CHARGE)) == (bench.WATCHDOG, False)

    pico.write(pico.train.sensors())  # the host is in mid-run
    pico.ask("C", pico.train.configuration, "v")
    pico.train.period = pico.train.echo = 0
    pico.lockstep = True
    commands = pico.step(3)[-1]
    assert (commands.state, commands.faults, pico.high(CHARGE)) == (EMERGENCY, {(5, 0)}, False)

    pico.write(frame("R", [0]))
    pico.ms_until(lambda: not pico.connected)
    assert pico.boot() == bench.COMMAND


@pytest.mark.parametrize("before", [b"", b"S\x80\x8b\x80"])
def test_ctrl_c_applies_the_brakes_and_leaves_a_repl_that_lasts(pico, before):
    pico.couple()
    pico.write(before)
    pico.run(2)
    pico.type(b"\x03")
    assert not any(map(pico.high, (CHARGE, APPLY, RELEASE)))
    pico.run(1000)
    pico.type(b"6 * 7\r")
    assert b"42" in pico.output


def test_the_button_latches_an_emergency(pico):
    pico.couple()
    pico.mcu.gpio[BUTTON].set_input_value(False)
    pico.step(3)
    pico.mcu.gpio[BUTTON].set_input_value(True)
    assert (pico.step(5)[-1].state, pico.high(CHARGE)) == (EMERGENCY, False)
    assert {(pico.step(5), pico.high(LED))[1] for _ in range(10)} == {True, False}


def test_the_potentiometer_is_the_handle_with_hysteresis(pico):
    pico.couple(REALTIME | PANEL_HANDLE)

    def position_at(notches):
        pico.mcu.adc.channel_values[0] = min(round(notches * 4096 / 18), 4095)
        return pico.step(3)[-1].position

    assert [position_at(notches) for notches in (5.5, 6.1, 6.4, 5.9, 5.6, 18, 0)] == [5, 5, 6, 6, 5, 17, 0]
