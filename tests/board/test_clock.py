"""The board's clock in real time, against hosts that drift, jitter, stall and hurry."""

import random
from itertools import pairwise

import pytest

from luyers_fw.board.clock import CLOCK_WORDS, overdue_us, step_is_due
from luyers_fw.shim import words


def steps_us(readings_us, until_us=None, start_us=(1 << 30) - 55_000):
    """When the board steps, for readings at these times. Its ticks wrap soon after the start."""
    clock, steps, now_us = words(CLOCK_WORDS), [], 0
    for reading_us in [*readings_us, until_us or readings_us[-1] + 1]:
        while (due_us := now_us - overdue_us(clock, (start_us + now_us) % (1 << 30))) < reading_us:
            now_us = due_us
            assert step_is_due(clock, (start_us + now_us) % (1 << 30), 0)
            steps.append(now_us)
        now_us = reading_us
        if now_us <= readings_us[-1] and step_is_due(clock, (start_us + now_us) % (1 << 30), 1):
            steps.append(now_us)
    return steps


@pytest.mark.parametrize("period_us", [9_900, 9_990, 10_000, 10_010, 10_100])
def test_each_reading_is_answered_at_once_whatever_the_drift_and_jitter(period_us):
    chance = random.Random(period_us)
    readings = [period * period_us + chance.randrange(3000) for period in range(3000)]
    assert steps_us(readings) == readings


def test_it_runs_on_at_100_hz_when_the_readings_stop():
    assert steps_us([0, 10_000], until_us=50_000) == [0, 10_000, 25_000, 35_000, 45_000]


@pytest.mark.parametrize("late_us", [5_500, 7_000, 9_900])
def test_a_late_reading_leaves_one_step_in_each_period(late_us):
    readings = [0, 10_000 + late_us, 20_000, 30_000]
    assert steps_us(readings) == [0, 15_000, 20_000, 30_000]


@pytest.mark.parametrize("stall_us", range(1000, 30_000, 1300))
def test_it_finds_a_host_again_that_has_stalled(stall_us):
    readings = [0, *range(10_000 + stall_us, 500_000, 10_000)]
    steps = steps_us(readings)
    assert steps[-20:] == readings[-20:]
    assert len(steps) == pytest.approx(1 + readings[-1] / 10_000, abs=1)


@pytest.mark.parametrize("period_us", [200, 5_000, 8_000, 14_000, 20_000])
def test_a_host_at_another_rate_does_not_set_the_pace(period_us):
    steps = steps_us(range(0, 2_000_001, period_us))
    assert len(steps) == pytest.approx(200, rel=0.035)
    assert max(later - earlier for earlier, later in pairwise(steps)) < 20_000
