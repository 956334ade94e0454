"""A host that follows docs/protocol.md. It shares no code and no constant with the firmware."""

import pickle
from dataclasses import dataclass

from pytest import approx

from luyers_fw.controller import Controller

LUYERS, ADAPTIVE, CONVENTIONAL = range(3)
ELECTRIC, NOISY_READINGS = 1, 8
AUTO, EMERGENCY_HANDLE = 18, 19
UNCONFIGURED, STARTING, RUNNING, DEGRADED, EMERGENCY = range(5)
CHARGE, MAGNETS, LIMIT_CELLS, LIMIT_SLIDE, LIMIT_VALVES = 1, 2, 4, 8, 16
NO_TRAIN_SPEED, TOOTHED, DISCS = 1, 2, 32
CAST_IRON, COMPOSITE = range(2)
SPEED_WORD, PIPE_WORD = 5, 6  # of SENSORS
HASH = (11, 12, 13, 14)
NEVER = None, set()
_POWERED_UP = pickle.dumps(Controller(HASH, 0))  # under coverage, a copy is far quicker than a new one


def _remainder(crc):
    for _ in range(8):
        crc = crc << 1 ^ 0x1864CFB if crc & 0x800000 else crc << 1
    return crc


_REMAINDERS = [_remainder(byte << 16) for byte in range(256)]
_PAIRS = {word: bytes([0x80 | word >> 7, 0x80 | word & 0x7F]) for word in range(16_384)}


def crc24(data):
    crc = 0xB704CE
    for byte in data:
        crc = (crc & 0xFFFF) << 8 ^ _REMAINDERS[crc >> 16 ^ byte]
    return crc


def _check_bytes(body):
    crc = crc24(body)
    return _PAIRS[crc >> 14] + _PAIRS[crc & 0x3FFF]


def frame(kind, words):
    body = bytearray(kind.encode()) + _PAIRS[len(words)] + b"".join(map(_PAIRS.__getitem__, words))
    return body + _check_bytes(body)


def unframe(data):
    words = [(data[at] & 0x7F) << 7 | data[at + 1] & 0x7F for at in range(3, len(data) - 4, 2)]
    count = (data[1] & 0x7F) << 7 | data[2] & 0x7F
    assert (count, len(data), data[-4:]) == (len(words), 7 + 2 * count, _check_bytes(data[:-4]))
    assert min(data[1:]) >= 0x80
    return chr(data[0]), words


def ask(controller, data):
    """The answer's kind and words, or None."""
    length = controller.receive(data, len(data))
    return unframe(controller.answer[:length]) if length else None


def wagon(tare_t=7.0, load_t=0.0, cells=15, cylinders=1, rotating_t=0.5):
    return [round(100 * tare_t), round(100 * rotating_t), cylinders, cells, round(10 * load_t)]


def configuration(wagons, mode=LUYERS, flags=ELECTRIC, ratio=3, pipe_mbar=7000, fill=150, vent=90):
    return [mode, flags, ratio, pipe_mbar, fill, vent, *(word for words in wagons for word in words)]


def blocks(kind=CAST_IRON, count=16, force_kn=20.0):
    return [kind, count, round(100 * force_kn)]


def equipment(wagons, kind=1, drop_mbar=1500, cylinder_mbar=3800, fill=400, release=1750):
    return [kind, drop_mbar, cylinder_mbar, fill, release, *(word for words in wagons for word in words)]


def parts(fittings, flags=0, min_pulse_ms=0, dump_fill=100, dump_vent=40):
    """Our firmware takes the masses from `C`, so here they are left at 0."""
    return [
        flags,
        10 * min_pulse_ms,
        dump_fill,
        dump_vent,
        *(word for one in fittings for word in (0, 0, 0, one)),
    ]


def after(periods, *faults):
    """What `periods_to_fault` gives for a deadline. Each check runs once in a round of 8 periods."""
    return approx(periods, abs=8), set(faults)


@dataclass
class Commands:
    period: int
    sequence: int
    state: int
    flags: int
    position: int
    drop: int
    answering: int
    settings: list
    faults: set  # of (fault number, wagon), with wagon 0 for the train; axles count on from the last wagon

    @classmethod
    def of(cls, words):
        masks = [words[6]] + [word >> 7 for word in words[8:]]
        faults = {
            (bit + (21 if number else 1), number)
            for number, mask in enumerate(masks)
            for bit in range(mask.bit_length())
            if mask >> bit & 1
        }
        return cls(*words[:6], words[7], [word & 0x7F for word in words[8:]], faults)


class Host:
    """A train that reads whatever the test sets. A wheel turns with the train unless `wheels_kmh` has it.

    It sends `P` and `E` if it is given their words, and `A` once `reservoirs_mbar` is set.
    """

    def __init__(self, wagons=None, controller=None, equipment=None, parts=None, **apparatus):
        self.wagons = wagons or [wagon(), wagon(load_t=15), wagon(load_t=8)]
        self.controller = controller or pickle.loads(_POWERED_UP)
        self.configuration = configuration(self.wagons, **apparatus)
        if parts:
            assert ask(self.controller, frame("P", parts)) is None
        assert ask(self.controller, frame("C", self.configuration)) == ("v", [0])
        self.equipment = equipment
        if equipment:
            assert ask(self.controller, frame("E", equipment)) == ("v", [0])
        self.period = self.sequence = self.echo = self.handle = 0
        self.adhesion = 180
        self.acknowledge, self.line_whole = False, True
        self.answering = len(self.wagons)
        self.speed_kmh, self.pipe_mbar = 50.0, self.configuration[3]
        self.wheels_kmh, self.cylinders_mbar = {}, {}
        self.loads_100kg = {number: words[4] for number, words in enumerate(self.wagons, 1)}
        self.reservoirs_mbar = None  # a wagon that is left out is full
        self.raw = {}  # words of SENSORS, by index, in place of the true ones
        self.raw_air = {}  # the same for AIR, by wagon
        self.flickering = ()  # words of SENSORS that are one more in every other frame, as live ones are

    def air(self):
        if self.reservoirs_mbar is None:
            return bytearray()
        number = self.sequence % len(self.wagons) + 1
        word = 1000 + round(self.reservoirs_mbar.get(number, self.configuration[3]))
        return frame("A", [number, self.raw_air.get(number, word)])

    def sensors(self):
        count = len(self.wagons)
        cab = self.handle | self.acknowledge << 5 | self.line_whole << 6 | self.answering << 7
        load = 1000 + 8 * self.loads_100kg[self.sequence % count + 1] + self.sequence // count % 8
        words = [self.sequence, self.echo, cab, self.adhesion, load]
        words += [1000 + round(50 * self.speed_kmh), 1000 + round(self.pipe_mbar)]
        for number in range(1, count + 1):
            words.append(1000 + round(50 * self.wheels_kmh.get(number, self.speed_kmh)))
            words.append(1000 + round(self.cylinders_mbar.get(number, 0)))
        for index in self.flickering:
            words[index] += self.sequence % 2
        self.sequence = (self.sequence + 1) % 16384
        return frame("S", [self.raw.get(index, word) for index, word in enumerate(words)])

    def tick(self, before=b""):
        kind, words = ask(self.controller, bytearray(before) + frame("T", [self.period]))
        assert kind == "c"
        self.echo, self.period = self.period, (self.period + 1) % 16384
        return Commands.of(words)

    def run(self, periods, **changes):
        """The commands of each period."""
        assert changes.keys() <= vars(self).keys()
        vars(self).update(changes)
        return [self.tick(self.air() + self.sensors()) for _ in range(periods)]

    def step(self, periods=1, **changes):
        return self.run(periods, **changes)[-1]

    def periods_until(self, happens, limit=1000, **changes):
        """How many periods pass until `happens(commands)`, or None."""
        self.run(0, **changes)
        return next((count for count in range(1, limit + 1) if happens(self.step())), None)

    def periods_to_fault(self, limit=1000, **changes):
        """How many periods pass until a fault shows, and the faults then."""
        for count in range(1, limit + 1):
            if faults := self.step(**changes).faults:
                return count, faults
        return NEVER

    def stand(self):
        return self.step(360, speed_kmh=0)

    def press(self):
        self.step(acknowledge=True)
        return self.step(acknowledge=False)
