"""Turns the frames that describe a train into a `Train`. `c/luyers_link.c` does the same for C."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from luyers.controllers.interface import MODES, PERIODS_PER_S, Integers, Train
from luyers.railway.equipment import FULL_DROP_AT, cylinder_at, shoe_force_kgf
from luyers.railway.units import AT_PA, BAR_PA
from luyers_fw import protocol

_MOST_CELLS = (1 << protocol.SETTING_BITS) - 1


def decode_train(words: Sequence[int], parts: Sequence[int] | None) -> Train | None:
    """From the words of CONFIGURE, and of PARTS if that came. None if they describe no train."""
    wagons = _columns(words, protocol.CONFIG_WAGONS, protocol.WAGON_WORDS)
    if wagons is None or words[protocol.CONFIG_MODE] not in MODES.by_number:
        return None
    tare_t, load_t = wagons[protocol.WAGON_RATED_10KG] / 100, wagons[protocol.WAGON_LOAD_100KG] / 10
    rotating_t, cylinders = wagons[protocol.WAGON_ROTATING_10KG] / 100, wagons[protocol.WAGON_CYLINDERS]
    full_at = [
        cylinder_at(shoe_force_kgf(mass_t), count) if count else 0.0
        for mass_t, count in zip(tare_t + load_t, cylinders, strict=True)
    ]
    train = Train(
        wagons=len(tare_t),
        period_s=1 / PERIODS_PER_S,
        equipment="luyers",
        mode=MODES.by_number[words[protocol.CONFIG_MODE]],
        electric_line=bool(words[protocol.CONFIG_FLAGS] & protocol.FLAG_ELECTRIC),
        pulley_ratio=words[protocol.CONFIG_PULLEY_RATIO],
        pipe_bar=words[protocol.CONFIG_PIPE_MBAR] / protocol.COUNTS_PER_BAR,
        full_drop_bar=FULL_DROP_AT * AT_PA / BAR_PA,
        fill_s=words[protocol.CONFIG_FILL_PERIODS] / PERIODS_PER_S,
        vent_s=words[protocol.CONFIG_VENT_PERIODS] / PERIODS_PER_S,
        tare_t=tare_t,
        load_t=load_t,
        rotating_t=rotating_t,
        cylinders=cylinders,
        cells=cells_on_the_wire(words) * (cylinders > 0),
        full_cylinder_bar=np.array(full_at) * AT_PA / BAR_PA,
        block_count=np.zeros_like(cylinders),
        block_force_kn=np.zeros_like(tare_t),
        composite=np.zeros_like(cylinders),
        true_tare_t=tare_t.copy(),
        true_load_t=load_t.copy(),
        true_rotating_t=rotating_t.copy(),
        disc_brake=np.zeros_like(cylinders),
    )
    return train if parts is None else _with_parts(train, parts)


def cells_on_the_wire(words: Sequence[int]) -> Integers:
    """From CONFIGURE. COMMANDS may open this many, even on an unbraked wagon, which really has none."""
    cells = words[protocol.CONFIG_WAGONS + protocol.WAGON_CELLS :: protocol.WAGON_WORDS]
    return np.minimum(np.array(cells, np.int64), _MOST_CELLS)


def _with_parts(train: Train, words: Sequence[int]) -> Train | None:
    wagons = _columns(words, protocol.PARTS_WAGONS, protocol.PART_WORDS)
    if wagons is None or wagons.shape[1] != train.wagons:
        return None
    fittings, flags = wagons[protocol.PART_FITTINGS], words[protocol.PARTS_FLAGS]
    axle_wagon = np.repeat(np.arange(train.wagons), fittings & protocol.FITTED_AXLES_MASK)
    if len(axle_wagon) > protocol.MAX_WHEELS:
        return None
    return replace(
        train,
        true_tare_t=wagons[protocol.PART_TARE_10KG] / 100,
        true_load_t=wagons[protocol.PART_LOAD_100KG] / 10,
        true_rotating_t=wagons[protocol.PART_ROTATING_10KG] / 100,
        min_pulse_s=words[protocol.PARTS_MIN_PULSE_100US] / 10_000,
        has_train_speed=not flags & protocol.PARTS_NO_TRAIN_SPEED,
        toothed_speeds=bool(flags & protocol.PARTS_TOOTHED),
        disc_brake=np.sign(fittings & protocol.FITTED_DISCS),
        axles=len(axle_wagon),
        axle_wagon=axle_wagon,
        dump_fill_s=words[protocol.PARTS_DUMP_FILL_PERIODS] / PERIODS_PER_S,
        dump_vent_s=words[protocol.PARTS_DUMP_VENT_PERIODS] / PERIODS_PER_S,
    )


def with_equipment(train: Train, words: Sequence[int]) -> Train | None:
    """From the words of EQUIP. A UIC wagon has one cylinder, or one behind each dump valve."""
    blocks = _columns(words, protocol.EQUIP_WAGONS, protocol.BLOCK_WORDS)
    if blocks is None or blocks.shape[1] != train.wagons or not words[protocol.EQUIP_FULL_DROP_MBAR]:
        return None
    braked: Integers = np.sign(train.cylinders)
    return replace(
        train,
        equipment="uic",
        full_drop_bar=words[protocol.EQUIP_FULL_DROP_MBAR] / protocol.COUNTS_PER_BAR,
        cylinders=braked * np.maximum(np.bincount(train.axle_wagon, minlength=train.wagons), 1),
        cells=np.zeros_like(train.cells),
        full_cylinder_bar=braked * words[protocol.EQUIP_FULL_CYLINDER_MBAR] / protocol.COUNTS_PER_BAR,
        block_count=braked * blocks[protocol.BLOCK_COUNT],
        block_force_kn=braked * blocks[protocol.BLOCK_FORCE_10N] / 100,
        composite=braked * blocks[protocol.BLOCK_KIND],
        distributor_fill_s=words[protocol.EQUIP_FILL_PERIODS] / PERIODS_PER_S,
        distributor_vent_s=words[protocol.EQUIP_RELEASE_PERIODS] / PERIODS_PER_S,
    )


def _columns(words: Sequence[int], first: int, per_wagon: int) -> Integers | None:
    """A row for each of a wagon's words, or None if the frame is of no train's length."""
    wagons, left_over = divmod(len(words) - first, per_wagon)
    if left_over or not 1 <= wagons <= protocol.MAX_WAGONS:
        return None
    return np.array(words[first:], np.int64).reshape(wagons, per_wagon).T.copy()
