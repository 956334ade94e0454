"""Seeded stops with real parts: sensors that ripple, lag and read off, and valves that are not as told."""

from collections.abc import Callable
from random import Random

from luyers.scenario.model import Scenario
from luyers.scenario.train import MAX_WAGONS
from luyers.scoring.draws.envelope import Keys, any_loads, envelope_keys, evenly
from luyers.scoring.trial import Trial

OFFSET_BAR = 0.05


def each_wheel(wagon: Keys, draw: Callable[[], float]) -> float | list[float]:
    """One value for a wagon, or one for each of its axles if they have valves."""
    return [draw() for _ in range(wagon["axles"])] if wagon.get("axle_valves") else draw()


def fit_real_parts(chance: Random, keys: Keys) -> None:
    for wagon in keys["wagons"]:
        wagon["wheel_ripple_percent"] = each_wheel(wagon, lambda: evenly(chance, 0, 0.3))
        wagon["cylinder_offset_bar"] = each_wheel(wagon, lambda: evenly(chance, -OFFSET_BAR, OFFSET_BAR))
        wagon["valve_time_factor"] = evenly(chance, 0.75, 1.3)
    keys["sensors"] |= {
        "teeth": 80,
        "pipe_offset_bar": evenly(chance, -OFFSET_BAR, OFFSET_BAR),
        "pressure_lag_s": evenly(chance, 0, 0.05),
    }
    keys["brake"]["min_pulse_s"] = evenly(chance, 0.002, 0.005)


def remove_train_speed(keys: Keys) -> None:
    keys["sensors"] |= {"train_speed": False, "train_speed_delay_s": 0}


def _real_keys(chance: Random) -> Keys:
    keys = envelope_keys(chance, any_loads(chance, chance.randint(1, MAX_WAGONS)))
    fit_real_parts(chance, keys)
    return keys


def parts_stop(seed: int) -> Trial:
    return Trial(Scenario.model_validate(_real_keys(Random(f"parts {seed}")) | {"seed": seed}))


def no_speed_stop(seed: int) -> Trial:
    keys = _real_keys(Random(f"no speed {seed}"))
    remove_train_speed(keys)
    return Trial(Scenario.model_validate(keys | {"seed": seed}))
