"""Promise 6: no wheel stays locked while the controller can free it."""

import numpy as np

from luyers.scoring.observation import MILD_RATE, SAMPLE_S, Flags, Observation, first, lasted_s
from luyers.scoring.promises.air import SPENT_PA, saving_air
from luyers.scoring.promises.verdict import KEPT, UNTESTED, Verdict
from luyers.scoring.references import References
from luyers.simulator.state import PERIOD_S

LONGEST_LOCK_S = 1.5
NOTICED_S = 0.5  # where even venting at once takes nearly that long, this much more is allowed
LOCKING_SHARE = 0.5  # a brake that asks less of the adhesion cannot keep a wheel locked


def no_long_lock(seen: Observation, references: References) -> Verdict:
    protected, wheels = freeable(seen), seen.wheels
    if not (
        protected & (wheels["rim_n"] > LOCKING_SHARE * wheels["grip_n"]) & seen.measurable[:, None]
    ).any():
        return UNTESTED
    if wheels["locked_s"].max() <= LONGEST_LOCK_S:
        return KEPT
    if seen.scenario.locomotive and seen.scenario.brake.mode == "adaptive":
        protected[:, 0] = True  # by an anti-skid valve of its own
    locked_s = np.minimum(wheels["locked_s"], lasted_s(protected))
    end, wheel = map(int, np.unravel_index(locked_s.argmax(), locked_s.shape))
    if (longest_s := locked_s[end, wheel]) <= LONGEST_LOCK_S + 1e-6:
        return KEPT
    vented = references.released(end - int(longest_s / SAMPLE_S), end + 1, dumping=True)
    freed = first(vented.wheels["locked_s"][1:, wheel] == 0)
    if freed is None or longest_s <= (freed + 1) * SAMPLE_S + NOTICED_S:
        return KEPT
    return f"{seen.name_of(wheel)} was locked for {longest_s:.1f} s from {seen.t_s[end] - longest_s:.1f} s"


def freeable(seen: Observation) -> Flags:
    """By sample and wheel: it can be read, its cylinder can be vented, and its wagon has air to spare."""
    vehicles, owners = seen.vehicles, seen.owners
    by_magnets = (vehicles["on_line"] != 0) & (seen.scenario.brake.mode == "adaptive")
    by_magnets &= ~seen.having("electric_line_cut")[:, None]
    reached: Flags = np.where(seen.is_axle, vehicles["commanded"][:, owners] != 0, by_magnets[:, owners])
    reached &= (
        seen.rolling & ~seen.link_down[:, None] & ~seen.having_at_wheels("wheel_speed_sensor", "valve_stuck")
    )
    reached &= ((vehicles["open_pa"] >= SPENT_PA) & ~saving_air(seen))[:, owners]
    return reached & ~_breaks_pulses(seen)[:, None]


def _breaks_pulses(seen: Observation) -> Flags:
    """A command that is overtaken is lost, and a valve may need two running in order to open at all."""
    fault = seen.fault
    if not fault or fault.fault != "frames_reordered" or fault.direction == "sensors":
        return np.zeros(len(seen.t_s), bool)
    lost_share = fault.rate / (1 + fault.rate)  # a frame that overtakes is not overtaken itself
    return seen.faulty & (lost_share > MILD_RATE and seen.scenario.brake.min_pulse_s > PERIOD_S)
