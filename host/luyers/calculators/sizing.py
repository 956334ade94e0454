"""A wagon's brake as the simulator builds it, what each position does with it, and the limits it passes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from luyers.railway import equipment
from luyers.railway.equipment import FULL_DROP_AT, POSITIONS, CylinderKind, Equipment
from luyers.railway.units import AT_PA, BAR_PA, KGF_N

_BAR_PER_AT = AT_PA / BAR_PA


@dataclass(frozen=True)
class Setting:
    """One position, at the pipe drop that is right for the empty wagon."""

    position: int
    pipe_drop_bar: float
    empty_cylinder_bar: float
    cells_open: int  # from here on, for the loaded wagon
    cylinder_bar: float
    shoe_force_kn: float
    share_kn: float  # what the position asks for


@dataclass(frozen=True)
class Sizing:
    equipment: Equipment
    shoe_bar: float  # on the shoes of the full wagon, at the highest position
    positions: list[Setting]
    warnings: list[str]


def size(
    tare_t: float,
    capacity_t: float,
    *,
    load_t: float,
    cylinder: CylinderKind = "two-stage",
    highest_position: int = POSITIONS,
    shoe_area_cm2: float | None = None,
    pipe_bar: float = equipment.RUNNING_PIPE_BAR,
) -> Sizing:
    """The table is for `load_t`. The shoes are sized for `highest_position`."""
    gross_t = tare_t + capacity_t
    area_cm2 = shoe_area_cm2 or equipment.shoe_area_cm2(gross_t, highest_position)
    brake = replace(equipment.equip(tare_t, capacity_t, cylinder), shoe_area_cm2=area_cm2)
    shoe_at = equipment.shoe_force_kgf(gross_t, highest_position) / area_cm2
    positions = [_setting(brake, load_t, position) for position in range(1, POSITIONS + 1)]
    warnings = [*_shoe_warnings(brake, gross_t, shoe_at), *_air_warnings(brake, capacity_t, pipe_bar)]
    if (
        tare_t < equipment.MIN_TARE_T
        or capacity_t > equipment.MAX_CAPACITY_T
        or gross_t > equipment.MAX_GROSS_T
    ):
        warnings.append(
            f"the simulator takes a tare of {equipment.MIN_TARE_T} t or more, a capacity of up to "
            f"{equipment.MAX_CAPACITY_T} t, and {equipment.MAX_GROSS_T} t in all"
        )
    return Sizing(brake, shoe_at * _BAR_PER_AT, positions, warnings)


def _setting(brake: Equipment, load_t: float, position: int) -> Setting:
    """Boyle's law: the open volume times the drop is the cylinders' volume times their absolute pressure."""
    swept_l = brake.cylinders * brake.cylinder_l
    share_kgf = equipment.shoe_force_kgf(brake.rated_mass_t + load_t, position)
    empty_at = equipment.cylinder_at(equipment.shoe_force_kgf(brake.rated_mass_t, position), brake.cylinders)
    drop_at = swept_l * (empty_at + 1) / brake.main_reservoir_l
    wanted_l = swept_l * (equipment.cylinder_at(share_kgf, brake.cylinders) + 1) / drop_at
    cells = min(math.floor(round((wanted_l - brake.main_reservoir_l) / brake.cell_l, 6)), brake.cells)
    loaded_at = (brake.main_reservoir_l + cells * brake.cell_l) * drop_at / swept_l - 1
    force_kgf = brake.cylinders * (equipment.SHOE_KGF_PER_AT * loaded_at - equipment.SPRING_LOSS_KGF)
    return Setting(
        position=position,
        pipe_drop_bar=drop_at * _BAR_PER_AT,
        empty_cylinder_bar=empty_at * _BAR_PER_AT,
        cells_open=cells,
        cylinder_bar=loaded_at * _BAR_PER_AT,
        shoe_force_kn=force_kgf * KGF_N / 1000,
        share_kn=share_kgf * KGF_N / 1000,
    )


def _shoe_warnings(brake: Equipment, gross_t: float, shoe_at: float) -> Iterator[str]:
    emergency_at = equipment.shoe_force_kgf(gross_t) / brake.shoe_area_cm2
    when, worst_at = ("", shoe_at) if _overloads(shoe_at) else (" in an emergency", emergency_at)
    if _overloads(worst_at):
        seizes = worst_at > equipment.SEIZING_SHOE_AT
        limit_at = equipment.SEIZING_SHOE_AT if seizes else equipment.MAX_SHOE_AT
        yield (
            f"the shoes bear {worst_at * _BAR_PER_AT:.1f} bar{when}, and "
            f"{'seize' if seizes else 'are overloaded'} above {limit_at * _BAR_PER_AT:.1f}; "
            f"{equipment.shoe_area_cm2(gross_t):.0f} cm² would bear every position"
        )


def _overloads(shoe_at: float) -> bool:
    return round(shoe_at, 6) > equipment.MAX_SHOE_AT


def _air_warnings(brake: Equipment, capacity_t: float, pipe_bar: float) -> Iterator[str]:
    if brake.cylinders > 1:
        limit_bar = equipment.MAX_CYLINDER_AT * _BAR_PER_AT
        yield f"one cylinder would pass its limit of {limit_bar:.1f} bar, so the wagon has {brake.cylinders}"
    needed_bar = _setting(brake, capacity_t, POSITIONS).cylinder_bar + FULL_DROP_AT * _BAR_PER_AT
    if needed_bar > pipe_bar:
        yield f"a pipe at {pipe_bar:g} bar cannot brake the full wagon; it needs {needed_bar:.2f} bar"
    if capacity_t > brake.cells:
        yield f"cells come in whole tonnes, so the last {capacity_t - brake.cells:.3g} t of load has none"
