"""Which work a period does: what runs each time, what takes turns, and what needs the link."""

from collections import Counter
from unittest.mock import patch

from luyers_fw import step
from tests.firmware.rules.bench import train_of

EVERY_PERIOD = ("watch_link", "track_speed", "supervise", "brake", "calibrate_pipe")
EVERY_ROUND = ("judge_wheels", "check_frozen_speedometer", "count_air", "check_pipe", "count_cylinders")
OF_WAGONS = ("check_wheel", "time_release", "check_cylinder", "check_reservoir", "check_frozen_reservoir")
OF_AXLES = ("check_wheel", "time_dump", "check_dump_valve")
PROOFS = ("prove_stand", "prove_air")


def work_of(train, periods):
    """For each period, the name of each job that it did and the record that it did it on."""
    done = []

    def noting(name):
        return lambda *records: done[-1].append((name, records[-1]))

    names = (*EVERY_PERIOD, *EVERY_ROUND, *OF_WAGONS, *OF_AXLES, *PROOFS)
    with patch.dict(vars(step), {name: noting(name) for name in names}):
        for _ in range(periods):
            done.append([])
            step.step(train)
    return done


def tally(periods):
    return Counter(job for period in periods for job in period)


def test_every_round_of_eight_periods_checks_the_train_and_each_wagon_and_axle_once():
    train = train_of(*[1] * 10)
    due = Counter((name, train) for name in EVERY_PERIOD * 8 + EVERY_ROUND)
    due.update((name, wagon) for name in OF_WAGONS for wagon in train.wagons)
    due.update((name, axle) for name in OF_AXLES for axle in train.axles)
    periods = work_of(train, 16)
    assert tally(periods[:8]) == tally(periods[8:]) == due


def test_a_period_senses_before_it_supervises_and_supervises_before_it_brakes():
    assert [name for name, _ in work_of(train_of(), 1)[0][:4]] == list(EVERY_PERIOD[:4])


def test_the_checks_of_the_train_have_a_period_each_and_leave_a_short_trains_busiest_to_its_wagons():
    periods = work_of(train_of(*[0] * 10), 8)
    checks = [sum(name in EVERY_ROUND for name, _ in period) for period in periods]
    assert checks[:2] == [0, 0] and max(checks) == 1


def test_a_stand_is_proved_in_each_period_and_the_air_in_each_round():
    train = train_of(easing_left=1, recharging_left=1)
    done = tally(work_of(train, 8))
    assert [done[name, train] for name in PROOFS] == [8, 1]


def test_with_no_link_nothing_is_sensed_or_checked():
    assert [name for name, _ in tally(work_of(train_of(linked_for=0), 8))] == [
        "watch_link",
        "supervise",
        "brake",
    ]
