"""Sizes a wagon's brake: cylinders, reservoir, cells and shoes. The simulator's wagons are built by this.

The arithmetic is in the source's units: kgf, at (kgf/cm²), cm² and litres.
"""

import math
from dataclasses import dataclass
from typing import Literal

CylinderKind = Literal["two-stage", "plain"]

POSITIONS = 17
FORCE_RATIO_PER_POSITION = 0.2  # shoe force over weight
FULL_FORCE_RATIO = POSITIONS * FORCE_RATIO_PER_POSITION
FULL_DROP_AT = 1.0
RUNNING_PIPE_BAR = 7.0

# The wagons that the controller and the simulator take.
MIN_TARE_T = 1
MAX_CAPACITY_T = 127
MAX_GROSS_T = 160

PISTON_CM2 = 700.0
LEVER_RATIO = 20.0
SHOE_KGF_PER_AT = PISTON_CM2 * LEVER_RATIO
SPRING_LOSS_KGF = 150.0
# The reservoir ends a full application near 6.1 at, and must stay above the cylinder to fill it.
MAX_CYLINDER_AT = 5.6

# The source gives only the two-stage cylinder's 3.5 litres. This split of it is ours.
WORKING_STROKE_CM = 3.0
SLACK_STROKE_CM = 8.0
SLACK_PISTON_CM2: dict[CylinderKind, float] = {"two-stage": 175.0, "plain": PISTON_CM2}

MAX_SHOE_AT = 25.0
SEIZING_SHOE_AT = 50.0
CONVENTIONAL_MEAN_FRICTION = 0.22


@dataclass(frozen=True)
class Equipment:
    """The brake of one wagon."""

    rated_mass_t: float  # what the main reservoir alone brakes at position 17
    cylinders: int
    cylinder_l: float  # swept by each
    main_reservoir_l: float
    cell_l: float
    cells: int
    shoe_area_cm2: float


def cylinder_at(shoe_force_kgf: float, cylinders: int = 1) -> float:
    """The pressure at which the cylinders together give this shoe force."""
    return (shoe_force_kgf / cylinders + SPRING_LOSS_KGF) / SHOE_KGF_PER_AT


def shoe_force_kgf(mass_t: float, position: float = POSITIONS) -> float:
    """The share of shoe force that a position asks of a wagon of this mass."""
    return FORCE_RATIO_PER_POSITION * position * mass_t * 1000


def shoe_area_cm2(mass_t: float, position: float = POSITIONS) -> float:
    """The shoe area that bears a position's force within the limit on shoe pressure."""
    return shoe_force_kgf(mass_t, position) / MAX_SHOE_AT


def swept_volume_l(kind: CylinderKind) -> float:
    return (PISTON_CM2 * WORKING_STROKE_CM + SLACK_PISTON_CM2[kind] * SLACK_STROKE_CM) / 1000


def equip(tare_t: float, capacity_t: float, cylinder: CylinderKind = "two-stage") -> Equipment:
    """Luyers' brake for a wagon: a main reservoir for the tare, and a cell for each whole tonne of load."""
    gross_t = tare_t + capacity_t
    most_kgf_per_cylinder = MAX_CYLINDER_AT * SHOE_KGF_PER_AT - SPRING_LOSS_KGF
    cylinders = math.ceil(shoe_force_kgf(gross_t) / most_kgf_per_cylinder)
    # The controller is told this mass in steps of 10 kg, and its pipe drop must be right to 0.1 %.
    rated_mass_t = math.floor(round(tare_t * 100, 6)) / 100
    cylinder_l = swept_volume_l(cylinder)
    absolute_at = cylinder_at(shoe_force_kgf(rated_mass_t), cylinders) + 1
    return Equipment(
        rated_mass_t=rated_mass_t,
        cylinders=cylinders,
        cylinder_l=cylinder_l,
        main_reservoir_l=cylinders * cylinder_l * absolute_at / FULL_DROP_AT,
        cell_l=cylinder_l * shoe_force_kgf(1.0) / SHOE_KGF_PER_AT / FULL_DROP_AT,
        cells=math.floor(capacity_t),
        shoe_area_cm2=shoe_area_cm2(gross_t),
    )


def equip_conventional(lightest_t: float, adhesion: float, cylinder: CylinderKind = "two-stage") -> Equipment:
    """The ordinary brake: no cells, and on every wagon the force that the train's lightest can bear."""
    force_ratio = adhesion / CONVENTIONAL_MEAN_FRICTION
    return equip(max(round(lightest_t * force_ratio / FULL_FORCE_RATIO, 2), 0.01), 0.0, cylinder)
