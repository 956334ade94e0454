"""The train's record, which starts the array. It begins as a wagon's does, so one loop checks all sensors.

What the loops over the wagons read comes first, since the chip loads the first 32 words in one instruction.
"""

from ..shim import const
from . import sensor

FAULTS = const(0)
SPEEDOMETER = const(1)  # two sensors
PIPE = const(7)  # at the tail

END = const(13)  # of the records of the wagons that answer
SPEED = const(14)  # in counts of 0.02 km/h
REFERENCE = const(15)  # the smoother speed against which slips are measured, in 128ths of a count
DEMAND_GRIP = const(16)
CEILING_MBAR = const(17)
DEAD_PERIODS = const(18)  # from a pulse to its first sign in the readings
LAST_SLOT = const(19)  # of the valves' history: the last period's, and the one whose pulse shows now
DUE_SLOT = const(20)
MODEL_TRUST = const(21)  # a reading corrects the valves' model by 2 to the minus this
FILL_MS = const(22)  # time constants of the magnets
VENT_MS = const(23)
RAIL_GRIP_SUM = const(24)
EASED_AT = const(25)  # the record of a wagon whose brake is eased to show the train's speed, or 0
EASED_SHIFT = const(26)  # its grip is halved so many times
STALE_REPEATS = const(27)
LOW_AIR_MBAR = const(28)
OUT_FLAGS = const(29)
POSITION = const(30)
DROP = const(31)

# As configured.
WAGONS = const(32)  # 0 until then
BRAKED_WAGONS = const(33)
LIGHTEST_AT = const(34)  # the record of the lightest of those
MODE = const(35)
FLAGS = const(36)
PULLEY_RATIO = const(37)
PIPE_MBAR = const(38)
FULL_DROP_MBAR = const(39)
FULL_CYLINDER_MBAR = const(40)  # on the UIC brake, and 0 on Luyers'
MAGNET_ROUNDS = const(41)  # deadlines: for a cylinder under its magnets, under the pipe, and for the pipe
DISTRIBUTOR_ROUNDS = const(42)
PIPE_ROUNDS = const(43)

# The link and the cab.
RESUME_AT = const(44)  # the byte at which `serve` stopped
INTERRUPTED = const(45)  # readings came before the train did
INFORMED = const(46)  # readings have come
LINKED_PERIODS = const(47)  # 0 while they do not
STEADY_FRAMES = const(48)  # in a row, with none lost in either direction
SEQUENCE = const(49)
ECHO = const(50)
CAB = const(51)
PANEL_HANDLE = const(52)  # a board's own handle plus 1, or 0 for none
STATED_ADHESION = const(53)
ANSWERING = const(54)
PARTED_FRAMES = const(55)
OPEN_LINE_FRAMES = const(56)

# The train's motion. Speeds have 8 fractional bits.
SPEED_SOURCE = const(57)
FINE_SPEED = const(58)
SPEED_SLOPE = const(59)  # biased
REFERENCE_DRIFT = const(60)  # biased: the fall in a period that the brakes do not explain
MEAN_RAIL_GRIP = const(61)
QUIET_PERIODS = const(62)
PROVED_PERIODS = const(63)
STANDING = const(64)

# The checks. Each runs once a round, and each wagon has its turn in a round.
TURN = const(65)
LEAST_DROP = const(66)  # that a wagon may be feeling
MOST_DROP = const(67)
CYLINDER_DEADLINE = const(68)
FROZEN_MARK = const(69)  # the first wheel's speed when the speedometer's reading last changed
FROZEN_ROUNDS = const(70)
LEAK_ROUNDS = const(71)
PIPE_MARK = const(72)
AIR_MARK = const(73)
FROZEN_PIPE_MARK = const(74)  # the pressure asked when the pipe's reading last changed
FROZEN_PIPE_ROUNDS = const(75)
FASTEST_WHEEL = const(76)  # these five are found once a round
MEAN_AIR_MBAR = const(77)
LEAST_AIR_MBAR = const(78)
SPENT_WAGONS = const(79)  # that have reported `air_low`
SHORT_WAGONS = const(80)  # that are short of air now

# The supervisor.
STATE = const(81)
DRIVERS_HANDLE = const(82)
HANDLE = const(83)  # in force
FORGIVEN = const(84)  # in this period
EASING_PERIODS = const(85)  # left, to prove a stand
RECHARGING_ROUNDS = const(86)  # left without progress, to prove the pipe or the air
RECHARGE_MARK = const(87)
TIGHT_ROUNDS = const(88)
HOLDING = const(89)
HOLD_WAIT_PERIODS = const(90)

# The brake.
AUTO_POSITION = const(91)
APPLIED_PERIODS = const(92)
FREE_PERIODS = const(93)
FIRST_MBAR_SUM = const(94)  # of the cylinders as the first application began
RUBBING_PERIODS = const(95)
FRICTION = const(96)  # of Luyers' shoes, in 2^-14
MEAN_HOLD_GRIP = const(97)
SCOUT_PERIODS = const(98)

ROUND_PERIODS = const(8)

SPEEDOMETER_REPEATS = SPEEDOMETER + sensor.REPEATS
SPEEDOMETER_STRIKES = SPEEDOMETER + sensor.STRIKES
PIPE_REPEATS = PIPE + sensor.REPEATS
PIPE_STRIKES = PIPE + sensor.STRIKES
