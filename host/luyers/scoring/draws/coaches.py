"""Seeded runs of coaches with disc brakes, a dump valve on each axle, and no sensor of the train's speed."""

from random import Random
from statistics import fmean

from luyers.scenario.model import Scenario
from luyers.scoring.draws.envelope import FREE_ROLLING_S, POOR_ADHESION, Keys, envelope_keys, evenly
from luyers.scoring.draws.parts import each_wheel, fit_real_parts, remove_train_speed
from luyers.scoring.draws.search import put_to_trial
from luyers.scoring.trial import Trial

COACH: Keys = {"axles": 4, "length_m": 26.4, "capacity_t": 0, "disc_brake": True, "axle_valves": True}
MOST_COACHES = 10
TOLD_WITHIN = 0.2


def _rotating_kg(chance: Random) -> list[float]:
    """The controller is told only the mean of a coach's axles."""
    while True:
        axles_kg = [evenly(chance, 500, 900) for _ in range(COACH["axles"])]
        if all(abs(fmean(axles_kg) / axle_kg - 1) <= TOLD_WITHIN for axle_kg in axles_kg):
            return axles_kg


def _coach(chance: Random) -> Keys:
    mass_t = evenly(chance, 40, 55)
    return COACH | {
        "tare_t": mass_t,
        "braked_weight_t": evenly(chance, 1.3 * mass_t, 1.6 * mass_t),
        "rotating_kg_per_axle": _rotating_kg(chance),
        "friction_factor": each_wheel(COACH, lambda: evenly(chance, 0.85, 1.15)),
        "wheel_error_percent": each_wheel(COACH, lambda: evenly(chance, -3, 3)),
    }


def _train(chance: Random) -> Keys:
    keys = envelope_keys(chance, [])
    keys["wagons"] = [_coach(chance) for _ in range(chance.randint(1, MOST_COACHES))]
    fit_real_parts(chance, keys)
    remove_train_speed(keys)
    keys["brake"] = {
        "equipment": "uic",
        "regime": "P",
        "dump_fill_s": evenly(chance, 0.6, 1.5),
        "dump_vent_s": evenly(chance, 0.3, 0.6),
        "dead_time_s": chance.choice([0.02, 0.03, 0.04, 0.05]),  # it acts in whole periods
        "min_pulse_s": evenly(chance, 0.01, 0.02),
    }
    return keys


def coaches_stop(seed: int) -> Trial:
    chance = Random(f"coaches {seed}")
    keys = _train(chance)
    keys["start"]["speed_kmh"] = evenly(chance, 80, 160)
    keys["track"]["adhesion"] = evenly(chance, *POOR_ADHESION)
    keys["events"] = [{"at_s": FREE_ROLLING_S, "handle": "emergency"}]
    return Trial(Scenario.model_validate(keys | {"seed": seed}))


def searched_coaches_run(seed: int) -> Trial:
    """Some have magnet valves as well, and some a sensor of the train's speed."""
    chance = Random(f"coaches search {seed}")
    keys = _train(chance)
    keys["brake"]["mode"] = chance.choice(["luyers", "luyers", "adaptive"])
    keys["sensors"]["train_speed"] = chance.random() < 0.25
    return put_to_trial(chance, keys | {"seed": seed})
