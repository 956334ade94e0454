"""A wagon's air: its reservoir and cells, the cock, the distributor, the magnets and the cylinders."""

from luyers.railway.equipment import FULL_DROP_AT, SHOE_KGF_PER_AT, SPRING_LOSS_KGF
from luyers.railway.uic import FULL_CYLINDER_BAR
from luyers.railway.units import AT_PA, BAR_PA, KGF_N
from luyers.simulator.compiled import Record, compiled
from luyers.simulator.state import PERIOD_S, STUCK_APPLYING, STUCK_SHUT, VALVE_SOUND

FULL_DROP_PA = FULL_DROP_AT * AT_PA
SHOE_N_PER_PA = SHOE_KGF_PER_AT * KGF_N / AT_PA
SPRING_PA = SPRING_LOSS_KGF / SHOE_KGF_PER_AT * AT_PA
EMPTY_PA = -AT_PA  # what Boyle's law gives for a cylinder with no air in it
FULL_CYLINDER_PA = FULL_CYLINDER_BAR * BAR_PA
UNFELT_DROP_PA = 0.05 * BAR_PA  # a UIC distributor stays released below this, which is less than position 1


@compiled
def open_m3(wagon: Record) -> float:
    volume_m3: float = wagon.main_m3 + wagon.open_cells * wagon.cell_m3
    return volume_m3


@compiled
def shut_m3(wagon: Record) -> float:
    volume_m3: float = (wagon.cells - wagon.open_cells) * wagon.cell_m3
    return volume_m3


@compiled
def turn_cock(wagon: Record, cells: int) -> None:
    """The cells that change sides take their air with them."""
    opened_m3 = (cells - wagon.open_cells) * wagon.cell_m3
    wagon.open_cells = cells
    if opened_m3 > 0.0:
        wagon.open_pa += (wagon.shut_pa - wagon.open_pa) * opened_m3 / open_m3(wagon)
    elif opened_m3 < 0.0:
        wagon.shut_pa -= (wagon.open_pa - wagon.shut_pa) * opened_m3 / shut_m3(wagon)


@compiled
def recharge(train: Record, wagon: Record) -> None:
    """The pipe feeds the reservoir and the shut cells through check valves."""
    if wagon.pipe_pa <= min(wagon.open_pa, wagon.shut_pa):
        return
    rate = train.recharge_per_s * train.step_s
    open_rise_pa = rate * max(wagon.pipe_pa - wagon.open_pa, 0.0)
    shut_rise_pa = rate * max(wagon.pipe_pa - wagon.shut_pa, 0.0)
    wagon.open_pa += open_rise_pa
    wagon.shut_pa += shut_rise_pa
    wagon.pipe_pa -= (open_rise_pa * open_m3(wagon) + shut_rise_pa * shut_m3(wagon)) / wagon.pipe_m3


@compiled
def leak_cylinder(train: Record, wheel: Record) -> None:
    """One period's loss, which is in proportion to the pressure."""
    air_j = wheel.cylinder_pa * wheel.swept_m3 * wheel.cylinder_leak_per_s * PERIOD_S
    wheel.cylinder_j -= air_j
    train.exhausted_j += air_j


@compiled
def _fill(train: Record, wagon: Record, wheel: Record, towards_pa: float, open_s: float) -> None:
    """From the wagon's reservoir into the cylinder of a wheel, which is the wagon itself or an axle."""
    # The small piston takes up the slack within the dead time, which costs an atmosphere of the stroke.
    stroke_j = max(wheel.swept_m3 * AT_PA - wheel.cylinder_j, 0.0)
    head_pa = min(towards_pa, wagon.open_pa) - wheel.cylinder_pa
    air_j = min(
        stroke_j + head_pa * wheel.swept_m3 * wheel.fill_per_s * open_s, wagon.open_pa * open_m3(wagon)
    )
    if head_pa > 0.0:
        wheel.cylinder_j += air_j
        wagon.open_pa -= air_j / open_m3(wagon)
        train.air_used_j += air_j


@compiled
def _vent(train: Record, wheel: Record, towards_pa: float, open_s: float) -> None:
    """Below zero, `towards_pa` stands for a part of the stroke, so a ripple in the pipe wastes little air."""
    air_j = (wheel.cylinder_pa - max(towards_pa, 0.0)) * wheel.swept_m3 * wheel.vent_per_s * open_s
    if towards_pa <= 0.0 and wheel.cylinder_pa < SPRING_PA:  # the spring returns the piston
        air_j = max(wheel.cylinder_j - (towards_pa - EMPTY_PA) * wheel.swept_m3, 0.0)
    wheel.cylinder_j -= air_j
    train.exhausted_j += air_j


@compiled
def _open_s(train: Record, wheel: Record, tenths_gone: float) -> float:
    """How long its valve is open in this step. It is negative for the vent."""
    open_s: float = train.step_s
    if wheel.valve == VALVE_SOUND:
        open_s *= max(min((abs(wheel.pulse_tenths) - tenths_gone) * train.substeps / 10, 1.0), 0.0)
        return open_s if wheel.pulse_tenths > 0 else -open_s
    return 0.0 if wheel.valve == STUCK_SHUT else open_s if wheel.valve == STUCK_APPLYING else -open_s


@compiled
def _distribute(train: Record, wagon: Record, drop_pa: float) -> None:
    """A UIC distributor moves the cylinder at its regime's steady rate, towards its share of the drop."""
    share = min(drop_pa / train.full_drop_pa, 1.0) if drop_pa > UNFELT_DROP_PA else 0.0
    rise_pa = share * FULL_CYLINDER_PA - wagon.cylinder_pa
    if rise_pa > 0.0:
        stroke_j = max(wagon.swept_m3 * AT_PA - wagon.cylinder_j, 0.0)
        rise_pa = min(rise_pa, wagon.distributor_fill_pa_s * train.step_s)
        held_j = wagon.open_pa * wagon.main_m3 + wagon.cylinder_j - wagon.swept_m3 * AT_PA
        equalised_pa = max(held_j / (wagon.main_m3 + wagon.swept_m3), 0.0)
        air_j = min(
            stroke_j + rise_pa * wagon.swept_m3, max(wagon.open_pa - equalised_pa, 0.0) * wagon.main_m3
        )
        wagon.cylinder_j += air_j
        wagon.open_pa -= air_j / wagon.main_m3
        train.air_used_j += air_j
    else:
        air_j = min(-rise_pa, wagon.distributor_release_pa_s * train.step_s) * wagon.swept_m3
        if share == 0.0 and wagon.cylinder_pa < SPRING_PA:  # the spring returns the piston
            air_j = wagon.cylinder_j
        wagon.cylinder_j -= air_j
        train.exhausted_j += air_j


@compiled
def work_cylinder(train: Record, wagon: Record, order: Record, tenths_gone: float) -> None:
    """One step. `tenths_gone` is how much of the period lies before it."""
    wired = order.magnets and wagon.on_line
    if wagon.valve != VALVE_SOUND or (wired and wagon.has_magnets):
        if wagon.valve == VALVE_SOUND and tenths_gone and abs(wagon.pulse_tenths) <= tenths_gone:
            return  # both magnets are shut, as they mostly are
        open_s = _open_s(train, wagon, tenths_gone)
        if open_s > 0.0:
            _fill(train, wagon, wagon, wagon.open_pa, open_s)
        elif open_s < 0.0:
            _vent(train, wagon, EMPTY_PA, -open_s)
    else:
        drop_pa = max(train.running_pa - wagon.pipe_pa, order.drop_pa if wagon.on_line else 0.0)
        if wagon.distributor_fill_pa_s:
            # A locomotive has no magnets, and while the wagons' are at work it follows the demand.
            _distribute(train, wagon, order.demand * train.full_drop_pa if wired else drop_pa)
        else:  # Luyers' distributor meters in the air that the drop takes from the open volume
            settled_pa = open_m3(wagon) * min(drop_pa, FULL_DROP_PA) / wagon.swept_m3 + EMPTY_PA
            if settled_pa > wagon.cylinder_pa:
                _fill(train, wagon, wagon, settled_pa, train.step_s)
            else:
                _vent(train, wagon, settled_pa, train.step_s)
    wagon.cylinder_pa = max(wagon.cylinder_j / wagon.swept_m3 - AT_PA, 0.0)
    if wagon.blocks:
        wagon.shoe_n = wagon.block_n_pa * wagon.cylinder_pa
    else:
        wagon.shoe_n = wagon.cylinders * SHOE_N_PER_PA * max(wagon.cylinder_pa - SPRING_PA, 0.0)


@compiled
def work_dump_valve(train: Record, wagon: Record, axle: Record, tenths_gone: float) -> None:
    """It passes the wagon's pressure, holds, or vents. A check valve lets the cylinder follow a release."""
    open_s = _open_s(train, axle, tenths_gone)
    if open_s < 0.0:
        _vent(train, axle, EMPTY_PA, -open_s)
    elif wagon.cylinder_pa > axle.cylinder_pa:
        if open_s:
            _fill(train, wagon, axle, wagon.cylinder_pa, open_s)
    elif axle.valve != STUCK_SHUT:
        _vent(train, axle, wagon.cylinder_pa if wagon.cylinder_pa else EMPTY_PA, train.step_s)
    axle.cylinder_pa = max(axle.cylinder_j / axle.swept_m3 - AT_PA, 0.0)
    axle.shoe_n = axle.block_n_pa * axle.cylinder_pa
