"""Today's freight brake, as an `E` frame describes it: distributors, and blocks of Karwatzki's law."""

import pytest
from pytest import approx

from tests.firmware.client import (
    ADAPTIVE,
    AUTO,
    CAST_IRON,
    CHARGE,
    COMPOSITE,
    EMERGENCY_HANDLE,
    HASH,
    NEVER,
    PIPE_WORD,
    UNCONFIGURED,
    Controller,
    Host,
    after,
    ask,
    blocks,
    equipment,
    frame,
    parts,
    wagon,
)
from tests.firmware.model import AirTrain, G, RollingTrain, block_friction
from tests.firmware.records import of_wagons

WAGON = wagon(tare_t=22, load_t=18, cells=68, cylinders=4, rotating_t=2)


def modern(kind=Host, count=2, fitted=None, **apparatus):
    return kind(
        [WAGON] * count, pipe_mbar=5000, equipment=fitted or equipment([blocks()] * count), **apparatus
    )


LIMITS = [
    ({"kind": 1}, {"kind": 0}),
    ({"kind": 1}, {"kind": 2}),
    ({"drop_mbar": 500}, {"drop_mbar": 499}),
    ({"drop_mbar": 2500}, {"drop_mbar": 2501}),
    ({"cylinder_mbar": 500}, {"cylinder_mbar": 499}),
    ({"cylinder_mbar": 6000}, {"cylinder_mbar": 6001}),
    *(({key: good}, {key: bad}) for key in ("fill", "release") for good, bad in ((10, 9), (6000, 6001))),
    *(
        ({"wagons": [blocks(), blocks(**good)]}, {"wagons": [blocks(), blocks(**bad)]})
        for good, bad in [
            ({"kind": COMPOSITE}, {"kind": 2}),
            ({"count": 1}, {"count": 0}),
            ({"count": 128}, {"count": 129}),
            ({"force_kn": 0.01}, {"force_kn": 0}),
        ]
    ),
    ({}, {"wagons": [blocks()]}),
    ({}, {"wagons": [blocks()] * 3}),
]


@pytest.mark.parametrize(("good", "bad"), LIMITS)
def test_equipment_is_accepted_up_to_each_limit_and_past_it_leaves_no_train(good, bad):
    usual = {"wagons": [blocks()] * 2}
    assert len(modern(fitted=equipment(**usual | good)).step().settings) == 2
    host = Host([WAGON] * 2)
    assert ask(host.controller, frame("E", equipment(**usual | bad))) == ("v", [1])
    assert host.tick().state == UNCONFIGURED


def test_equipment_is_refused_before_the_train_and_once_it_runs():
    assert ask(Controller(HASH, 0), frame("E", equipment([]))) == ("v", [1])
    host = Host([WAGON])
    host.step()
    assert ask(host.controller, frame("E", equipment([blocks()]))) == ("v", [1])


@pytest.mark.parametrize(("handle", "position"), [(0, 0), (1, 1), (9, 9), (17, 17), (AUTO, 17)])
def test_the_positions_span_the_service_range_of_the_pipe(handle, position):
    commands = modern(flags=0).step(handle=handle)
    assert (commands.flags, commands.position, commands.settings) == (CHARGE, position, [0, 0])
    assert commands.drop == approx(2048 * position / 17, abs=1)


@pytest.mark.parametrize(
    ("handle", "pipe_mbar", "cylinder_mbar", "stuck"),
    [
        (17, 3500, 1860, False),
        (17, 3500, 1840, True),
        (17, 3500, 4940, False),
        (17, 3500, 4960, True),
        (17, 4250, 910, False),  # half of the drop has reached the tail
        (17, 4250, 890, True),
        (0, 5000, 201, True),
    ],
)
def test_a_cylinder_may_be_astray_of_its_distributor_for_1_6_s(handle, pipe_mbar, cylinder_mbar, stuck):
    host = modern(count=1, fitted=equipment([blocks()], fill=30, release=50), flags=0)
    outcome = host.periods_to_fault(
        260, handle=handle, pipe_mbar=pipe_mbar, cylinders_mbar={1: cylinder_mbar}, flickering=[PIPE_WORD]
    )
    assert outcome == ((approx(190, abs=40), {(24, 1)}) if stuck else NEVER)


@pytest.mark.parametrize(("fill", "periods"), [(400, 196), (2400, 256)])
def test_a_cylinder_that_stays_empty_is_reported_long_before_its_distributor_would_have_filled_it(
    fill, periods
):
    host = modern(count=1, fitted=equipment([blocks()], fill=fill))
    host.step(16)
    assert host.periods_to_fault(300, handle=17, pipe_mbar=3500) == (approx(periods, abs=24), {(24, 1)})


@pytest.mark.parametrize(("part_flags", "faults"), [(0, {(24, 1)}), (4, set())], ids=["one regime", "mixed"])
@pytest.mark.parametrize(("fill", "release", "cylinder_mbar"), [(400, 1750, 0), (2400, 5250, 3800)])
def test_a_handle_that_comes_and_goes_hides_no_stuck_valve(fill, release, cylinder_mbar, part_flags, faults):
    host = modern(
        count=1, fitted=equipment([blocks()], fill=fill, release=release), parts=parts([0], part_flags)
    )
    for handle, pipe_mbar in ((17, 3500), (0, 5000)) * 2:
        commands = host.step(130, handle=handle, pipe_mbar=pipe_mbar, cylinders_mbar={1: cylinder_mbar})
    assert commands.faults == faults


def test_the_magnets_keep_their_own_shorter_deadline():
    assert modern(count=1, mode=ADAPTIVE).periods_to_fault(handle=9) == after(300, (24, 1))


@pytest.mark.parametrize(("pipe_mbar", "outcome"), [(3100, NEVER), (3099, after(32, (7, 0)))])
def test_a_full_service_drop_is_no_leak(pipe_mbar, outcome):
    host = modern(flags=0, fitted=equipment([blocks()] * 2, fill=100))
    host.step(8, handle=17, pipe_mbar=3500, cylinders_mbar={1: 2000, 2: 2000})
    assert host.periods_to_fault(200, pipe_mbar=pipe_mbar) == outcome


@pytest.mark.parametrize(("handle", "mbar"), [(0, 0), (4, 894), (17, 3800), (EMERGENCY_HANDLE, 3800)])
def test_the_magnets_give_the_pressure_that_the_distributor_would(handle, mbar):
    train = modern(AirTrain, mode=ADAPTIVE)
    assert not train.step(250, handle=handle).faults
    assert list(train.cylinders_mbar.values()) == approx([mbar] * 2, abs=15)


@pytest.mark.parametrize("kind", [CAST_IRON, COMPOSITE])
@pytest.mark.parametrize(("count", "force_kn"), [(128, 12), (64, 40), (16, 160)])
@pytest.mark.parametrize("speed_kmh", [3, 47, 120, 250])
def test_the_blocks_tables_give_the_deceleration_that_karwatzkis_formula_does(
    kind, count, force_kn, speed_kmh
):
    """A wagon that cannot see its wheel is braked at 0.2 g."""
    train = modern(AirTrain, 1, equipment([blocks(kind, count, force_kn)]), mode=ADAPTIVE)
    train.step(80, handle=17, speed_kmh=speed_kmh, raw={7: 0})
    block_kn = force_kn * (of_wagons(train, "wanted")[0] - 11) / 3800
    deceleration_g = count * block_kn * block_friction(kind, block_kn, speed_kmh) / 42 / G
    assert deceleration_g == approx(0.2, rel=0.04)


@pytest.mark.parametrize("kind", [CAST_IRON, COMPOSITE])
def test_slide_protection_finds_a_poor_rail_with_either_block(kind):
    train = modern(RollingTrain, 1, equipment([blocks(kind, force_kn=35)]), mode=ADAPTIVE, rail=0.06)
    train.step(200, handle=AUTO)
    assert train.deceleration_g(600) > 0.85 * 0.06
    assert (train.longest_lock_s, train.step().faults) == (0, set())


def test_a_position_is_a_pressure_even_where_that_brakes_harder_than_on_luyers_scale():
    train = modern(AirTrain, 1, equipment([blocks(COMPOSITE, force_kn=60)]), mode=ADAPTIVE)
    train.step(250, handle=4)
    assert train.cylinders_mbar[1] == approx(3800 * 4 / 17, abs=15)
