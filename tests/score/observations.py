"""Made-up runs, in which a test sets by hand what happened."""

import numpy as np

import luyers
from luyers.scoring.observation import HANDLES, TRAIN_SAMPLE, VEHICLE_FIELDS, Observation
from luyers.scoring.promises import PROMISES
from luyers.simulator.state import VEHICLE
from luyers.simulator.train import Simulator
from luyers.verdict.summary import ReportedFault

G = 9.80665
AUTO = {"at_s": 0, "handle": "auto"}
EMERGENCY = {"at_s": 0, "handle": "emergency"}
DEAD_LOAD = {"at_s": 5, "fault": "sensor_dead", "sensor": "load", "wagon": 1}
NO_TRAIN_SPEED = {"at_s": 0, "fault": "sensor_dead", "sensor": "train_speed"}
LINE_CUT = {"at_s": 1, "fault": "electric_line_cut"}
UIC = {"brake": {"mode": "adaptive", "equipment": "uic"}}


def stopping(t_s):
    return 60 - 3 * t_s


def standing(t_s):
    return 0 * t_s


def observed(*events, speed_kmh=lambda t_s: 60 + 0 * t_s, reports=(), ran_away=False, **keys):
    """A minute of two full wagons in `adaptive`, with full reservoirs, free wheels and no emergency."""
    base = {"wagons": [{"count": 2, "load_t": 15}], "brake": {"mode": "adaptive"}, "start": {"speed_kmh": 60}}
    scenario = luyers.parse_scenario(base | {"events": list(events)} | keys)
    stock = Simulator(scenario).vehicles
    train = np.zeros(601, TRAIN_SAMPLE)
    t_s = train["t_s"] = np.round(np.arange(601) / 10, 1)
    speeds_m_s = train["speed_m_s"] = np.maximum(speed_kmh(t_s), 0) / 3.6
    train["stood_s"] = train["still_s"] = t_s - np.maximum.accumulate(np.where(speeds_m_s > 0, t_s, 0))
    train["released"] = train["charged"] = True
    for event in scenario.events:
        if event.handle is not None:
            handle = HANDLES.get(event.handle, event.handle)
            train["handle"][t_s > event.at_s] = handle
    vehicles = np.zeros((601, len(stock)), [(name, VEHICLE[name]) for name in VEHICLE_FIELDS])
    vehicles["moved_m"] = np.cumsum(speeds_m_s)[:, None] / 10
    vehicles["speed_m_s"] = vehicles["wheel_m_s"] = speeds_m_s[:, None]
    vehicles["rim_n"] = (train["handle"] != 0)[:, None] * G * stock["mass_kg"] * scenario.track.adhesion
    vehicles["adhesion"] = scenario.track.adhesion
    vehicles["downhill_n"] = -G * stock["mass_kg"] * scenario.track.gradient_permille / 1000
    vehicles["pipe_pa"] = vehicles["open_pa"] = scenario.air.pipe_bar * 1e5
    vehicles["grip_n"] = G * stock["mass_kg"] * scenario.track.adhesion
    vehicles["commanded"], vehicles["on_line"] = 1, scenario.brake.transmission == "electric"
    # Without dump valves the wheels are the vehicles themselves, so a test may set either.
    wheels = (
        np.hstack([vehicles, vehicles.repeat(stock["valved_axles"], axis=1)])
        if stock["valved_axles"].any()
        else vehicles
    )
    return Observation(
        scenario, train, vehicles, wheels, stock, [ReportedFault(*report) for report in reports], ran_away
    )


def between(seen, from_s, to_s=99):
    return (seen.t_s > from_s) & (seen.t_s <= to_s)


def with_emergency(seen, from_s, to_s=99):
    seen.train["emergency"] = between(seen, from_s, to_s)
    seen.train["released"] = ~seen.train["emergency"]
    return seen


def with_lock(seen, wheel, from_s, to_s):
    locked = between(seen, from_s, to_s)
    seen.wheels["locked_s"][locked, wheel] = seen.t_s[locked] - from_s
    return seen


class Given:
    """Stands in for the reference runs. Asking for one that was not given fails the test."""

    def __init__(self, **runs):
        self._runs = runs

    def __getattr__(self, name):
        return lambda start, end=None, **how: self._runs[name].part(start, end)


def verdict(number, seen, **runs):
    said = PROMISES[number - 1].judge(seen, Given(**runs))
    return "untested" if said is None else "broken" if said else "kept"


def acknowledged(*events, **keys):
    pressed = {"at_s": 20, "handle": 0}, {"at_s": 21, "acknowledge": True}
    return with_emergency(observed(EMERGENCY, *pressed, *events, speed_kmh=standing, **keys), 0)
