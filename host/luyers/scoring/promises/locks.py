"""Promise 6: no wheel stays locked while the controller can free it."""

import numpy as np

from luyers.railway.units import GRAVITY_M_S2
from luyers.scoring.observation import SAMPLE_S, Flags, Observation, first, lasted_s
from luyers.scoring.promises.air import SPENT_PA, saving_air
from luyers.scoring.promises.verdict import KEPT, UNTESTED, Verdict
from luyers.scoring.references import References

LONGEST_LOCK_S = 1.5
NOTICED_S = 0.5  # where even venting at once takes nearly that long, this much more is allowed
LOCKING_SHARE = 0.5  # a brake that asks less of the adhesion cannot keep a wheel locked


def no_long_lock(seen: Observation, references: References) -> Verdict:
    protected, vehicles = freeable(seen), seen.vehicles
    grip_n = vehicles["adhesion"] * GRAVITY_M_S2 * seen.stock["mass_kg"]
    if not (protected & (vehicles["rim_n"] > LOCKING_SHARE * grip_n) & seen.measurable[:, None]).any():
        return UNTESTED
    if vehicles["locked_s"].max() <= LONGEST_LOCK_S:
        return KEPT
    protected[:, ~seen.braked] = True  # a locomotive, by an anti-skid valve of its own
    locked_s = np.minimum(vehicles["locked_s"], lasted_s(protected))
    end, vehicle = map(int, np.unravel_index(locked_s.argmax(), locked_s.shape))
    if (longest_s := locked_s[end, vehicle]) <= LONGEST_LOCK_S + 1e-6:
        return KEPT
    start = end - int(longest_s / SAMPLE_S)
    freed = first(references.released(start, end + 1).vehicles["locked_s"][1:, vehicle] == 0)
    if freed is None or longest_s <= (freed + 1) * SAMPLE_S + NOTICED_S:
        return KEPT
    return f"{seen.name_of(vehicle)} was locked for {longest_s:.1f} s from {seen.t_s[end] - longest_s:.1f} s"


def freeable(seen: Observation) -> Flags:
    """By sample and vehicle: its wheel can be read, its cylinder can be vented, and it has air to spare."""
    reached: Flags = (seen.vehicles["on_line"] != 0) & seen.braked & (seen.scenario.brake.mode == "adaptive")
    reached &= ~(seen.link_down | seen.having("electric_line_cut"))[:, None]
    reached &= ~seen.having_at_vehicles("wheel_speed_sensor", "valve_stuck")
    reached &= (seen.vehicles["open_pa"] >= SPENT_PA) & ~saving_air(seen)
    return reached
