"""Promise 5: an emergency is cleared when the train stands and its cause has gone, and only then."""

import math

import numpy as np

from luyers.railway.units import AT_PA, BAR_PA, KMH_M_S, LITRE_M3
from luyers.scoring.faults import STOPPING_CODES, code_of, names
from luyers.scoring.observation import EMERGENCY, SAMPLE_S, Flags, Observation, first, lasted_s
from luyers.scoring.promises.air import saving_air, short_of_air
from luyers.scoring.promises.locks import freeable
from luyers.scoring.promises.verdict import KEPT, UNTESTED, Verdict
from luyers.scoring.references import References
from luyers.scoring.trial import start_s
from luyers.simulator.pipe import CHOKED_M_S

CLEARED_UNDER_M_S = 2 * KMH_M_S
HEARD_S = 0.6  # by then even a frame that was delayed has come
STANDS_S = 2.0
RELEASE_S = 15.0  # from a press, to prove the stand and the pipe
# A long pipe takes minutes to fill, and until it is full it cannot show that it is tight.
FILLING_PA_S = 0.002 * BAR_PA
FILLING_S = 5.0


def is_kept(seen: Observation, references: References) -> Verdict:
    train = seen.train
    pulled = lasted_s((train["handle"] == EMERGENCY) & ~seen.link_down) >= HEARD_S
    if (ignored := first(pulled & train["released"])) is not None:
        return f"at {seen.t_s[ignored]:.1f} s there was no emergency, with the handle at emergency"
    for sample in np.flatnonzero(train["emergency"][:-1] & train["released"][1:]) + 1:
        time_s, speed_m_s = seen.t_s[sample], train["speed_m_s"][sample - 1 : sample + 1].min()
        if speed_m_s > CLEARED_UNDER_M_S:
            return f"the emergency was cleared at {speed_m_s / KMH_M_S:.1f} km/h, at {time_s:.1f} s"
        if seen.fault and _known_cause(seen)[sample]:
            return f"the emergency was cleared at {time_s:.1f} s, while {code_of(seen.fault)} remained"
    return KEPT if train["emergency"].any() else UNTESTED


def _known_cause(seen: Observation) -> Flags:
    """The samples at which a fault that the controller has reported is bad enough to stop any train."""
    fault, air = seen.fault, seen.scenario.air
    assert fault
    reported_s = min((report.t_s for report in seen.reports if names(report, fault)), default=np.inf)
    # The compressor makes up for a smaller hole, even with the pipe at half its pressure.
    leak_w = CHOKED_M_S * math.pi / 4 * (fault.hole_mm / 1000) ** 2 * (air.pipe_bar * BAR_PA + AT_PA) / 2
    leaking = seen.having("pipe_leak") & (leak_w > air.compressor_l_min * LITRE_M3 * AT_PA / 60)
    known: Flags = (seen.link_down | seen.having("train_parted") | leaking) & (seen.t_s > reported_s)
    return known


def can_be_released(seen: Observation, references: References) -> Verdict:
    train = seen.train
    presses = [seen.at(start_s(event)) for event in seen.scenario.events if event.acknowledge]
    if not presses or seen.overstrained.any():
        return UNTESTED
    # A controller may stop the train for any fault, so any may be the cause unless the driver was.
    drivers_own = train["handle"][train["emergency"].argmax()] == EMERGENCY
    cause = seen.having(*STOPPING_CODES) | seen.link_down if drivers_own else seen.faulty
    ready = train["emergency"] & (train["handle"] != EMERGENCY) & _stand_can_be_shown(seen)
    ready &= np.minimum(train["still_s"], lasted_s(~cause)) >= STANDS_S
    if (press := next((press for press in presses if ready[press]), None)) is None:
        return UNTESTED
    if train["released"][press:].any():
        return KEPT
    waited_s = seen.t_s[-1] - seen.t_s[press]
    if waited_s < RELEASE_S or cause[press:].any() or _awaits_air(seen):
        return UNTESTED
    return f"acknowledged at a stand at {seen.t_s[press]:.1f} s, it was not released in {waited_s:.0f} s"


def _stand_can_be_shown(seen: Observation) -> Flags:
    """A locked wheel reads 0 too. So with no train speed, one must be freed while another holds the train."""
    shown: Flags = seen.speed_is_read | (freeable(seen).sum(axis=1) >= 2)
    return shown


def _awaits_air(seen: Observation) -> bool:
    tail_pa = seen.vehicles["pipe_pa"][-round(FILLING_S / SAMPLE_S) :, -1]
    filling = tail_pa[-1] - tail_pa[0] > FILLING_PA_S * FILLING_S
    return bool(filling or (short_of_air(seen) & saving_air(seen))[-1].any())
