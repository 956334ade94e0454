"""Random trains and their frames, for a controller that has no simulator before it."""

import random

from luyers_hil.frames.codec import encode


def describe(chance, wagons, with_parts=True):
    """The frames that tell of a train, and the number of its axles with dump valves."""

    def words(*highest):
        return [chance.randint(1, high) for high in highest]

    fitted = [chance.choice([0, 2, 4]) * with_parts for _ in range(wagons)]
    parts = [chance.randrange(4), *words(200, 150, 60)]
    train = [chance.randrange(3), 1, *words(4, 9000, 600, 600)]
    equipment = [1, *words(2500, 6000, 600, 600)]
    for axles in fitted:
        parts += [*words(9000, 900, 400), axles | chance.choice([0, 32])]
        train += [*words(9000, 400), chance.randrange(4), *words(127, 900)]
        equipment += [chance.randrange(2), *words(128, 5000)]
    frames = [(encode(ord("P"), parts) if with_parts else bytearray()) + encode(ord("C"), train)]
    return frames + [encode(ord("E"), equipment)] * chance.randrange(2), sum(fitted)


def period(chance, number, wagons, axles):
    """AIR, AXLES, SENSORS and TICK. Some sensors are dead, and some frames are lost, old or unheard."""

    def readings(count):
        return [chance.choice([0, *[chance.randint(900, 9000)] * 9]) for _ in range(count)]

    def late():
        return max(number - chance.choice([0] * 9 + [1, 9]), 0)

    cab = chance.randrange(20) | chance.randrange(4) << 5 | chance.choice([wagons, wagons, 1]) << 7
    frames = [
        encode(ord("A"), [number % wagons + 1, *readings(1)]),
        encode(ord("W"), [late(), *readings(2 * axles)]),
        encode(ord("S"), [late(), late(), cab, chance.randrange(400), *readings(3 + 2 * wagons)]),
    ]
    return bytearray().join(frame for frame in frames if chance.random() < 0.9) + encode(ord("T"), [number])


def conversation(seed, periods=60):
    """Every request of one run."""
    chance = random.Random(seed)
    wagons = chance.choice([1, 3, 25])
    frames, axles = describe(chance, wagons, with_parts=seed % 4 > 0)
    return frames + [period(chance, number, wagons, axles) for number in range(periods)]
