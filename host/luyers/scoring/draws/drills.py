"""The group `faults`. Short drills take turns with searched runs, so that even a few test every promise."""

from random import Random

from luyers.scenario.model import Scenario
from luyers.scoring.draws.coaches import searched_coaches_run
from luyers.scoring.draws.envelope import Keys, envelope_keys, evenly, shortest_stop_s
from luyers.scoring.draws.search import TWO_AXLES, loaded, searched_run, wasteful
from luyers.scoring.trial import Trial

ADAPTIVE: Keys = {"mode": "adaptive"}  # the only mode in which any controller has magnets to work
SERVICE_S, RELEASED_S, HOLD_S = 10, 4, 8
DEAD_WHEEL: Keys = {"fault": "sensor_dead", "sensor": "wheel_speed"}
LINE_CUT: Keys = {"fault": "electric_line_cut", "wagon": 1}
# Any forty runs in a row have each of these once.
OTHER_FAULTS: list[Keys] = [
    {"fault": "sensor_dead", "sensor": "cylinder"},
    {"fault": "valve_stuck", "stuck_at": "release"},
    {"fault": "pipe_leak"},
    {"fault": "sensor_dead", "sensor": "train_speed", "wagon": None},
    {"fault": "link_cut", "duration_s": 1, "wagon": None},
    {"fault": "sensor_stuck", "sensor": "wheel_speed"},
    {"fault": "train_parts", "wagon": 2},
    {"fault": "controller_reset", "wagon": None},
    {"fault": "sensor_dead", "sensor": "pipe", "wagon": None},
    {"fault": "sensor_noisy", "sensor": "wheel_speed"},
    {"fault": "sensor_off_scale", "sensor": "reservoir"},
    {"fault": "sensor_dead", "sensor": "load"},
]


def drill_or_search(seed: int) -> Trial:
    chance = Random(f"drill {seed}")
    wagons = loaded(chance, [TWO_AXLES] * chance.randint(3, 5))
    keys = envelope_keys(chance, wagons) | {"seed": seed}
    rounds, turn = divmod(seed, 10)
    match turn:
        case 0:
            return _round(chance, keys, DEAD_WHEEL)
        case 1:
            return _running_out_of_air(chance, keys)
        case 2:
            return _round(chance, keys, LINE_CUT, fault_s=0.5)
        case 4:
            return _round(chance, keys, None)
        case 3 | 6 | 9:
            fault = OTHER_FAULTS[(3 * rounds + turn // 3 - 1) % len(OTHER_FAULTS)]
            return _round(chance, keys, fault, chance.choice([0.5, evenly(chance, 0, 20)]))
        case 8:
            return searched_coaches_run(seed)
    return searched_run(seed, [ADAPTIVE])


def _round(chance: Random, keys: Keys, fault: Keys | None, fault_s: float = SERVICE_S + RELEASED_S) -> Trial:
    """On a descent: a position, a release, and a stop with a short pull of the emergency handle."""
    keys["start"]["speed_kmh"] = evenly(chance, 50, 70)
    keys["track"] |= {"adhesion": evenly(chance, 0.12, 0.2), "gradient_permille": -chance.randint(15, 25)}
    stop_s = SERVICE_S + RELEASED_S
    pulled_s = round(stop_s + shortest_stop_s(keys) / 2, 1)
    keys["events"] = [
        {"at_s": 0, "handle": chance.randint(3, 5)},
        {"at_s": SERVICE_S, "handle": 0},
        {"at_s": stop_s, "handle": "auto"},
        {"at_s": pulled_s, "handle": "emergency"},
        {"at_s": pulled_s + 1, "handle": "auto"},
    ]
    if fault:
        keys["events"].append({"at_s": fault_s, "wagon": chance.randint(1, len(keys["wagons"]))} | fault)
        keys["events"].sort(key=lambda event: event["at_s"])
    return Trial(Scenario.model_validate(keys), HOLD_S, release_to=0, impatient_s=1)


def _running_out_of_air(chance: Random, keys: Keys) -> Trial:
    keys["events"] = wasteful(chance, keys)
    return Trial(Scenario.model_validate(keys), hold_s=keys["events"][-1]["at_s"])
