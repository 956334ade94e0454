"""Promise 5: an emergency is cleared when the train stands and its cause has gone, and only then."""

import numpy as np

from luyers.railway.units import BAR_PA, KMH_M_S
from luyers.scenario.events import FAULT_KEYS
from luyers.scoring.observation import EMERGENCY, SAMPLE_S, Observation, first, lasted_s
from luyers.scoring.promises.air import short_of_air
from luyers.scoring.promises.clause import KEPT, UNTESTED, Rerun, Verdict
from luyers.scoring.trial import is_of_the_link, start_s

CLEARED_UNDER_M_S = 2 * KMH_M_S
# The faults that show for as long as they last, and the codes under which they stop the train.
CAUSES = {
    "link_cut": "link_lost",
    "frames_delayed": "link_lost",
    "pipe_leak": "pipe_leak",
    "train_parts": "train_parted",
}
STANDS_S = 2.0
RELEASE_S = 15.0  # from a press, to prove the stand and the pipe
# A long pipe takes minutes to fill, and until it is full it cannot show that it is tight.
FILLING_PA_S = 0.002 * BAR_PA
FILLING_S = 5.0


def _clearances(seen: Observation) -> list[int]:
    """The samples before which an emergency was cleared."""
    return [
        int(index) + 1 for index in np.flatnonzero(seen.train["emergency"][:-1] & seen.train["released"][1:])
    ]


def not_cleared_on_the_move(seen: Observation, rerun: Rerun) -> Verdict:
    for sample in _clearances(seen):
        speed_m_s = seen.train["speed_m_s"][sample - 1 : sample + 1].min()
        if speed_m_s > CLEARED_UNDER_M_S:
            return f"the emergency was cleared at {speed_m_s / KMH_M_S:.1f} km/h, at {seen.t_s[sample]:.1f} s"
    return KEPT if seen.train["emergency"].any() else UNTESTED


def not_cleared_before_its_cause(seen: Observation, rerun: Rerun) -> Verdict:
    code = CAUSES.get(seen.fault.fault or "") if seen.fault else None
    reported_s = min((report.t_s for report in seen.reports if report.code == code), default=np.inf)
    for sample in _clearances(seen):
        time_s = seen.t_s[sample]
        if seen.train["handle"][sample] == EMERGENCY:
            return f"the emergency was cleared at {time_s:.1f} s, with the handle still at emergency"
        if seen.faulty[sample] and reported_s < time_s:
            return f"the emergency was cleared at {time_s:.1f} s, while the cause of {code} remained"
    return KEPT if seen.train["emergency"].any() else UNTESTED


def can_be_released(seen: Observation, rerun: Rerun) -> Verdict:
    train = seen.train
    ready = (train["still_s"] >= STANDS_S) & (train["handle"] != EMERGENCY) & train["emergency"]
    ready &= lasted_s(~seen.faulty | _fault_is_no_cause(seen)) >= STANDS_S
    presses = [seen.at(start_s(event)) for event in seen.scenario.events if event.acknowledge]
    press = next((press for press in presses if ready[press]), None)
    if press is None or seen.overstrained.any():
        return UNTESTED
    if first(train["released"][press:]) is not None:
        return KEPT
    waited_s = seen.t_s[-1] - seen.t_s[press]
    tail_pa = seen.vehicles["pipe_pa"][:, -1]
    if waited_s < RELEASE_S or tail_pa[-1] - tail_pa[-round(FILLING_S / SAMPLE_S)] > FILLING_PA_S * FILLING_S:
        return UNTESTED
    if (short_of_air(seen)[-1] & np.isfinite(seen.reported_s("air_low"))).any():
        return UNTESTED
    return f"acknowledged at a stand at {seen.t_s[press]:.1f} s, it was not released in {waited_s:.0f} s"


def _fault_is_no_cause(seen: Observation) -> bool:
    """Whether the emergency must be released though the fault is still there."""
    fault = seen.fault
    if not fault or not fault.fault or fault.fault == "controller_reset":
        return True
    if fault.fault in CAUSES or is_of_the_link(fault):
        return False
    if "sensor" in FAULT_KEYS[fault.fault] and fault.sensor == "train_speed":
        # The stand is proved by easing one wagon, which takes magnets and another wagon to hold the train.
        scenario = seen.scenario
        if scenario.brake.mode != "adaptive" or len(scenario.consist) < 2:
            return False
    # A controller may stop the train for any fault, so only an emergency of the driver's own is sure.
    return bool(seen.train["handle"][seen.train["emergency"].argmax()] == EMERGENCY)
