"""Today's equipment: blocks on the treads, and distributors that give every wagon the same pressure."""

from .. import protocol
from ..arithmetic import clamp, interpolate
from ..memory.train import Train
from ..memory.wagon import Wagon
from ..protocol import FULL_DROP, POSITIONS
from ..sensing.estimates import rough_pressure_for
from ..tables import BLOCK_BY_FORCE, BLOCK_BY_SPEED, BLOCK_FORCE_ROWS, BLOCK_SPEED_ROWS
from ..units import FINE_PER_GRIP, bar, coefficient, g, kmh, kn, seconds, tonnes

_MOST_BLOCKS = 128
_FORCE_STEP, _SPEED_STEP, _FASTEST = kn(2.56), kmh(5.12), kmh(250)  # of the friction's tables
_UNIT_FRICTION = coefficient(1)
_PAD_FRICTION = coefficient(0.35)  # at any speed
_LIGHTEST_PRESSURE = bar(0.3)
_ANY_RAIL = g(0.4)
_RUNAWAY, _STALLED = kmh(4), seconds(6)  # an eased train may not gain that, nor take so long to lose it
_TONNE = tonnes(1)


def fits(wagon: Wagon) -> bool:
    return (
        wagon.block_kind <= protocol.BLOCKS_COMPOSITE
        and 1 <= wagon.blocks <= _MOST_BLOCKS
        and wagon.block_force > 0
    )


def auto_position(train: Train) -> int:
    return POSITIONS


def set_ceiling(train: Train) -> None:
    """Today's positions are pressures."""
    train.ceiling = train.full_cylinder * train.position // POSITIONS
    train.demand_grip = _ANY_RAIL if train.position else 0


def pressure_per_g(train: Train, wagon: Wagon) -> int:
    """A block's friction falls with its force, so this holds only near the pressure that it has now."""
    pressure = max(rough_pressure_for(wagon, wagon.hold_grip // FINE_PER_GRIP), _LIGHTEST_PRESSURE)
    force = wagon.block_force * min(pressure, train.full_cylinder) // train.full_cylinder
    speed = min(train.speed, _FASTEST)
    friction = _PAD_FRICTION if wagon.has_discs else _block_friction(wagon.block_kind, force, speed)
    # A tonne weighs 9.81 kN, which is 157/16.
    per_g = train.full_cylinder * 157 // 16 * wagon.moved_mass // (wagon.blocks * wagon.block_force)
    return clamp(per_g, 0, 0xFFFF) * _UNIT_FRICTION // friction


def _block_friction(kind: int, force: int, speed: int) -> int:
    at_rest = interpolate(BLOCK_BY_FORCE, kind * BLOCK_FORCE_ROWS, force, _FORCE_STEP)
    return (
        at_rest * interpolate(BLOCK_BY_SPEED, kind * BLOCK_SPEED_ROWS, speed, _SPEED_STEP) // _UNIT_FRICTION
    )


def cylinder_at(wagon: Wagon, drop: int) -> int:
    return wagon.wanted * drop // FULL_DROP


def vented_pressure(train: Train, wagon: Wagon) -> int:
    return train.full_cylinder


def brake_by_position(train: Train) -> None:
    _set_distributors(train, FULL_DROP * train.position // POSITIONS)


def brake_by_grip(train: Train) -> None:
    """A release takes so long that on a descent it may do more harm than locked wheels."""
    pressure = _pressure_by_mass(train)
    train.eased_for += 1
    if pressure == train.ceiling or train.speed < train.eased_speed - _RUNAWAY or not train.eased_speed:
        train.eased_speed, train.eased_for = train.speed, 0
    elif train.speed > train.eased_speed + _RUNAWAY or train.eased_for > _STALLED:
        train.ran_away = True
    train.is_eased = train.ran_away != 0 or not pressure
    _set_distributors(train, FULL_DROP if train.ran_away else pressure * FULL_DROP // train.full_cylinder)


def _pressure_by_mass(train: Train) -> int:
    """One slow pressure serves every wagon, so it goes by the mass: to its limit, or off if most slides."""
    mass = sliding_mass = moment = 0
    for wagon in train.answering_wagons:
        whole_tonnes = (wagon.mass + _TONNE - 1) // _TONNE
        if wagon.sliding_for:
            sliding_mass += whole_tonnes
        if wagon.cylinders:
            mass += whole_tonnes
            moment += whole_tonnes * _limit(train, wagon)
    return 0 if 2 * sliding_mass >= mass else moment // mass


def _limit(train: Train, wagon: Wagon) -> int:
    if not wagon.limit_grip and not wagon.sliding_for:
        return train.ceiling
    grip = wagon.best_grip if wagon.sliding_for else wagon.hold_grip // FINE_PER_GRIP
    return min(rough_pressure_for(wagon, grip - grip // 8), train.ceiling)


def _set_distributors(train: Train, drop: int) -> None:
    train.drop = drop
    for wagon in train.wagons:
        wagon.setting = 0
        wagon.wanted = train.full_cylinder if wagon.cylinders else 0
