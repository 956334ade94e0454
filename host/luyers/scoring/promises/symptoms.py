"""When a fault shows in the readings, so clearly that no sound train could have given them."""

import numpy as np

from luyers.railway.units import BAR_PA, KMH_M_S
from luyers.scenario.events import Event
from luyers.scoring.faults import code_of
from luyers.scoring.observation import Flags, Floats, Observation, lasted_s
from luyers.scoring.promises.locks import freeable
from luyers.scoring.promises.release import EMPTY_PA
from luyers.scoring.references import References
from luyers.scoring.trial import start_s

# These are well beyond the errors of sound sensors.
CLEAR_M_S = 10 * KMH_M_S
CLEAR_PA = 0.5 * BAR_PA
CLEAR_SILENCE_S = 0.2
ASTRAY_FACTOR = 3.0  # between the pressures that two sound controllers might want in one cylinder


def showing(seen: Observation, references: References) -> Flags:
    """By sample."""
    fault = seen.fault
    assert fault
    if code_of(fault) in ("link_lost", "controller_reset"):
        return _after_a_silence(seen, fault)
    if fault.fault == "sensor_stuck":
        return seen.faulty & _reads_wrong(seen, fault)
    if fault.fault in ("valve_stuck", "pipe_leak"):
        return _differs_from_health(seen, references, fault)
    return seen.faulty


def _after_a_silence(seen: Observation, fault: Event) -> Flags:
    """A controller that is cut off can say nothing, so the gap shows once the link is back."""
    silent = fault.fault in ("link_cut", "controller_reset") or fault.delay_s >= CLEAR_SILENCE_S
    return np.maximum.accumulate(lasted_s(seen.faulty & silent) >= CLEAR_SILENCE_S) & ~seen.faulty


def _reads_wrong(seen: Observation, fault: Event) -> Flags:
    """The truth has moved away from where the sensor stuck. A load never does."""
    vehicles, wheels, stuck = seen.vehicles, seen.wheels, seen.at(start_s(fault))
    wheel = seen.wheel_of(fault)

    def moved(truth: Floats, by: float) -> Flags:
        around = truth[max(stuck - 1, 0) : stuck + 1]
        away: Flags = (truth > around.max() + by) | (truth < around.min() - by)
        return away

    match fault.sensor:
        case "pipe":
            return moved(vehicles["pipe_pa"][:, -1], CLEAR_PA)
        case "cylinder":
            return moved(wheels["cylinder_pa"][:, wheel], CLEAR_PA)
        case "reservoir":
            return moved(vehicles["open_pa"][:, wheel], CLEAR_PA)
        case "load":
            return seen.faulty & False
    # A speed is seen to be wrong only beside another that is right.
    true = np.abs(vehicles["speed_m_s"][:, seen.owners] - wheels["wheel_m_s"]) < CLEAR_M_S / 2
    witnesses = true & seen.rolling & ~seen.having_at_wheels("wheel_speed_sensor")
    wrong: Flags = seen.speed_is_read | witnesses.any(axis=1)
    if fault.sensor == "train_speed":
        return wrong & moved(vehicles["speed_m_s"][:, 0], CLEAR_M_S)
    # One that has stuck at rest looks like a locked wheel for as long as its brake is on.
    wheel_m_s = wheels["wheel_m_s"][:, wheel]
    wrong &= (wheel_m_s[stuck] >= CLEAR_M_S / 2) | (wheels["cylinder_pa"][:, wheel] < EMPTY_PA)
    return wrong & moved(wheel_m_s, CLEAR_M_S)


def _differs_from_health(seen: Observation, references: References, fault: Event) -> Flags:
    """A valve or a hole shows by the pressure that it causes, beside that of the same run without it."""
    shows = np.zeros(len(seen.t_s), bool)
    samples = np.flatnonzero(seen.faulty)
    if not len(samples):
        return shows
    start, end = int(samples[0]), int(samples[-1]) + 1
    faulty = seen.part(start, end)
    if fault.fault == "pipe_leak":
        # Reservoirs that are filling draw the pipe down too, but never below themselves.
        tail_pa, least_pa = faulty.vehicles["pipe_pa"][:, -1], faulty.vehicles["open_pa"].min(axis=1)
        differs = faulty.train["charged"] & (tail_pa < least_pa - CLEAR_PA)
        if differs.any():
            differs &= tail_pa < references.healthy(start, end).vehicles["pipe_pa"][:, -1] - CLEAR_PA
    else:
        healthy, wheel = references.healthy(start, end), seen.wheel_of(fault)
        own, sound = faulty.wheels[:, wheel], healthy.wheels[:, wheel]
        pair_pa = np.array([own["cylinder_pa"], sound["cylinder_pa"]])
        differs = pair_pa.max(axis=0) > ASTRAY_FACTOR * pair_pa.min(axis=0) + CLEAR_PA / 2
        differs &= faulty.train["emergency"] == healthy.train["emergency"]
        differs &= (faulty.train["stood_s"] > 0) == (healthy.train["stood_s"] > 0)
        differs |= (own["locked_s"] > 0) & (sound["locked_s"] == 0) & freeable(healthy)[:, wheel]
    shows[start:end] = differs
    return shows
