"""No value leaves the RP2040's integers, and no pointer its buffer, at the extremes of every input."""

from itertools import product
from random import Random

import pytest

from luyers_hil.building.checked import checked_firmware, run_checked
from tests.firmware.client import (
    ADAPTIVE,
    AUTO,
    CHARGE,
    EMERGENCY,
    EMERGENCY_HANDLE,
    HASH,
    MAGNETS,
    PIPE_WORD,
    Host,
    blocks,
    equipment,
    frame,
    parts,
    wagon,
)

EXTREME_WAGONS = [
    wagon(tare_t=0.01, cells=0, rotating_t=0),
    wagon(tare_t=0.01, cells=0, rotating_t=163.83, cylinders=15),
    wagon(tare_t=0.01, cells=127, load_t=127.9, rotating_t=163.83, cylinders=15),
    wagon(tare_t=0.01, cells=0, rotating_t=48.99),
    wagon(tare_t=0.01, cells=48, load_t=48.9, rotating_t=0.99),
    wagon(tare_t=49, cells=0, rotating_t=0),
    wagon(tare_t=160, cells=0, load_t=0.9, rotating_t=163.83, cylinders=15),
    wagon(tare_t=33, cells=127, load_t=127.9, rotating_t=0, cylinders=4),
    wagon(tare_t=160, cells=0, rotating_t=163.83, cylinders=0),
]
EXTREME_BLOCKS = [blocks(*case) for case in product((0, 1), (1, 128), (0.01, 163.83))]
ENDS = (500, 1000, 13_500)  # of a reading that is believed, and its zero
WORDS = (*ENDS, 0, 16_383)


@pytest.fixture(scope="module")
def controller():
    return checked_firmware().Controller(HASH, 0)


@pytest.mark.parametrize(
    ("body", "complaint"),
    [
        ("return (big * 2) >> 8", "overflows"),
        ("return big", "overflows"),
        ("return 1 // (big - big)", "divisor"),
        ("return words[0 - 1]", "index"),
        ("words[0] -= 1", "stored"),
        ("return int(big / 3)", "float"),
        ("return big > 0.5", "float"),
        ("return big >> 32", "shift"),
    ],
)
def test_the_checker_catches_each_kind_of_fault(body, complaint):
    namespace = {"stage": lambda function: function}
    run_checked(f"@stage\ndef kernel(words, big):\n    {body}", namespace)
    with pytest.raises(AssertionError, match=complaint):
        namespace["kernel"]([0], 1 << 30)


def extreme_train(controller, chance, wagons, mode, modern, axles=0):
    def either(*values):
        return chance.choice(values)

    fitted = equipment(
        chance.choices(EXTREME_BLOCKS, k=len(wagons)),
        drop_mbar=either(500, 2500),
        cylinder_mbar=either(500, 6000),
        fill=either(10, 6000),
        release=either(10, 6000),
    )
    return Host(
        wagons,
        controller,
        fitted if modern else None,
        parts(
            [axles | either(0, 32)] * len(wagons),
            either(0, 1, 2, 3),
            either(0, 1638),
            *chance.choices((0, 6000), k=2),
        ),
        mode=mode,
        flags=either(1, 1, 9) if mode == ADAPTIVE else either(0, 1, 9),
        ratio=either(1, 4),
        pipe_mbar=either(3000, 10_000),
        fill=either(10, 6000),
        vent=either(10, 6000),
    )


def torment(host, chance, spells):
    """Readings leap between their ends, but seldom enough that their sensors are mostly still believed."""
    count = len(host.wagons)
    host.reservoirs_mbar = chance.choice([None, {}])
    host.raw = {index: chance.choice(ENDS) for index in range(5, 7 + 2 * count)}
    host.handle = AUTO
    for _ in range(spells):
        for index in host.raw:
            if chance.random() < 0.4:
                host.raw[index] = chance.choice(WORDS if chance.random() < 0.03 else ENDS)
        if chance.random() < 0.3:
            host.handle = chance.choice([0, 1, 17, AUTO, AUTO, AUTO, AUTO, EMERGENCY_HANDLE])
            host.raw_air = {number: chance.choice((*ENDS, 13_500)) for number in range(1, count + 1)}
            host.adhesion, host.acknowledge = chance.choice([0, 1, 16_383]), chance.random() < 0.5
        commands = host.step(chance.choice([1, 2, 5, 12, 30]))
        assert commands.drop <= 2048 and commands.position <= 17
        most = [20 if commands.flags & MAGNETS else words[3] for words in host.wagons]
        assert all(setting <= limit for setting, limit in zip(commands.settings, most, strict=False))
        assert max(commands.settings[count:], default=0) <= 20


@pytest.mark.parametrize("line_whole", [True, False])
@pytest.mark.parametrize("modern", [False, True])
@pytest.mark.parametrize(("mode", "seed"), [(0, 0), (2, 1), *((ADAPTIVE, seed) for seed in range(6))])
def test_readings_that_leap_between_their_ends(controller, mode, seed, modern, line_whole):
    chance = Random(f"{mode} {seed} {modern} {line_whole}")
    wagons = EXTREME_WAGONS[seed % 3 :: 3] if mode == ADAPTIVE else EXTREME_WAGONS
    host = extreme_train(controller, chance, wagons, mode, modern)
    host.line_whole = line_whole
    torment(host, chance, 12 if mode == ADAPTIVE else 4)


@pytest.mark.parametrize("axles", [1, 3])
@pytest.mark.parametrize("seed", range(6))
def test_axles_whose_readings_leap_between_their_ends(controller, seed, axles):
    chance = Random(f"axles {seed} {axles}")
    host = extreme_train(controller, chance, EXTREME_WAGONS[seed % 3 :: 3], seed % 2, seed > 0, axles)
    words = [chance.choice(ENDS) for _ in range(6 * axles)]

    def axle_frame():
        for index in range(len(words)):
            if chance.random() < 0.04:
                words[index] = chance.choice(ENDS)
        return frame("W", [host.sequence, *words])

    host.air = axle_frame
    host.line_whole = seed != 3
    torment(host, chance, 12)


@pytest.mark.parametrize("speed_kmh", [0, 2.1, 250])
def test_the_worst_brake_after_a_long_calm(controller, speed_kmh):
    """Fade, the calm and the grip reach their limits; then every wheel locks, and spins up again."""
    host = Host(EXTREME_WAGONS[3:5], mode=ADAPTIVE, ratio=4, pipe_mbar=10_000)
    host.step(1980, handle=AUTO, speed_kmh=speed_kmh, cylinders_mbar={1: 12_500, 2: 12_500})
    controller.train = host.controller.train  # the calm itself ran unchecked, which is far quicker
    host.step(30, controller=controller)
    for wheel_kmh, cylinder_mbar in product((0, 250, 0), (12_500, 0)):
        commands = host.step(
            6, wheels_kmh={1: wheel_kmh, 2: wheel_kmh}, cylinders_mbar={1: cylinder_mbar, 2: cylinder_mbar}
        )
        assert max(commands.settings) <= 20


def test_a_hundred_wagons_and_any_words(controller):
    chance = Random(1)
    host = Host([EXTREME_WAGONS[7]] * 100, controller, mode=ADAPTIVE)
    host.step(5, handle=AUTO, speed_kmh=0, wheels_kmh=dict.fromkeys(range(1, 101), 250))
    for sequence in range(5, 15):
        words = [chance.choice([0, 16_383, chance.randrange(16_384)]) for _ in range(206)]
        assert len(host.tick(frame("S", [sequence, *words])).settings) == 100


@pytest.mark.parametrize("vent", [10, 6000])
@pytest.mark.parametrize("odd", [EXTREME_WAGONS[1], EXTREME_WAGONS[6]])
def test_a_cylinder_that_leaps_to_full_with_the_most_pulses_under_way(controller, odd, vent):
    """The longest dead time that can be measured, the quickest valve, and a wheel that locks as it leaps."""
    host = Host([odd], controller, mode=ADAPTIVE, ratio=4, pipe_mbar=10_000, fill=10, vent=vent)
    host.step(2, speed_kmh=249.9, reservoirs_mbar={1: 12_500}, flickering=range(5, 9))
    host.step(31, handle=AUTO)
    host.step(100, cylinders_mbar={1: 100})
    for mbar, kmh in ((12_499, 0), (0, 249.9)) * 2:
        assert host.step(25, cylinders_mbar={1: mbar}, wheels_kmh={1: kmh}).settings[0] <= 20


@pytest.mark.parametrize("mode", range(3))
@pytest.mark.parametrize("modern", [False, True])
def test_any_words_in_every_kind_of_frame_with_gaps_between(controller, mode, modern):
    chance = Random(f"{mode} {modern}")
    host = extreme_train(controller, chance, EXTREME_WAGONS[::3], mode, modern)
    for period in range(100):
        host.raw = {index: chance.choice([*WORDS, chance.randrange(16_384)]) for index in range(2, 13)}
        air = frame("A", [chance.choice([0, 1, 3, 4, 16_383]), chance.choice(WORDS)])
        assert host.tick(air + host.sensors() if period % 50 < 40 else b"").drop <= 2048


@pytest.mark.parametrize("modern", [False, True])
def test_a_hundred_of_the_heaviest_wagons_by_the_pipe(controller, modern):
    fitted = equipment([blocks(count=1, force_kn=0.01)] * 100, drop_mbar=500, cylinder_mbar=6000)
    host = Host(
        [EXTREME_WAGONS[6]] * 100, controller, fitted if modern else None, mode=ADAPTIVE, pipe_mbar=10_000
    )
    full = dict.fromkeys(range(1, 101), 12_500)
    commands = host.step(9, handle=AUTO, line_whole=False, cylinders_mbar=full, reservoirs_mbar=full)
    assert 0 < commands.drop <= 2048


@pytest.mark.parametrize(("pipe_mbar", "vent"), [(3000, 10), (10_000, 6000)])
def test_proving_the_stand_and_then_the_air(controller, pipe_mbar, vent):
    host = Host([wagon(), wagon(load_t=5)], controller, mode=ADAPTIVE, pipe_mbar=pipe_mbar, vent=vent)
    host.step(60, speed_kmh=0, raw={5: 0}, reservoirs_mbar={1: 12_500, 2: 0}, cylinders_mbar={1: 900, 2: 900})
    assert host.press().state == EMERGENCY
    assert host.step(80, cylinders_mbar={2: 900}, pipe_mbar=12_499, flickering=[PIPE_WORD]).flags & CHARGE
    assert host.step(130, reservoirs_mbar={1: 12_500, 2: 12_500}).faults <= {(1, 0), (24, 1), (24, 2)}
