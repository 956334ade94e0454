"""A wagon's record, as offsets from its start. Wagon `n` starts at `n * WORDS`.

A *grip* is a deceleration that the brake asks of the rail, in 2^-16 g, as the friction tables reckon it.
A *slip* is how much slower the wheel turns than the train runs, in 128ths of a count of 0.02 km/h.
"""

from ..shim import const
from . import sensor

BIAS = const(1 << 24)  # added to what may be negative, since viper's loads are unsigned

FAULTS = const(0)
WHEEL = const(1)  # three sensors
CYLINDER = const(7)
RESERVOIR = const(13)

# As configured.
RATED_10KG = const(19)
ROTATING_10KG = const(20)
CYLINDERS = const(21)  # 0 on an unbraked wagon
CELLS = const(22)
LOAD_100KG = const(23)
BLOCK_TABLES = const(24)  # where its blocks' friction tables start, on the UIC brake
BLOCKS = const(25)
BLOCK_10N = const(26)

# Counts of the checks.
LOAD_WORD = const(27)
LOAD_STRIKES = const(28)
SILENT_AIR = const(29)  # its reservoir's last word was 0
ASTRAY_WHEEL_ROUNDS = const(30)
ASTRAY_WHEEL_MARK = const(31)  # its speed as they began
ASTRAY_CYLINDER_ROUNDS = const(32)
RESERVOIR_MARK = const(33)  # its pressure when the cylinder's reading last changed
RELEASED_ROUNDS = const(34)

# What is learnt of it.
SUPPLY_MBAR = const(35)  # in its reservoir, as measured or else as assumed
MBAR_PER_G = const(36)
INERTIA = const(37)  # the grip that adds 256 to the slip in a period
SIZE = const(38)  # biased: how much too high its wheel reads, in 2^-16
FREE_SLIP = const(39)  # biased: what to add to its slip on that account, at this speed
NOISE = const(40)  # of its wheel's speed, as a slip
SLIP_GAIN = const(41)  # of its filters, in 256ths
TREND_GAIN = const(42)

# What is estimated each period.
SLIP = const(43)  # biased
TREND = const(44)  # biased: the slip's change in a period
BRAKE_GRIP = const(45)  # what the cylinder gives now
LAG = const(46)  # biased: how far the next is behind it, summed over time
LAGGED_GRIP = const(47)  # biased: the brake's grip, as late as the trend is
RAIL_GRIP = const(48)  # what the rail gives now

# The search for the peak of adhesion.
BEST_GRIP = const(49)  # the most that the rail has given of late
BEST_SLIP = const(50)  # biased: the slip that it took
HOLD_GRIP = const(51)  # what to ask while the wheel holds, with 8 more bits
LIMIT_GRIP = const(52)  # just under the peak, or 0 while that is unknown
GROWTH = const(53)  # of the held grip in a period, in 2^-18
CALM_ROUNDS = const(54)  # since the last slide
RECENT_SLIP = const(55)  # biased
USUAL_SLIP_SHARE = const(56)  # at the limit, in 2^-12 of the speed
MARGIN = const(57)  # the slip over its best at which it slides
SPARE_AIR = const(58)  # in 256ths of plenty
GUARDED = const(59)  # slide protection may ease its brake
SLIDING_PERIODS = const(60)
PAST_PEAK = const(61)  # the rail has given less in this slide
REGAINED_GRIP = const(62)  # the most that it has given since the wheel began to come back

# The commands.
ASKED_GRIP = const(63)
WANTED_MBAR = const(64)  # by the magnets; or by the pipe, the absolute pressure that a full drop would give
SHARE_KGF = const(65)  # the shoe force that the load valve is to give, with what its cylinders lose
SETTING = const(66)

# The model of its valves, in 16ths of a mbar. Only its differences count, so it wraps.
MODEL = const(67)
MODEL_ERROR = const(68)
AHEAD_MBAR_16THS = const(69)  # the pressure once the pulses already sent have acted
HISTORY = const(70)  # of the model, a word a period
HISTORY_PERIODS = const(32)
MODEL_WRAP = const((1 << 24) - 1)
MODEL_ZERO = const(1 << 23)  # the model and its error sum to this in an empty cylinder

WORDS = const(108)  # the train's record is as long

WHEEL_REPEATS = WHEEL + sensor.REPEATS
WHEEL_STRIKES = WHEEL + sensor.STRIKES
CYLINDER_REPEATS = CYLINDER + sensor.REPEATS
CYLINDER_STRIKES = CYLINDER + sensor.STRIKES
RESERVOIR_STRIKES = RESERVOIR + sensor.STRIKES
