"""Finds each wagon's adhesion, and the cylinder pressure that uses it.

A wagon's *grip* is the retardation that it asks of the rail, in 2^-14 g. While its wheel holds, the grip
rises: quickly where the slip leaves room below its peak, else slowly. When the wheel slides, the brake's
force less the wheel's own deceleration measures the *rail*. The grip drops below that until the wheel is
back, and then starts again from it. Slips are in counts of 0.02 km/h with 8 fractional bits.
"""

from .faults import SLIDE_TIMEOUT, SPEED_SENSOR
from .shim import const, micropython, ptr16, ptr32

_BIAS = const(1 << 26)
_SPRING_MBAR = const(11)
_LEAST_GRIP = const(130)  # 0.008 g, so that a grip can always grow again
_BLIND_GRIP = const(1640)  # 0.1 g, when no wheel can be seen
_RELEASED_GRIP = const(230)  # just under what position 1 asks
_LONGEST_RELEASE_PERIODS = const(650)  # leaves half a second to fill the cylinder within 7 s
_CRAWL = const(100)  # 2 km/h, under which a slip is lost in the noise
_PEAK_SLIP_256THS = const(5)  # 2 %
_LONGEST_CALM_PERIODS = const(2000)
_FASTEST_WHEEL_BIAS = const(14 << 8)  # the highest of many noisy readings is this much too high
_SCOUT_TURN_PERIODS = const(200)
_SCOUT_PERIODS = const(50)
_SCOUT_SPEED = const(750)  # 15 km/h

# Tuned together, by a search over simulated stops. `make sweep` shows what a change does.
_FIRST_GRIP = const(740)  # 0.045 g, under the worst rail expected
_SLIP_GAIN_16THS = const(12)
_TREND_GAIN_64THS = const(15)
_LEAD_PERIODS = const(7)  # the valves' delay and the filter's
_ROOM_LEAD_PERIODS = const(5)
_EXIT_LEAD_PERIODS = const(3)
_SLIDE_MARGIN = const(22 << 8)
_NOISE_MARGIN = const(6 << 8)
_RAIL_GAIN_16THS = const(6)
_SPIN_UP_256THS = const(26)  # of the excess slip, to be won back each period
_FIRST_SEARCH = const(90)  # these six set how fast a grip rises
_LATER_SEARCH = const(36)
_BLIND_SEARCH = const(2200)
_PROBE = const(38)
_PROBE_GROWTH = const(38)
_FOLLOW = const(150)
_LATER_ROOM_256THS = const(56)
_SETTLING_PERIODS = const(22)
_FIRST_WINDUP_MBAR = const(1000)  # a grip waits for a cylinder that is this far behind
_LATER_WINDUP_MBAR = const(80)
_WARY_256THS = const(244)  # of the common grip, where the first search ends
_LEAST_SLIP_256THS = const(52)  # of the peak
_SURGE_FALL = const(27 << 8)  # at most, from one wagon to the next
_SURGE_RISE = const(4 << 8)
_STEADY_TREND = const(336)

# The train's record.
MEAN_GRIP = const(0)
_COMMON_GRIP = const(1)  # the mean of those that have met the rail's limit
_BLIND_PERIODS = const(2)
# A wagon's record.
_GRIP = const(0)  # with 8 fractional bits
_SLIP = const(1)
_TREND = const(2)  # of the slip, in a period
_SLIDING = const(3)
_CALM_PERIODS = const(4)
_RAIL = const(5)  # 0 until the first slide
_RELEASED_PERIODS = const(6)
SLIDE_WORDS = const(7)


@micropython.viper
def clear_slides(records: ptr32, wanted_mbar: ptr32, wagons: int) -> int:
    records[MEAN_GRIP] = 0
    records[_COMMON_GRIP] = 0
    for wagon in range(1, wagons + 1):
        at = wagon * SLIDE_WORDS
        records[at + _GRIP] = _FIRST_GRIP << 8
        records[at + _SLIP] = _BIAS
        records[at + _TREND] = _BIAS
        records[at + _SLIDING] = 0
        records[at + _CALM_PERIODS] = 0
        records[at + _RAIL] = 0
        records[at + _RELEASED_PERIODS] = 0
        wanted_mbar[wagon] = 0
    return 0


@micropython.viper
def weigh(
    rated: ptr16, loads: ptr16, rotating: ptr16, cylinders: ptr16, moved: ptr16, inertias: ptr16, wagon: int
) -> int:
    """Set the mass that one cylinder brakes, and the grip that slows the wheels alone by a count a period."""
    mass = rated[wagon] + 10 * loads[wagon] + rotating[wagon]
    moved[wagon] = (mass + cylinders[wagon] - 1) // cylinders[wagon] if cylinders[wagon] else 0
    inertias[wagon] = 928 * rotating[wagon] // mass  # a count a period is 928 in 2^-14 g
    return 0


@micropython.viper
def follow_adhesion(
    records: ptr32,
    readings: ptr16,
    pressures_mbar: ptr32,
    faults: ptr16,
    moved: ptr16,
    inertias: ptr16,
    wanted_mbar: ptr32,
    wagons: int,
    speed: int,
    demand: int,
    gain: int,
    ceiling_mbar: int,
) -> int:
    """Set each wagon's pressure for a grip of up to `demand`. Returns 1 if a wheel slides.

    It is one loop because on the chip a call costs more than a wagon does.
    """
    unseen = int(SPEED_SENSOR) | int(SLIDE_TIMEOUT)
    measured = faults[0] & int(SPEED_SENSOR) == 0
    peak = speed * _PEAK_SLIP_256THS + 256
    per_peak = (1 << 20) // peak
    common = records[_COMMON_GRIP]
    per_common = (_FOLLOW << 16) // (common + _LEAST_GRIP)
    least_slip = (peak * _LEAST_SLIP_256THS) >> 8 if common else 0 - _NOISE_MARGIN
    # The speed is the head's, and a long train's tail can differ from it by several times the peak slip.
    # `surge` is that difference, passed from wagon to wagon and corrected a little by each one's wheel.
    surge = 0
    scout = 0
    if not measured:
        surge = _FASTEST_WHEEL_BIAS * (wagons - 1) // (wagons + 5)
        # Wheels that all slide slowly look like a slowing train. One is eased in turn, to show its speed.
        records[_BLIND_PERIODS] = clock = (records[_BLIND_PERIODS] + 1) % (_SCOUT_TURN_PERIODS * (wagons + 1))
        if clock % _SCOUT_TURN_PERIODS < _SCOUT_PERIODS and speed > _SCOUT_SPEED:
            scout = clock // _SCOUT_TURN_PERIODS
    any_sliding = 0
    seen = 0
    seen_grip = 0
    limited = 0
    limited_grip = 0
    for wagon in range(1, wagons + 1):
        if moved[wagon] == 0:
            continue
        at = wagon * SLIDE_WORDS
        mbar_per_g = ((moved[wagon] * gain) >> 8) + 1

        # An alpha-beta filter gives the slip and its trend.
        trend = records[at + _TREND] - _BIAS
        slip = records[at + _SLIP] - _BIAS + trend
        surprise = ((speed - readings[2 * wagon]) << 8) - slip
        slip += (surprise * _SLIP_GAIN_16THS) >> 4
        trend += (surprise * _TREND_GAIN_64THS) >> 6
        records[at + _SLIP] = slip + _BIAS
        records[at + _TREND] = trend + _BIAS
        slip -= surge

        if faults[wagon] & unseen:
            grip = (records[MEAN_GRIP] * 7) >> 3 if records[MEAN_GRIP] else _BLIND_GRIP
            if grip > demand:
                grip = demand
        else:
            fine_grip = records[at + _GRIP]
            grip = fine_grip >> 8
            rail = records[at + _RAIL]
            was_sliding = records[at + _SLIDING]
            slip_ahead = slip + trend * _LEAD_PERIODS
            if was_sliding or (slip_ahead > peak + _SLIDE_MARGIN and speed > _CRAWL):
                # Sliding: measure the rail, and ask for less than it in step with the excess of slip.
                any_sliding = 1
                felt = ((pressures_mbar[wagon] - _SPRING_MBAR) << 14) // mbar_per_g
                felt -= ((trend >> 4) * inertias[wagon]) >> 4
                if felt < _LEAST_GRIP:
                    felt = _LEAST_GRIP
                elif felt > grip:
                    felt = grip
                rail = rail + (((felt - rail) * _RAIL_GAIN_16THS) >> 4) if was_sliding else felt
                records[at + _RAIL] = grip = rail
                if was_sliding and (slip + trend * _EXIT_LEAD_PERIODS < peak or speed <= _CRAWL):
                    records[at + _GRIP] = rail << 8
                    records[at + _SLIDING] = 0
                    records[at + _CALM_PERIODS] = 0
                else:
                    records[at + _SLIDING] = 1
                    excess = (slip_ahead - (peak >> 1)) >> 8
                    if excess > 0:
                        grip -= (((excess * inertias[wagon]) >> 2) * _SPIN_UP_256THS) >> 6
                    if grip < 0:
                        grip = 0
            else:
                # Holding: raise the grip by `rate`, in 2^-16 a period. A long calm may be a drier rail.
                calm = records[at + _CALM_PERIODS]
                if calm < _LONGEST_CALM_PERIODS:
                    records[at + _CALM_PERIODS] = calm + 1
                rate = _PROBE + ((((calm * calm) >> 8) * _PROBE_GROWTH) >> 8)
                if grip < common:
                    rate += ((common - grip) * per_common) >> 10
                # Light wagons reach the limit first, which spares the heavy ones an overshoot.
                first = rail == 0 and (common == 0 or grip < (common * _WARY_256THS) >> 8)
                room = peak - slip - trend * _ROOM_LEAD_PERIODS - _NOISE_MARGIN
                if not measured:
                    rate += _BLIND_SEARCH if first else 0
                elif room > 0:
                    room = (room * per_peak) >> 12 if room < peak else 256  # now in 256ths of the peak
                    if first:
                        rate += (room * room * _FIRST_SEARCH) >> 10
                    elif room > _LATER_ROOM_256THS and calm > _SETTLING_PERIODS:
                        rate += (room * room * _LATER_SEARCH) >> 10
                unfilled_mbar = wanted_mbar[wagon] - pressures_mbar[wagon]
                if unfilled_mbar < (_FIRST_WINDUP_MBAR if first else _LATER_WINDUP_MBAR):
                    fine_grip += (grip * rate) >> 8
                if fine_grip > demand << 8:
                    fine_grip = demand << 8
                records[at + _GRIP] = fine_grip
                grip = fine_grip >> 8

            if grip >= _RELEASED_GRIP:
                records[at + _RELEASED_PERIODS] = 0
            elif records[at + _RELEASED_PERIODS] < _LONGEST_RELEASE_PERIODS:
                records[at + _RELEASED_PERIODS] += 1
            else:
                faults[wagon] |= int(SLIDE_TIMEOUT)

            # A braked wheel cannot outrun its wagon, and a slide is never steady.
            if slip < least_slip:
                fall = (least_slip - slip) >> 1
                surge -= fall if fall < _SURGE_FALL else _SURGE_FALL
            elif slip > peak and measured and trend < _STEADY_TREND and trend > 0 - _STEADY_TREND:
                surge += _SURGE_RISE
            seen += 1
            seen_grip += grip
            if rail:
                limited += 1
                limited_grip += records[at + _GRIP] >> 8

        if wagon == scout:
            grip >>= 1
        wanted = ((grip * mbar_per_g) >> 14) + _SPRING_MBAR if grip else 0
        wanted_mbar[wagon] = wanted if wanted < ceiling_mbar else ceiling_mbar
    records[MEAN_GRIP] = seen_grip // seen if seen else 0
    records[_COMMON_GRIP] = limited_grip // limited if limited else 0
    return any_sliding
