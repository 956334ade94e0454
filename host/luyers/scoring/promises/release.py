"""Promise 9: a released brake is off."""

import numpy as np

from luyers.railway.units import BAR_PA
from luyers.scoring.observation import EMERGENCY, SAMPLE_S, Observation, spans
from luyers.scoring.promises.air import short_of_air
from luyers.scoring.promises.verdict import KEPT, UNTESTED, Verdict, worst
from luyers.scoring.references import References

EMPTY_PA = 0.05 * BAR_PA
SLOWER_SHARE = 1.25
RELEASE_GRACE_S = 2.0


def released_brake_is_off(seen: Observation, references: References) -> Verdict:
    """An emergency keeps the brake on only if it has a cause, which is the driver or a lack of air."""
    train = seen.train
    caused = np.maximum.accumulate((train["handle"] == EMERGENCY) | short_of_air(seen).any(axis=1))
    released = seen.healthy & (train["handle"] == 0) & ~(train["emergency"] & caused)
    return worst(_comes_off(seen, references, start, end) for start, end in spans(released))


def _comes_off(seen: Observation, references: References, start: int, end: int) -> Verdict:
    on = _samples_on(seen.part(start, end))
    on_s = (on - 1) * SAMPLE_S
    grace_s = RELEASE_GRACE_S if start else 0.0  # a brake that was never asked for has nothing to release
    if on_s > grace_s:
        needed_s = _samples_on(references.released(start, start + on)) * SAMPLE_S
        if on_s > SLOWER_SHARE * needed_s + grace_s:
            pressures_pa = seen.wheels["cylinder_pa"][start + on - 1]
            return (
                f"released at {seen.t_s[start]:.1f} s, {seen.name_of(int(pressures_pa.argmax()))} still had "
                f"{pressures_pa.max() / BAR_PA:.2f} bar {on_s:.1f} s later, where {needed_s:.1f} s would do"
            )
    return KEPT if 0 < on < end - start else UNTESTED


def _samples_on(release: Observation) -> int:
    """Up to the last one at which some cylinder is not empty."""
    on = np.flatnonzero(release.wheels["cylinder_pa"].max(axis=1) >= EMPTY_PA)
    return int(on[-1]) + 1 if len(on) else 0
