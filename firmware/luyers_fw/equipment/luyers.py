"""Luyers' equipment of 1901: shoes on a pulley, and a load valve. The conventional brake is a case of it."""

from .. import protocol
from ..arithmetic import clamp, interpolate
from ..memory.train import FINE_PER_DROP, Train
from ..memory.wagon import Wagon
from ..protocol import FULL_DROP
from ..sensing.estimates import rough_pressure_for
from ..sensing.speed import BY_WHEELS, CRAWL, STILL_WHEEL
from ..shim import stage
from ..tables import SHOE_BY_SPEED, SHOE_BY_TIME
from ..units import FINE_PER_GRIP, FINE_PER_PRESSURE, bar, coefficient, full_drops, kgf, kmh, seconds, tonnes
from .load_valve import CELL_FORCE, DEAD_FORCE, choose_cells, largest_drop, least_drop, pressure_of
from .regulator import select_position

_SPEED_STEP, _FASTEST_RUBBING = kmh(10), kmh(100)  # of the friction's table
_FADE_STEP = seconds(10)
FULL_FADE = 2 * _FADE_STEP
_UNIT_FRICTION = coefficient(1)
_PRESSURE_PER_MASS = coefficient(0.7005)  # a cylinder gives 14 000 kgf an at, or 10 kgf for 0.7 mbar
_FORCE_PER_MASS = kgf(200) // tonnes(1)  # each position adds a shoe force of 0.2 times the weight
_CEILING_LOSS = bar(1)  # a cylinder cannot pass its reservoir, which a full stop lowers by this

_APPLIED = bar(0.1)
_NO_LOCK_SPEED = kmh(5)
_LEAST_DROP = full_drops(0.4004)  # the local vents take nearly this much by themselves
_DROP_BAND = full_drops(0.0195)
_BAND = bar(0.15)  # about what one cell gives, so that the cock does not hunt
_EASING_TIME = seconds(4)  # the pipe eases for as long as wheels stay locked, and fully in this time
_MOST_EASED_WAGONS = 25


def fits(wagon: Wagon) -> bool:
    """CONFIGURE describes it in full."""
    return False


def auto_position(train: Train) -> int:
    """As Luyers' driver does, pick a position as the stop begins and hold it."""
    if train.mode != protocol.MODE_LUYERS:
        return protocol.POSITIONS
    if train.speed_source == BY_WHEELS and train.speed < CRAWL and not train.auto_position:
        train.auto_position = protocol.POSITIONS  # the wheels may be locked, at any speed
    elif not train.auto_position:
        train.auto_position = select_position(train.pulley_ratio, train.speed, train.stated_adhesion)
    return train.auto_position


def set_ceiling(train: Train) -> None:
    train.ceiling = train.running_pressure - _CEILING_LOSS


def shoe_friction(rubbing_speed: int, rubbed_for: int) -> int:
    fresh = interpolate(SHOE_BY_SPEED, 0, min(rubbing_speed, _FASTEST_RUBBING), _SPEED_STEP)
    return fresh * interpolate(SHOE_BY_TIME, 0, rubbed_for, _FADE_STEP) // _UNIT_FRICTION


def pressure_per_g(train: Train, wagon: Wagon) -> int:
    return wagon.moved_mass * train.pulley_ratio * _PRESSURE_PER_MASS // wagon.cylinders // train.friction


def cylinder_at(wagon: Wagon, drop: int) -> int:
    """The wanted pressure is absolute."""
    return wagon.wanted * drop // FULL_DROP - protocol.ATMOSPHERE_MBAR


def vented_pressure(train: Train, wagon: Wagon) -> int:
    return pressure_of(_FORCE_PER_MASS * protocol.POSITIONS * wagon.mass) // max(wagon.cylinders, 1)


def _share_at(wagon: Wagon, position: int) -> int:
    return wagon.cylinders * DEAD_FORCE + _FORCE_PER_MASS * position * wagon.mass


def brake_by_position(train: Train) -> None:
    for wagon in train.wagons:
        wagon.share_force = _share_at(wagon, train.position)
    train.drop = largest_drop(train) if train.position else 0
    if choose_cells(train, train.drop):
        train.out_flags |= protocol.LIMIT_CELLS


@stage
def brake_by_grip(train: Train) -> None:
    """The cells act at once and on one wagon, and the drop slowly and on all.

    So the drop is as small as it can be, which leaves each wagon cells to shut when it slides.
    """
    for wagon in train.wagons:
        wagon.share_force = _force(wagon, _pressure(train, wagon, wagon.asked_grip))
    drop = least_drop(train)
    for wagon in train.wagons:
        held = _pressure(train, wagon, min(wagon.hold_grip // FINE_PER_GRIP, train.demand_grip))
        wagon.share_force = _force(wagon, held)
    drop = min(max(drop + drop // 8, _LEAST_DROP), largest_drop(train))
    _count_locked_time(train)
    train.is_eased = train.locked_for > 0
    train.drop = drop - drop * train.locked_for // (_EASING_TIME + 1)
    tail_lags = train.wagon_count > _MOST_EASED_WAGONS and train.tail_fall < train.full_drop
    if train.drop == FULL_DROP and tail_lags:
        train.out_flags &= ~protocol.OUT_CHARGE  # which brings the tail a full application far sooner
    felt = _felt_drop(train) if train.pipe.is_sound else train.drop
    for wagon in train.wagons:
        _share_asked_grip(train, wagon, felt)
    choose_cells(train, felt)


def _pressure(train: Train, wagon: Wagon, grip: int) -> int:
    return min(rough_pressure_for(wagon, grip), train.ceiling)


def _force(wagon: Wagon, pressure: int) -> int:
    """A cylinder gives 14.28 kgf a mbar. A wheel locked by more than a vented pipe gives is slow to free."""
    force = wagon.cylinders * (DEAD_FORCE + pressure * 457 // 32)
    return clamp(force, 0, _share_at(wagon, protocol.POSITIONS))


def _count_locked_time(train: Train) -> None:
    """It counts up while a third of the mass is on locked wheels, and else back.

    Easing the pipe for fewer would lengthen the stop, and so would easing a pipe that takes long to follow.
    """
    locked_lead = 0
    for wagon in train.answering_wagons:
        is_locked = wagon.speed.reading < STILL_WHEEL and wagon.cylinder.reading > _APPLIED
        locked_lead += 2 * wagon.mass if wagon.sliding_for and is_locked else -wagon.mass
    change = 1 if locked_lead >= 0 and train.wagon_count <= _MOST_EASED_WAGONS else -1
    train.locked_for = clamp(train.locked_for + change, 0, _EASING_TIME)


def _felt_drop(train: Train) -> int:
    """A long pipe lags. On the move no wagon may get too much, and at a crawl none may get too little."""
    far = train.tail_fall * FULL_DROP // protocol.ATMOSPHERE_MBAR
    train.far_drop += clamp(far, 0, FULL_DROP) - train.far_drop // FINE_PER_DROP
    far = train.far_drop // FINE_PER_DROP + 1
    matters = far > train.drop + _DROP_BAND if train.speed > _NO_LOCK_SPEED else far < train.drop
    return far if matters else train.drop


def _share_asked_grip(train: Train, wagon: Wagon, drop: int) -> None:
    """The drop that a wagon feels is not measured, so its share also makes up for its cylinder's error."""
    pressure = _pressure(train, wagon, wagon.asked_grip)
    error = pressure - wagon.expected // FINE_PER_PRESSURE
    pressure += 2 * (error - clamp(error, -_BAND, _BAND))
    if not wagon.limit_grip and not wagon.sliding_for:  # while the rail allows, round up to a whole cell
        pressure += pressure_of(CELL_FORCE * drop // FULL_DROP) // max(wagon.cylinders, 1)
    wagon.share_force = _force(wagon, pressure)
