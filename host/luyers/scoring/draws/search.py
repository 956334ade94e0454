"""Seeded runs from the whole range of the promises: any train, line, mode and handle, and any one fault."""

from collections.abc import Callable
from random import Random
from typing import get_args

from luyers.railway.equipment import POSITIONS
from luyers.scenario.apparatus import Brake
from luyers.scenario.events import AXLE_SENSORS, FAULT_KEYS, WAGON_SENSORS, Fault, Handle, Sensor
from luyers.scenario.model import Scenario
from luyers.scoring.draws.envelope import (
    ADHESION,
    CAPACITY_T,
    FREE_ROLLING_S,
    Keys,
    change_rail,
    envelope_keys,
    evenly,
    evenly_in_logarithm,
    mostly_short,
    shortest_stop_s,
)
from luyers.scoring.draws.parts import fit_real_parts, remove_train_speed
from luyers.scoring.trial import Trial

STEEPEST_PERMILLE = 45
HELD_PERMILLE_PER_POSITION = 13  # roughly, in every mode
TWO_AXLES: Keys = {"capacity_t": CAPACITY_T}
BOGIES: Keys = {"tare_t": 22, "capacity_t": 68, "axles": 4, "length_m": 14}
LOCOMOTIVES = ({"braked": True}, {"braked": True, "mass_t": 80, "axles": 4, "length_m": 16})

# An entry that is repeated is drawn more often.
BRAKES: list[Keys] = [
    *[{"mode": "adaptive"}] * 12,
    *[{"mode": "luyers"}, {"mode": "luyers", "transmission": "pneumatic"}] * 2,
    {"mode": "conventional"},
    {"mode": "conventional", "transmission": "pneumatic"},
]
FAULTS: list[Fault] = [
    *FAULT_KEYS,
    *("electric_line_cut", "valve_stuck", "sensor_stuck", "sensor_dead", "sensor_noisy") * 2,
    *("electric_line_cut", "link_cut", "pipe_leak", "train_parts"),
]
SILENT_SENSORS: list[Fault] = ["sensor_dead", "sensor_stuck"]
FAULTY_SHARE = 0.7
WASTEFUL_WAGONS, WASTEFUL_MOVES = 4, 33

Story = Callable[[Random, Keys], list[Keys]]  # draws what the driver does with the handle


def searched_run(seed: int, brakes: list[Keys] = BRAKES) -> Trial:
    chance = Random(f"search {seed}")
    kinds = chance.choice([[TWO_AXLES]] * 5 + [[BOGIES]] * 2 + [[TWO_AXLES, BOGIES]])
    keys = envelope_keys(chance, loaded(chance, [chance.choice(kinds) for _ in range(mostly_short(chance))]))
    keys["brake"] |= chance.choice(brakes)
    vary_parts(chance, keys)
    return put_to_trial(chance, keys | {"seed": seed})


def vary_parts(chance: Random, keys: Keys) -> None:
    """Half the trains have real parts, and a quarter have no sensor of their speed."""
    if chance.random() < 0.5:
        fit_real_parts(chance, keys)
    if chance.random() < 0.25:
        remove_train_speed(keys)


def loaded(chance: Random, wagons: list[Keys]) -> list[Keys]:
    """All empty, all full, each empty or full, or each with any load."""
    shares = chance.choice([[0.0], [1.0], [0.0, 1.0], [step / 50 for step in range(51)]])
    return [wagon | {"load_t": round(chance.choice(shares) * wagon["capacity_t"], 1)} for wagon in wagons]


def put_to_trial(chance: Random, keys: Keys) -> Trial:
    """Widen a stop of the envelope to the range of the promises, and give it a driver and perhaps a fault."""
    _widen(chance, keys)
    story = chance.choices([_stop, _service, _erratic, _impatient, _held, wasteful], [6, 4, 2, 3, 3, 1])[0]
    keys["events"] = story(chance, keys)
    busy_s = max(event["at_s"] for event in keys["events"]) + min(shortest_stop_s(keys), 30)
    if chance.random() < 0.3:
        change_rail(chance, keys, 0, busy_s)
    if story not in (_held, wasteful):
        _descend(chance, keys)
    hold_s = 3.0
    if chance.random() < FAULTY_SHARE:
        early_s = evenly(chance, 0, min(busy_s, 5))
        at_s = chance.choice([0, early_s, *[evenly(chance, 0, busy_s)] * 3])
        keys["events"].append(
            _fault(chance, keys, story) | {"at_s": evenly(chance, 4, 25) if story is _held else at_s}
        )
        hold_s = 8.0
    if story is _held:
        # The shoes have faded fully after 20 s. A leaking cylinder takes minutes to show.
        hold_s = 240.0 if len(keys["wagons"]) <= 5 and chance.random() < 0.2 else 25.0
    if story is wasteful and not keys["start"]["speed_kmh"]:
        hold_s += busy_s
    keys["events"].sort(key=lambda event: event["at_s"])
    releases: list[Handle | None] = [0, 0, "auto", None]
    impatient_s = evenly(chance, 1, 8) if story is _impatient or chance.random() < 0.1 else None
    return Trial(Scenario.model_validate(keys), hold_s, chance.choice(releases), impatient_s, followed=False)


def _with_ends(chance: Random, low: float, high: float) -> float:
    """The ends of a range are its hardest cases, so a quarter of the draws fall there."""
    return chance.choice([low, high]) if chance.random() < 0.25 else evenly(chance, low, high)


def _widen(chance: Random, keys: Keys) -> None:
    keys["start"]["speed_kmh"] = _with_ends(chance, 20, 120)
    keys["track"]["adhesion"] = _with_ends(chance, *ADHESION)
    if chance.random() < 0.5:
        del keys["track"]["resistance"]
    if chance.random() < 0.25:
        keys["locomotive"] = chance.choice(LOCOMOTIVES)
    if chance.random() < 0.15:
        keys["sensors"] |= {"speed_noise_kmh": 0, "pressure_noise_bar": 0}
    if chance.random() < 0.4:
        for wagon in keys["wagons"]:
            wagon["leak_bar_min"] = _with_ends(chance, 0, 0.1)


def _descend(chance: Random, keys: Keys) -> None:
    """Most descents are no steeper than half the adhesion, since on steeper ones less is promised."""
    track = keys["track"]
    rails = [track, *track.get("sections", []), *keys["events"]]
    promised_permille = 500 * min(rail.get("adhesion", 1) for rail in rails)
    steepest_permille = chance.choice(
        [0, STEEPEST_PERMILLE, *[min(promised_permille, STEEPEST_PERMILLE)] * 2]
    )
    track["gradient_permille"] = 0 - int(10 * _with_ends(chance, 0, steepest_permille)) / 10


def _first_s(chance: Random) -> float:
    return chance.choice([0, FREE_ROLLING_S])


def _hardest(chance: Random) -> Handle:
    return "auto" if chance.random() < 0.6 else "emergency"


def _stop(chance: Random, keys: Keys) -> list[Keys]:
    return [{"at_s": _first_s(chance), "handle": _hardest(chance)}]


def _service(chance: Random, keys: Keys) -> list[Keys]:
    """A low position would take minutes to stop the train, so a harder one follows it."""
    position = chance.randint(1, POSITIONS)
    events: list[Keys] = [{"at_s": _first_s(chance), "handle": position}]
    if position <= 5 or chance.random() < 0.3:
        events.append({"at_s": evenly(chance, 15, 35), "handle": _hardest(chance)})
    return events


def _erratic(chance: Random, keys: Keys) -> list[Keys]:
    events: list[Keys] = []
    at_s = 0.0
    for _ in range(chance.randint(2, 6)):
        events.append({"at_s": at_s, "handle": chance.choice([0, 0, "auto", chance.randint(1, POSITIONS)])})
        at_s = round(at_s + chance.uniform(0.1, 6), 2)
    return [*events, {"at_s": at_s, "handle": _hardest(chance)}]


def _impatient(chance: Random, keys: Keys) -> list[Keys]:
    """The driver pulls the emergency handle, and soon wants the brake back."""
    at_s = _first_s(chance)
    back = {"at_s": round(at_s + chance.uniform(0.2, 5), 2), "handle": chance.choice([0, "auto"])}
    return [{"at_s": at_s, "handle": "emergency"}, back]


def _held(chance: Random, keys: Keys) -> list[Keys]:
    """It stands on a descent, most often at a position that only just holds it."""
    descent_permille = _with_ends(chance, 0, STEEPEST_PERMILLE)
    keys["start"]["speed_kmh"], keys["track"]["gradient_permille"] = 0, 0 - descent_permille
    position = int(descent_permille / HELD_PERMILLE_PER_POSITION) + chance.choice([1, 1, 2, 4])
    return [{"at_s": 0, "handle": position if chance.random() < 0.75 else _hardest(chance)}]


def wasteful(chance: Random, keys: Keys) -> list[Keys]:
    """The driver of a few full wagons brakes and releases faster than their choked feeds can refill them."""
    keys["wagons"] = [wagon | {"load_t": wagon["capacity_t"]} for wagon in keys["wagons"][:WASTEFUL_WAGONS]]
    keys["air"] = {"recharge_s": evenly(chance, 300, 1000)}
    keys["start"]["speed_kmh"] = chance.choice([0, 120])
    every_s = evenly(chance, 1.2, 2)
    return [
        {"at_s": round(move * every_s, 2), "handle": 0 if move % 2 else "auto"}
        for move in range(WASTEFUL_MOVES)
    ]


def _fault(chance: Random, keys: Keys, story: Story) -> Keys:
    """A third of the time it is the fault that is hardest on this story."""
    wagons, led = len(keys["wagons"]), "locomotive" in keys
    fault, sensor = chance.choice(FAULTS), chance.choice([*get_args(Sensor), "train_speed"])
    if chance.random() < 1 / 3:
        if story is _impatient:
            fault, sensor = chance.choice(SILENT_SENSORS), "train_speed"
        elif story in (_service, _held):
            fault = "electric_line_cut"
    if sensor == "train_speed" and not keys["sensors"].get("train_speed", True):
        sensor = "wheel_speed"
    unwired = fault == "electric_line_cut" and Brake.model_validate(keys["brake"]).transmission == "pneumatic"
    if unwired or (fault == "train_parts" and wagons == 1 and not led):
        fault = "pipe_leak"
    drawn = {
        "sensor": sensor,
        "wagon": chance.randint(0 if led else 1, wagons - 1)
        if fault == "train_parts"
        else chance.randint(1, wagons),
        "direction": chance.choice(["both", "sensors", "commands"]),
        "rate": evenly(chance, 0.02, 1),
        "delay_s": round(evenly_in_logarithm(chance, 0.01, 0.5), 2),
        "hole_mm": evenly(chance, 2, 32),
        "stuck_at": chance.choice(["shut", "apply", "release"]),
        "duration_s": chance.choice([None, evenly_in_logarithm(chance, 0.03, 15)]),
    }
    if "sensor" in FAULT_KEYS[fault] and sensor not in WAGON_SENSORS:
        del drawn["wagon"]
    on_an_axle = keys["wagons"][0].get("axle_valves") and (fault == "valve_stuck" or sensor in AXLE_SENSORS)
    if on_an_axle and chance.random() < 0.8:
        drawn["axle"] = chance.randint(1, keys["wagons"][0]["axles"])
    return {"fault": fault} | {key: value for key, value in drawn.items() if key in FAULT_KEYS[fault]}
