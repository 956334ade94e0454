"""Which frames are taken, and where each of their words goes. The words are those of docs/protocol.md."""

import pytest
from pytest import approx

from luyers_fw.sensing.intake import take_air, take_axles, take_sensors
from tests.firmware.client import ELECTRIC, NO_TRAIN_SPEED, NOISY_READINGS, TOOTHED
from tests.firmware.rules.bench import (
    CYLINDER_SENSOR,
    DISTRUSTED,
    LEAK,
    LINE_CUT,
    LOAD_SENSOR,
    PARTED,
    PIPE_SENSOR,
    RESERVOIR_SENSOR,
    SPEEDOMETER,
    WHEEL_SENSOR,
    get,
    least,
    lone_wheel,
    put,
    train_of,
)

AT_60_KMH, AT_5_BAR, EMPTY = 4000, 6000, 1000


def sense(train, ahead=1, echoes=1, cab=0, line_whole=True, answering=None, load=1000, pairs=()):
    """One SENSORS frame. Its pairs are steady unless `pairs` has them, by number from the train's own."""
    cab |= line_whole << 6 | (train.wagon_count if answering is None else answering) << 7
    steady = dict(enumerate([(AT_60_KMH, AT_5_BAR)] + [(AT_60_KMH, EMPTY)] * train.wagon_count))
    words = [(train.sequence + ahead) % 16_384, train.echo + echoes, cab, 180, load]
    words += [word for pair in (steady | dict(pairs)).values() for word in pair]
    take_sensors(train, words, len(words))
    return train


def tell_air(train, *words, number=1):
    for word in words:
        take_air(train, [number, word], 2)
    return train


def tell_axles(train, *pairs, ahead=1):
    words = [(train.axles_sequence + ahead) % 16_384, *(word for pair in pairs for word in pair)]
    take_axles(train, words, len(words))
    return train


def test_each_word_of_the_sensors_goes_to_its_own_place():
    train = sense(train_of(0, 0), 7, 3, cab=9, pairs={0: (3000, 5500), 1: (2500, 2000), 2: (2000, 3000)})
    assert get(train, "sequence", "echo", "stated_adhesion", "speedometer", "pipe") == (7, 3, 0.18, 40, 4.5)
    assert [get(wagon, "speed", "cylinder") for wagon in train.wagons] == [(30, 1), (20, 2)]
    assert train.cab & 31 == 9


@pytest.mark.parametrize(
    ("pairs", "faults"),
    [
        ({0: (0, AT_5_BAR)}, (SPEEDOMETER, 0)),
        ({0: (AT_60_KMH, 0)}, (PIPE_SENSOR, 0)),
        ({1: (0, EMPTY)}, (0, WHEEL_SENSOR)),
        ({1: (AT_60_KMH, 0)}, (0, CYLINDER_SENSOR)),
    ],
)
def test_a_dead_sensor_adds_its_own_fault_each_time(pairs, faults):
    train, wagon = lone_wheel({"faults": LEAK})
    for _ in range(2):
        sense(train, pairs=pairs)
        assert (train.faults - LEAK, wagon.faults) == faults


def test_a_bend_is_sharp_at_4_km_h_or_0_2_bar_or_for_a_reservoir_0_6_bar():
    def bent(more):
        pairs = {0: (AT_60_KMH + more, AT_5_BAR + more), 1: (AT_60_KMH + more, EMPTY + more)}
        train = sense(train_of(), pairs=pairs)
        sensors = train.speedometer, train.pipe, train.wagon(1).speed, train.wagon(1).cylinder
        return [sensor.strikes > 0 for sensor in sensors]

    assert not any(bent(200)) and all(bent(201))
    found = least(lambda bar: tell_air(train_of(), round(6000 + 1000 * bar)).wagon(1).reservoir.strikes, 0, 2)
    assert found == approx(0.6, abs=0.002)


def test_a_train_with_no_speedometer_distrusts_that_word_and_reports_nothing():
    train = sense(train_of(part_flags=NO_TRAIN_SPEED), pairs={0: (0, AT_5_BAR)})
    assert (train.speedometer.is_sound, train.faults) == (False, 0)
    assert sense(train_of(part_flags=TOOTHED)).speedometer.is_sound


def test_the_speed_of_a_coach_with_dump_valves_is_never_believed_but_its_pressure_is():
    coach = sense(train_of(2), pairs={1: (0, 3000)}).wagon(1)
    assert (coach.speed.is_sound, coach.faults, get(coach, "cylinder")) == (False, 0, 2)


@pytest.mark.parametrize(("sequence", "answering", "faulty"), [(3, 3, [1]), (5, 3, [3]), (5, 2, [])])
def test_the_load_is_of_the_wagon_whose_turn_it_is_if_that_answers(sequence, answering, faulty):
    train = sense(train_of(0, 0, 0), sequence, answering=answering, load=0)
    assert [wagon.place for wagon in train.wagons if wagon.faults & LOAD_SENSOR] == faulty


@pytest.mark.parametrize(
    ("before_s", "ahead", "echoes", "after_s"), [(5, 1, 1, 5.01), (10, 1, 1, 10), (5, 2, 1, 0), (5, 1, 0, 0)]
)
def test_the_link_is_steady_for_up_to_10_s_until_a_frame_is_lost_either_way(before_s, ahead, echoes, after_s):
    assert get(sense(train_of(steady_for=before_s), ahead, echoes), "steady_for") == after_s


@pytest.mark.parametrize(
    ("ahead", "linked_s", "taken"), [(8192, 5, True), (8193, 5, False), (0, 5, False), (8193, 0, True)]
)
def test_an_old_frame_is_dropped_only_while_the_link_is_up(ahead, linked_s, taken):
    assert bool(sense(train_of(linked_for=linked_s, sequence=9000), ahead).stated_adhesion) == taken


@pytest.mark.parametrize("informed", [True, False])
def test_a_link_that_comes_back_forgets_every_sensors_past(informed):
    train, wagon = lone_wheel(
        {"linked_for": 0, "informed": informed}, load_word=1000, cylinder_astray_for=0.8
    )
    sensors = train.speedometer, train.pipe, wagon.speed, wagon.cylinder, wagon.reservoir
    for sensor in sensors:
        put(sensor, strikes=DISTRUSTED)
    sense(train)
    assert [sensor.is_sound for sensor in sensors] == [informed] * 5
    assert (train.linked_for, train.informed, wagon.load_strikes) == (1, 1, not informed)
    assert get(wagon, "cylinder_astray_for") == (0 if informed else 0.8)


@pytest.mark.parametrize(
    ("before", "now", "pressed"), [(0, 32, True), (32, 32, False), (32, 0, False), (0, 9, False)]
)
def test_only_a_fresh_press_acknowledges(before, now, pressed):
    assert sense(train_of(standing=True, cab=before), cab=now).forgiven == pressed


@pytest.mark.parametrize(
    ("frame", "fault"), [({"answering": 1, "line_whole": False}, PARTED), ({"line_whole": False}, LINE_CUT)]
)
def test_a_break_is_reported_on_its_fourth_frame_running(frame, fault):
    train = train_of(0, 0, flags=ELECTRIC)
    faults = [sense(train, **words).faults for words in [frame] * 3 + [{}] + [frame] * 5]
    assert faults == [0] * 7 + [fault] * 2


def test_no_line_is_open_on_a_train_that_has_none():
    assert not sense(train_of(flags=NOISY_READINGS), line_whole=False).line_open_for


def test_behind_a_parting_neither_the_wagons_nor_the_pipes_sensor_are_read():
    train = sense(train_of(0, 0), answering=1, pairs={0: (AT_60_KMH, 0), 2: (0, 0)})
    assert (train.answering, train.faults, train.wagon(2).faults) == (1, 0, 0)


@pytest.mark.parametrize(("number", "read"), [(0, []), (1, [1]), (2, [2]), (3, [])])
def test_a_reservoir_is_read_only_on_a_wagon_that_answers(number, read):
    train = tell_air(train_of(0, 0, 0, answering=2), 5000, number=number)
    assert [
        place for place, wagon in enumerate(train.wagon_slots, 1) if wagon.reservoir.reading == 4000
    ] == read


def test_an_air_frame_of_another_length_is_dropped():
    train, wagon = lone_wheel()
    take_air(train, [1, 5000, 0], 3)
    assert get(wagon, "reservoir") == 5


@pytest.mark.parametrize(
    ("words", "faults"), [([0], 0), ([0, 6000, 0], 0), ([0, 0], RESERVOIR_SENSOR), ([1, 1], RESERVOIR_SENSOR)]
)
def test_a_reservoir_may_be_silent_for_one_reading(words, faults):
    assert tell_air(train_of(), *words).wagon(1).faults == faults


@pytest.mark.parametrize(
    ("wagons", "before", "word", "strikes"),
    [(15, 6000, 7000, 3), (32, 6000, 7000, 5), (32, 6000, 6001, 0), (32, 0, 7000, 3)],
)
def test_a_reservoirs_leap_is_one_more_strike_for_each_16_wagons_once_it_has_a_past(
    wagons, before, word, strikes
):
    train, wagon = lone_wheel({"wagon_count": wagons}, reservoir__word_before=before)
    tell_air(train, word)
    assert wagon.reservoir.strikes == strikes


def test_each_axle_has_a_pair_and_one_that_is_all_nothing_is_behind_a_parting():
    train = tell_axles(train_of(4), (3000, 2000), (2000, 0), (0, 3000), (0, 0), ahead=9)
    assert [get(axle, "speed", "cylinder", "faults") for axle in train.axles] == [
        (40, 1, 0),
        (20, 0, CYLINDER_SENSOR),
        (60, 2, WHEEL_SENSOR),
        (60, 0, 0),
    ]
    assert train.axles_sequence == 9


@pytest.mark.parametrize(
    ("ahead", "heard_s", "pairs", "taken"),
    [(8192, 0.01, 1, True), (8193, 0.01, 1, False), (8193, 0, 1, True), (0, 0, 1, False), (1, 0, 2, False)],
)
def test_axles_are_read_from_a_newer_frame_or_after_a_silence_from_any_other(ahead, heard_s, pairs, taken):
    train = train_of(1, axles_heard_left=heard_s, axles_sequence=9000)
    assert (get(tell_axles(train, *[(3000, EMPTY)] * pairs, ahead=ahead).axles[0], "speed") == 40) == taken


@pytest.mark.parametrize(
    ("lost", "informed", "forgotten"), [(2, True, False), (3, True, True), (3, False, False)]
)
def test_every_axles_past_is_forgotten_when_over_20_ms_of_their_frames_are_lost(lost, informed, forgotten):
    train = train_of(2, informed=informed)
    for axle in train.axles:
        put(axle, speed__strikes=DISTRUSTED, cylinder__strikes=DISTRUSTED, cylinder_astray_for=0.8)
    for axle in tell_axles(train, *[(AT_60_KMH, EMPTY)] * 2, ahead=lost + 1).axles:
        assert [axle.speed.is_sound, axle.cylinder.is_sound, not axle.cylinder_astray_for] == [forgotten] * 3


@pytest.mark.parametrize(("answering", "axles"), [(2, 5), (1, 2)])
def test_the_axles_ahead_of_any_parting_answer_for_80_ms_after_their_frame(answering, axles):
    train = tell_axles(train_of(2, 3), *[(AT_60_KMH, EMPTY)] * 5)
    assert [sense(train, answering=answering).answering_axle_count for _ in range(10)] == [axles] * 8 + [
        0
    ] * 2


@pytest.mark.parametrize(
    ("steady_s", "linked_s", "is_lossy"),
    [(0.19, 5, True), (0.2, 5, False), (0, 0.09, True), (0, 0.08, False)],
)
def test_a_link_is_lossy_for_0_2_s_after_a_loss_but_not_while_its_first_echoes_are_under_way(
    steady_s, linked_s, is_lossy
):
    assert train_of(steady_for=steady_s, linked_for=linked_s).is_lossy == is_lossy
