"""Turns the protocol's words into a `Train` and its `Readings`, in engineering units."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from luyers.controllers.interface import Floats, Integers, Readings, Train
from luyers.railway.equipment import FULL_DROP_AT, cylinder_at, shoe_force_kgf
from luyers.railway.units import AT_PA, BAR_PA
from luyers_fw import protocol

PERIOD_S = protocol.PERIOD_MS / 1000
MODES = {
    protocol.MODE_LUYERS: "luyers",
    protocol.MODE_ADAPTIVE: "adaptive",
    protocol.MODE_CONVENTIONAL: "conventional",
}
HANDLES: dict[int, Literal["auto", "emergency"]] = {
    protocol.HANDLE_AUTO: "auto",
    protocol.HANDLE_EMERGENCY: "emergency",
}

# What each word means, as tables. The word 0 is a dead sensor.
_COUNTS: Floats = np.concatenate(([np.nan], np.arange(1, protocol.WORD_MASK + 1) - protocol.LIVE_ZERO))
_KMH = _COUNTS / protocol.COUNTS_PER_KMH
_BAR = _COUNTS / protocol.COUNTS_PER_BAR
_TONNES = np.floor(_COUNTS / (1 << protocol.LOAD_ALIVE_BITS)) / 10


def decode_train(words: Sequence[int]) -> Train:
    """From the words of CONFIGURE."""
    wagons = _columns(words[protocol.CONFIG_WAGONS :], protocol.WAGON_WORDS)
    tare_t, load_t = wagons[protocol.WAGON_RATED_10KG] / 100, wagons[protocol.WAGON_LOAD_100KG] / 10
    cylinders = wagons[protocol.WAGON_CYLINDERS]
    full_at = [
        cylinder_at(shoe_force_kgf(mass_t), count) if count else 0.0
        for mass_t, count in zip(tare_t + load_t, cylinders, strict=True)
    ]
    return Train(
        wagons=len(tare_t),
        period_s=PERIOD_S,
        equipment="luyers",
        mode=MODES[words[protocol.CONFIG_MODE]],
        electric_line=bool(words[protocol.CONFIG_FLAGS] & protocol.FLAG_ELECTRIC),
        pulley_ratio=words[protocol.CONFIG_PULLEY_RATIO],
        pipe_bar=words[protocol.CONFIG_PIPE_MBAR] / protocol.COUNTS_PER_BAR,
        full_drop_bar=FULL_DROP_AT * AT_PA / BAR_PA,
        fill_s=round(words[protocol.CONFIG_FILL_PERIODS] * PERIOD_S, 2),
        vent_s=round(words[protocol.CONFIG_VENT_PERIODS] * PERIOD_S, 2),
        tare_t=tare_t,
        load_t=load_t,
        rotating_t=wagons[protocol.WAGON_ROTATING_10KG] / 100,
        cylinders=cylinders,
        cells=wagons[protocol.WAGON_CELLS],
        full_cylinder_bar=np.array(full_at) * AT_PA / BAR_PA,
        block_count=np.zeros_like(cylinders),
        block_force_kn=np.zeros_like(tare_t),
        composite=np.zeros_like(cylinders),
    )


def with_equipment(train: Train, words: Sequence[int]) -> Train:
    """From the words of EQUIP."""
    blocks = _columns(words[protocol.EQUIP_WAGONS :], protocol.BLOCK_WORDS)
    full_cylinder_bar = words[protocol.EQUIP_FULL_CYLINDER_MBAR] / protocol.COUNTS_PER_BAR
    return replace(
        train,
        equipment="uic",
        full_drop_bar=words[protocol.EQUIP_FULL_DROP_MBAR] / protocol.COUNTS_PER_BAR,
        cells=np.zeros_like(train.cells),
        full_cylinder_bar=np.where(train.cylinders > 0, full_cylinder_bar, 0.0),
        block_count=blocks[protocol.BLOCK_COUNT],
        block_force_kn=blocks[protocol.BLOCK_FORCE_10N] / 100,
        composite=blocks[protocol.BLOCK_KIND],
    )


def _columns(words: Sequence[int], per_wagon: int) -> Integers:
    return np.array(words, np.int64).reshape(-1, per_wagon).T.copy()


class ReadingsDecoder:
    """It keeps the last reservoir and load of each wagon, since those come one wagon a period."""

    def __init__(self, train: Train) -> None:
        self._wagons = train.wagons
        self._reservoir_bar = np.full(train.wagons, train.pipe_bar)
        self._load_t = train.load_t.copy()

    def take_air(self, words: Sequence[int]) -> None:
        self._reservoir_bar[words[protocol.AIR_WAGON] - 1] = _BAR[words[protocol.AIR_RESERVOIR]]

    def decode(self, words: Sequence[int], t_s: float) -> Readings:
        """From the words of SENSORS. The arrays are new, so a controller may keep them or change them."""
        cab = words[protocol.SENSORS_CAB]
        handle, answering = cab & protocol.CAB_HANDLE_MASK, cab >> protocol.CAB_ANSWERING_SHIFT
        self._load_t[words[protocol.SENSORS_SEQUENCE] % self._wagons] = _TONNES[words[protocol.SENSORS_LOAD]]
        if answering < self._wagons:
            self._load_t[answering:] = self._reservoir_bar[answering:] = np.nan
        pairs: Integers = np.array(words[protocol.SENSORS_PAIRS :], np.int64)
        speeds_kmh, pressures_bar = _KMH[pairs[::2]], _BAR[pairs[1::2]]
        return Readings(
            t_s=t_s,
            handle=HANDLES.get(handle, handle),
            acknowledge=bool(cab & protocol.CAB_ACKNOWLEDGE),
            speed_kmh=float(speeds_kmh[0]),
            pipe_bar=float(pressures_bar[0]),
            line_whole=bool(cab & protocol.CAB_LINE_WHOLE),
            answering=answering,
            stated_adhesion=words[protocol.SENSORS_ADHESION] / 1000,
            wheel_kmh=speeds_kmh[1:],
            cylinder_bar=pressures_bar[1:],
            reservoir_bar=self._reservoir_bar.copy(),
            load_t=self._load_t.copy(),
        )
