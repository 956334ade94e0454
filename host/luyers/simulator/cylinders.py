"""A wagon's air: its reservoir and cells, the cock, the distributor, the magnets and the cylinders."""

from luyers.railway.equipment import FULL_DROP_AT, SHOE_KGF_PER_AT, SPRING_LOSS_KGF
from luyers.railway.uic import FULL_CYLINDER_BAR
from luyers.railway.units import AT_PA, BAR_PA, KGF_N
from luyers.simulator.compiled import Record, compiled, inlined
from luyers.simulator.state import PERIOD_S, STUCK_APPLYING, STUCK_RELEASING, STUCK_SHUT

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


@inlined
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
def leak_cylinder(train: Record, wagon: Record) -> None:
    """One period's loss, which is in proportion to the pressure."""
    air_j = wagon.cylinder_pa * wagon.swept_m3 * wagon.cylinder_leak_per_s * PERIOD_S
    wagon.cylinder_j -= air_j
    train.exhausted_j += air_j


@inlined
def _fill(train: Record, wagon: Record, towards_pa: float, open_s: float) -> None:
    # The small piston takes up the slack within the dead time, which costs an atmosphere of the stroke.
    stroke_j = max(wagon.swept_m3 * AT_PA - wagon.cylinder_j, 0.0)
    head_pa = min(towards_pa, wagon.open_pa) - wagon.cylinder_pa
    air_j = min(
        stroke_j + head_pa * wagon.swept_m3 * train.fill_per_s * open_s, wagon.open_pa * open_m3(wagon)
    )
    if head_pa > 0.0:
        wagon.cylinder_j += air_j
        wagon.open_pa -= air_j / open_m3(wagon)
        train.air_used_j += air_j


@inlined
def _vent(train: Record, wagon: Record, towards_pa: float, open_s: float) -> None:
    """Below zero, `towards_pa` stands for a part of the stroke, so a ripple in the pipe wastes little air."""
    air_j = (wagon.cylinder_pa - max(towards_pa, 0.0)) * wagon.swept_m3 * train.vent_per_s * open_s
    if towards_pa <= 0.0 and wagon.cylinder_pa < SPRING_PA:  # the spring returns the piston
        air_j = max(wagon.cylinder_j - (towards_pa - EMPTY_PA) * wagon.swept_m3, 0.0)
    wagon.cylinder_j -= air_j
    train.exhausted_j += air_j


@inlined
def _distribute(train: Record, wagon: Record, drop_pa: float) -> None:
    """A UIC distributor moves the cylinder at its regime's steady rate, towards its share of the drop."""
    share = min(drop_pa / train.full_drop_pa, 1.0) if drop_pa > UNFELT_DROP_PA else 0.0
    rise_pa = share * FULL_CYLINDER_PA - wagon.cylinder_pa
    if rise_pa > 0.0:
        stroke_j = max(wagon.swept_m3 * AT_PA - wagon.cylinder_j, 0.0)
        rise_pa = min(rise_pa, train.distributor_fill_pa_s * train.step_s)
        held_j = wagon.open_pa * wagon.main_m3 + wagon.cylinder_j - wagon.swept_m3 * AT_PA
        equalised_pa = max(held_j / (wagon.main_m3 + wagon.swept_m3), 0.0)
        air_j = min(
            stroke_j + rise_pa * wagon.swept_m3, max(wagon.open_pa - equalised_pa, 0.0) * wagon.main_m3
        )
        wagon.cylinder_j += air_j
        wagon.open_pa -= air_j / wagon.main_m3
        train.air_used_j += air_j
    else:
        air_j = min(-rise_pa, train.distributor_release_pa_s * train.step_s) * wagon.swept_m3
        if share == 0.0 and wagon.cylinder_pa < SPRING_PA:  # the spring returns the piston
            air_j = wagon.cylinder_j
        wagon.cylinder_j -= air_j
        train.exhausted_j += air_j


@inlined
def _meter(train: Record, wagon: Record, drop_pa: float) -> None:
    """Luyers' distributor meters into the cylinder the air that the drop takes from the open volume."""
    settled_pa = open_m3(wagon) * min(drop_pa, FULL_DROP_PA) / wagon.swept_m3 + EMPTY_PA
    if settled_pa > wagon.cylinder_pa:
        _fill(train, wagon, settled_pa, train.step_s)
    else:
        _vent(train, wagon, settled_pa, train.step_s)


@inlined
def work_cylinder(train: Record, wagon: Record, order: Record, tenths_gone: float) -> None:
    """One step. `tenths_gone` is how much of the period lies before it."""
    step_s = train.step_s
    if wagon.valve == STUCK_APPLYING:
        _fill(train, wagon, wagon.open_pa, step_s)
    elif wagon.valve == STUCK_RELEASING:
        _vent(train, wagon, EMPTY_PA, step_s)
    elif wagon.valve == STUCK_SHUT:
        pass
    elif order.magnets and wagon.on_line:
        if tenths_gone and abs(wagon.pulse_tenths) <= tenths_gone:
            return  # both magnets are shut, as they mostly are
        open_s = step_s * min((abs(wagon.pulse_tenths) - tenths_gone) * train.substeps / 10, 1.0)
        if open_s > 0.0 and wagon.pulse_tenths > 0:
            _fill(train, wagon, wagon.open_pa, open_s)
        elif open_s > 0.0:
            _vent(train, wagon, EMPTY_PA, open_s)
    else:
        drop_pa = max(train.running_pa - wagon.pipe_pa, order.drop_pa if wagon.on_line else 0.0)
        if train.uic:
            _distribute(train, wagon, drop_pa)
        else:
            _meter(train, wagon, drop_pa)
    wagon.cylinder_pa = max(wagon.cylinder_j / wagon.swept_m3 - AT_PA, 0.0)
    if train.uic:
        wagon.shoe_n = wagon.block_n_pa * wagon.cylinder_pa
    else:
        wagon.shoe_n = wagon.cylinders * SHOE_N_PER_PA * max(wagon.cylinder_pa - SPRING_PA, 0.0)
