"""Stops single modern wagons, and sets them beside the braked-weight curve. Nothing is fitted to it."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from luyers.railway import uic
from luyers.readers.scenarios import parse_scenario
from luyers.scenario.table import MAX_ADHESION
from luyers.simulator.train import Simulator

MASSES_T = (22, 45, 70, 90)
BRAKED_PERCENTS = (50, 75, 100, 125)
SPEEDS_KMH = (100, 120)
# Composite blocks are left out: their braked weight is read from the curve, so they cannot check it.
MOST_KN: dict[uic.Blocks, float] = {"Bg": uic.AGREED_BLOCK_KN["Bg"], "Bgu": uic.MAX_BLOCK_KN["Bgu"]}
AXLES = 4
# Regulation (EU) 321/2013, table C.3: metres by km/h and braked-weight percentage, in regime P.
REGULATION_M = {
    (100, 55): 810,
    (100, 65): 700,
    (100, 100): 480,
    (100, 125): 390,
    (120, 100): 700,
    (120, 125): 580,
}
REGULATION_WAGON_T = 45


@dataclass(frozen=True)
class CurveStop:
    blocks: uic.Blocks
    mass_t: float
    braked_percent: float
    speed_kmh: int
    curve_m: float
    predicted_m: float
    error_percent: float


def curve_stops() -> Iterator[CurveStop]:
    """Of every bogie wagon in the grid whose blocks can give its braked weight."""
    for blocks, mass_t, percent, speed_kmh in product(MOST_KN, MASSES_T, BRAKED_PERCENTS, SPEEDS_KMH):
        most_t = uic.braked_weight_t(blocks, AXLES * uic.BLOCKS_PER_AXLE, MOST_KN[blocks], uic.Trial(mass_t))
        if mass_t * percent / 100 <= most_t:
            yield curve_stop(blocks, mass_t, percent, speed_kmh)


def regulation_stops() -> Iterator[dict[str, float]]:
    for (speed_kmh, percent), table_m in REGULATION_M.items():
        predicted_m = curve_stop("Bgu", REGULATION_WAGON_T, percent, speed_kmh).predicted_m
        yield {
            "speed_kmh": speed_kmh,
            "braked_percent": percent,
            "table_m": table_m,
            "predicted_m": predicted_m,
            "error_percent": round(100 * (predicted_m / table_m - 1), 2),
        }


def curve_stop(
    blocks: uic.Blocks, mass_t: float, percent: float, speed_kmh: int, axles: int = AXLES
) -> CurveStop:
    wagon = {"tare_t": mass_t, "capacity_t": 0, "axles": axles, "blocks": blocks}
    scenario = {
        "wagons": [wagon | {"braked_weight_t": mass_t * percent / 100}],
        "brake": {"equipment": "uic", "regime": "P"},
        "track": {"adhesion": MAX_ADHESION},  # so that no wheel slides
        "start": {"speed_kmh": speed_kmh},
    }
    simulator = Simulator(parse_scenario(scenario))
    simulator.order(0.0, [0], charge=False)  # and with no further order the pipe stays vented
    while (predicted_m := simulator.stop_distance_m) is None:
        for _ in range(100):
            simulator.advance()
    curve_m = uic.curve_distance_m(speed_kmh, percent)
    error_percent = round(100 * (predicted_m / curve_m - 1), 2)
    return CurveStop(
        blocks, mass_t, percent, speed_kmh, round(curve_m, 1), round(predicted_m, 1), error_percent
    )
