"""Records that are set by hand and read back in physical units, so that one rule can be tried by itself."""

from functools import cache

from luyers_fw.memory.axle import Axle
from luyers_fw.memory.sensor import Sensor
from luyers_fw.memory.train import Train
from luyers_fw.memory.wagon import Wagon
from luyers_fw.sensing.estimates import weigh_wheel

G = 9.80665
PERIOD_S, ROUND_S = 0.01, 0.08
SPRINGS_BAR = 0.011
DISTRUSTED = 80  # the strikes of a sensor that has just been at fault

# The bits of the faults, from their numbers in docs/faults.md.
SPEEDOMETER, PIPE_SENSOR, LINK_LOST, RESET, WATCHDOG, LINE_CUT, LEAK, PARTED = (1 << bit for bit in range(8))
WHEEL_SENSOR, CYLINDER_SENSOR, LOAD_SENSOR, VALVE_STUCK, SLIDE_TIMEOUT, AIR_LOW, RESERVOIR_SENSOR = (
    1 << bit for bit in range(7)
)


def _counts(record, name):
    part = record.parts[name]
    if isinstance(part, Sensor):
        return 50 if name.startswith("speed") else 1000
    return part.unit.counts


def _stored(record, name):
    part = getattr(record, name)
    return part.reading if isinstance(part, Sensor) else part


def put(record, **amounts):
    """Set fields in km/h, bar, g, s and so on.

    A sensor is given a steady reading, and `speed__repeats` is a field of the sensor `speed`.
    """
    for key, amount in amounts.items():
        name, _, inner = key.partition("__")
        part = getattr(record, name)
        if inner:
            put(part, **{inner: amount})
        elif isinstance(part, Sensor):
            part.reading = round(amount * _counts(record, name))
            part.last_word = part.word_before = 1000 + part.reading
        else:
            setattr(record, name, round(amount * _counts(record, name)))
    return record


def get(record, *names):
    """One field in its physical unit, or a tuple of several."""
    amounts = tuple(_stored(record, name) / _counts(record, name) for name in names)
    return amounts if len(names) > 1 else amounts[0]


@cache
def _train_class(wagons, axles):
    """It has few slots, since a whole train's take milliseconds to make."""
    return type("Short", (Train,), {"wagon_slots": [Wagon()] * wagons, "axle_slots": [Axle()] * axles})


def train_of(*axle_counts, **amounts):
    """A sound train at 60 km/h, with a wagon for each count of dump valves, or one that has none.

    Each controlled wheel brakes 10 t, of which a tenth rotates, and takes 10 bar for 1 g.
    """
    axle_counts = axle_counts or (0,)
    count, axles = len(axle_counts), sum(axle_counts)
    train = _train_class(count + 1, axles + 1)()
    put(train, wagon_count=count, answering=count, braked_count=count, informed=True, linked_for=5)
    put(train, axle_count=axles, answering_axle_count=axles, steady_for=5, stale_repeats=21)
    put(train, speed=60, fine_speed=60, speedometer=60, deep_speed=43)
    put(train, running_pressure=5, pipe=5, low_air=3, full_drop=1.5, full_cylinder=3.8)
    for index, wagon in enumerate(train.wagons):
        put(wagon, place=index + 1, axle_count=axle_counts[index], axles_before=sum(axle_counts[:index]))
        put(wagon, cylinders=1, rated_mass=9, rotating_mass=1, reservoir=5)
        for axle in train.axles_of(wagon):
            put(axle, place=wagon.place, is_axle=True)
    for wheel in train.wheels:
        put(wheel, speed=60, reference=60, cylinder=0, supply=5, pressure_per_g=10, setting=10)
        put(wheel, fill_constant=0.5, vent_constant=0.3, delay=0.06, noise=0.1, slip_gain=0.25)
        weigh_wheel(wheel, 1000, 100)
    return put(train, **amounts)


def lone_wheel(train=(), **amounts):
    """A train of one wagon, and that wagon."""
    whole = train_of(**dict(train))
    return whole, put(whole.wagon(1), **amounts)


def least(holds, low, high):
    """The amount above which a rule holds. It must fail at `low` and hold at `high`."""
    assert not holds(low), f"it holds at {low}"
    assert holds(high), f"it fails at {high}"
    for _ in range(11):
        middle = (low + high) / 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return (low + high) / 2


def most(holds, low, high):
    """The amount below which a rule holds. It must hold at `low` and fail at `high`."""
    return least(lambda amount: not holds(amount), low, high)


def calls_until(step, happened, limit=2000):
    """How many times `step` is called until something has happened, or None if it never does."""
    for count in range(1, limit + 1):
        step()
        if happened():
            return count
    return None
