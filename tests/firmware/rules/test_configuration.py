"""What the controller works out from the frames `P`, `C` and `E`."""

import pytest
from pytest import approx

from luyers_fw.wire.configuration import configure, take_parts
from tests.firmware.client import (
    ADAPTIVE,
    COMPOSITE,
    DISCS,
    ELECTRIC,
    LUYERS,
    NOISY_READINGS,
    TOOTHED,
    blocks,
    configuration,
    equipment,
    parts,
    wagon,
)
from tests.firmware.rules.bench import ROUND_S, get, train_of

MIXED_REGIMES = 4


def verdict(train, kind, words):
    return configure(train, ord(kind), words, len(words), 0)


def configured(wagons=None, told=None, fitted=None, **apparatus):
    train = train_of(2, 2, 2)
    train.clear()
    if told:
        take_parts(train, told, len(told))
    assert verdict(train, "C", configuration(wagons or [wagon()], **apparatus)) == 0
    assert not fitted or verdict(train, "E", fitted) == 0
    return train


@pytest.mark.parametrize(
    ("tenths_ms", "pulse_s"), [(0, 0), (1, 0.001), (50, 0.005), (51, 0.006), (9000, 0.2)]
)
def test_the_shortest_pulse_is_rounded_up_to_a_ms_and_is_at_most_0_2_s(tenths_ms, pulse_s):
    told = parts([0])
    told[1] = tenths_ms
    assert get(configured(told=told), "min_pulse") == pulse_s


@pytest.mark.parametrize(("flags", "word"), [(TOOTHED, 1000), (MIXED_REGIMES, 0)])
def test_only_toothed_sensors_have_a_word_that_they_may_repeat(flags, word):
    assert configured(told=parts([0], flags)).still_word == word


def test_each_wagon_gets_its_own_fittings_and_each_axle_its_wagon():
    train = configured([wagon(), wagon(cylinders=0), wagon(11.5)], parts([2 | DISCS, 0, 3]))
    assert [(bool(one.has_discs), one.axle_count) for one in train.wagons] == [
        (True, 2),
        (False, 0),
        (False, 3),
    ]
    assert [get(axle, "place", "moved_mass") for axle in train.axles] == [(1, 3.75)] * 2 + [(3, 4)] * 3
    assert all(axle.passing and axle.is_axle for axle in train.axles)
    assert train.braked_count == 2


@pytest.mark.parametrize(
    ("fill", "vent", "fill_s", "vent_s"), [(120, 60, 1.2, 0.6), (0, 9000, 0.03, 60), (9000, 0, 60, 0.03)]
)
def test_a_dump_valve_takes_0_03_to_60_s_in_three_time_constants_and_has_twice_the_slower_to_follow(
    fill, vent, fill_s, vent_s
):
    train = configured(told=parts([1], dump_fill=fill, dump_vent=vent))
    assert get(train.axles[0], "fill_constant", "vent_constant") == approx((fill_s / 3, vent_s / 3))
    assert get(train, "dump_deadline") == approx(2 * max(fill_s, vent_s))


def test_before_any_reading_a_wagon_is_taken_to_be_charged_with_ordinary_parts():
    train = configured(pipe_mbar=6000, fill=120, vent=60)
    assert get(train.wagon(1), "supply", "fill_constant", "vent_constant") == (6, 0.4, 0.2)
    assert get(train.wagon(1), "delay", "noise", "slip_gain") == (0.07, 0.2, 0.375)
    assert get(train, "friction", "pipe_floor", "full_drop") == approx((0.2, 6, 0.981), rel=0.001)


def test_luyers_cylinders_have_twice_the_slower_valves_time_and_may_move_at_any_rate():
    train = configured(fill=120, vent=200)
    assert get(train, "magnet_deadline", "distributor_deadline", "cylinder_deadline") == (4, 4, 4)
    assert get(train, "drop_rise", "drop_fall", "quickest_rise", "quickest_fall") == (1, 1, 1, 1)


@pytest.mark.parametrize(("pipe_mbar", "low_bar"), [(7000, 3), (5000, 3), (4000, 2.4)])
def test_air_is_low_at_3_bar_or_three_fifths_of_the_pipe(pipe_mbar, low_bar):
    assert get(configured(pipe_mbar=pipe_mbar), "low_air") == low_bar


@pytest.mark.parametrize("count", [1, 4])
def test_the_pipe_has_a_second_and_a_quarter_a_wagon_and_a_distributor_1_6_s_and_0_16_a_wagon(count):
    train = configured([wagon()] * count, fitted=equipment([blocks()] * count))
    assert get(train, "pipe_deadline") == approx(1 + 0.25 * count, abs=ROUND_S)
    assert get(train, "distributor_deadline") == approx(1.6 + 0.16 * count)


def test_only_readings_with_noise_are_stuck_after_21_repeats():
    assert configured(flags=ELECTRIC | NOISY_READINGS).stale_repeats == 21
    assert configured(flags=ELECTRIC).stale_repeats > 1000


@pytest.mark.parametrize(
    ("mode", "axles", "vent", "seconds"),
    [
        (LUYERS, [0], 90, 0),
        (ADAPTIVE, [0], 90, 1.6),
        (ADAPTIVE, [0], 600, 3),
        (LUYERS, [1, 0], 90, 0.8),
        (ADAPTIVE, [1, 2], 90, 0.8),
        (ADAPTIVE, [1, 0], 90, 1.6),
        (ADAPTIVE, [1, 0], 15, 0.8),
    ],
)
def test_freeing_a_wheel_takes_four_time_constants_of_the_slowest_valve_in_use_and_0_4_s_up_to_3_s(
    mode, axles, vent, seconds
):
    train = configured([wagon()] * len(axles), parts(axles, dump_vent=30), mode=mode, vent=vent)
    assert get(train, "emptying_time") == seconds


@pytest.mark.parametrize(
    ("flags", "quickest"), [(TOOTHED, (2 / 4, 1.5 / 8)), (MIXED_REGIMES, (1 / ROUND_S,) * 2)]
)
def test_a_distributor_fills_at_once_to_twice_its_rate_and_releases_at_a_half_to_1_5_times(flags, quickest):
    train = configured(told=parts([0], flags), fitted=equipment([blocks()], fill=400, release=800))
    rates = get(train, "drop_rise", "drop_fall", "quickest_rise", "quickest_fall")
    for rate, per_s in zip(rates, (1 / 4, 0.5 / 8, *quickest), strict=True):
        assert 0 <= 2048 * (rate - per_s * ROUND_S) < 1  # rounded up, so that the slowest still moves


def test_each_wagon_gets_its_own_blocks():
    fitted = equipment([blocks(count=8), blocks(COMPOSITE, 32, 11)], drop_mbar=1400, cylinder_mbar=3600)
    train = configured([wagon()] * 2, fitted=fitted)
    assert [get(one, "block_kind", "blocks", "block_force") for one in train.wagons] == [
        (0, 8, 20),
        (1, 32, 11),
    ]
    assert get(train, "equipment", "full_drop", "full_cylinder") == (1, 1.4, 3.6)


@pytest.mark.parametrize("times", [{"fill": 0}, {"release": 0}])
def test_a_distributor_that_takes_no_time_is_refused(times):
    assert verdict(configured(), "E", equipment([blocks()], **times)) == 1


def test_luyers_equipment_takes_no_frame_of_its_own():
    assert verdict(configured(), "E", equipment([blocks()], kind=0)) == 1


def test_parts_begin_a_new_train():
    train, told = configured(), parts([2])
    take_parts(train, told, len(told))
    assert train.wagon_count == 0
    assert (verdict(train, "C", configuration([wagon()])), train.axle_count) == (0, 2)
