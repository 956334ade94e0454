"""No value leaves the RP2040's integers, and no pointer its buffer, at the extremes of every input."""

from itertools import product
from random import Random

import pytest

from luyers_hil.checked import checked_firmware, run_checked
from tests.firmware.client import ADAPTIVE, AUTO, HASH, Host, frame, wagon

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
EXTREME_APPARATUS = [
    {"ratio": ratio, "pipe_mbar": pipe_mbar, "fill": valve, "vent": 6010 - valve if ratio == 1 else valve}
    for ratio, pipe_mbar, valve in product((1, 4), (3000, 10_000), (10, 6000))
]


@pytest.fixture(scope="module")
def controller():
    return checked_firmware().controller.Controller(HASH, 0)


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
    namespace = {"viper": lambda function: function}
    run_checked(f"@viper\ndef kernel(words, big):\n    {body}", namespace)
    with pytest.raises(AssertionError, match=complaint):
        namespace["kernel"]([0], 1 << 30)


@pytest.mark.parametrize("mode", [0, ADAPTIVE])
@pytest.mark.parametrize("apparatus", EXTREME_APPARATUS)
def test_readings_that_leap_between_their_ends(controller, mode, apparatus):
    chance = Random(str(apparatus))
    host = Host(EXTREME_WAGONS, controller, mode=mode, **apparatus)
    for _ in range(8):
        host.raw = {index: chance.choice([500, 13_500]) for index in range(5, 25)}
        host.handle, host.adhesion = chance.choice([1, 17, AUTO, AUTO]), chance.choice([1, 16_383])
        assert len(host.step(chance.choice([1, 2, 12])).settings) == len(EXTREME_WAGONS)


@pytest.mark.parametrize("speed_kmh", [0, 2.1, 250])
def test_the_worst_brake_after_a_long_calm(controller, speed_kmh):
    """Fade, the calm and the grip reach their limits; then every wheel locks, and spins up again."""
    host = Host(EXTREME_WAGONS[3:5], controller, mode=ADAPTIVE, ratio=4, pipe_mbar=10_000)
    host.step(2010, handle=AUTO, speed_kmh=speed_kmh, cylinders_mbar={1: 12_500, 2: 12_500})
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
