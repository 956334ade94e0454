"""The train's record, which starts the array. It begins as a wagon's does, so one loop checks all sensors.

What the loops over the wagons read comes first, since the chip loads the first 32 words in one instruction.
"""

from ..shim import const
from . import sensor, wagon

FAULTS = const(0)
SPEEDOMETER = const(1)  # two sensors
PIPE = const(7)  # at the tail

END = const(13)  # of the records of the wagons that answer
TURN_AT = const(14)  # the record of the first wagon whose turn it is
SPEED = const(15)  # in counts of 0.02 km/h
REFERENCE = const(16)  # the smoother speed against which slips are measured, in 128ths of a count
DEEP_SLIP = const(17)  # no rail grips best past it
DEMAND_GRIP = const(18)
CEILING_MBAR = const(19)
DEAD_PERIODS = const(20)  # from a pulse to its first sign in the readings
LAST_SLOT = const(21)  # of the valves' history: the last period's, and the one whose pulse shows now
DUE_SLOT = const(22)
BY_PIPE = const(23)  # slide protection has only the pipe and the cells to work with
FILL_MS = const(24)  # time constants of the magnets
VENT_MS = const(25)
RAIL_GRIP_SUM = const(26)
EASED_AT = const(27)  # the record of a wagon whose brake is eased to show the train's speed, or 0
EASED_SHIFT = const(28)  # its grip is halved so many times
STALE_REPEATS = const(29)
LOW_AIR_MBAR = const(30)
OUT_FLAGS = const(31)
POSITION = const(32)
DROP = const(33)

# As configured.
WAGONS = const(34)  # 0 until then
TRAIN_END = const(35)  # of the records of all of them
BRAKED_WAGONS = const(36)
LIGHTEST_AT = const(37)  # the record of the lightest of those
MODE = const(38)
FLAGS = const(39)
PULLEY_RATIO = const(40)
PIPE_MBAR = const(41)
FULL_DROP_MBAR = const(42)
FULL_CYLINDER_MBAR = const(43)  # on the UIC brake, and 0 on Luyers'
MAGNET_ROUNDS = const(44)  # deadlines: for a cylinder under its magnets, under the pipe, and for the pipe
DISTRIBUTOR_ROUNDS = const(45)
PIPE_ROUNDS = const(46)

# The link and the cab.
RESUME_AT = const(47)  # the byte at which `serve` stopped
INTERRUPTED = const(48)  # readings came before the train did
INFORMED = const(49)  # readings have come
LINKED_PERIODS = const(50)  # 0 while they do not
STEADY_FRAMES = const(51)  # in a row, with none lost in either direction
SEQUENCE = const(52)
ECHO = const(53)
CAB = const(54)
PANEL_HANDLE = const(55)  # a board's own handle plus 1, or 0 for none
STATED_ADHESION = const(56)
ANSWERING = const(57)
PARTED_FRAMES = const(58)
OPEN_LINE_FRAMES = const(59)

# The train's motion. Speeds have 8 fractional bits.
SPEED_SOURCE = const(60)
FINE_SPEED = const(61)
SPEED_SLOPE = const(62)  # biased
REFERENCE_DRIFT = const(63)  # biased: the fall in a period that the brakes do not explain
WHEELS_GAINING = const(64)  # with no speedometer: the speed is rising as a wheel spins up
MEAN_RAIL_GRIP = const(65)
QUIET_PERIODS = const(66)
RUN_IN_PERIODS = const(67)  # left to wait after that
PROVED_PERIODS = const(68)
STANDING = const(69)

# The checks. Each runs once a round, and each wagon has its turn in a round.
TURN = const(70)
LEAST_DROP = const(71)  # that a wagon may be feeling
MOST_DROP = const(72)
CYLINDER_DEADLINE = const(73)
FROZEN_MARK = const(74)  # the first wheel's speed when the speedometer's reading last changed
FROZEN_ROUNDS = const(75)
LEAK_ROUNDS = const(76)
PIPE_MARK = const(77)
AIR_MARK = const(78)
FROZEN_PIPE_MARK = const(79)  # the pressure asked when the pipe's reading last changed
FROZEN_PIPE_ROUNDS = const(80)
FASTEST_WHEEL = const(81)  # these five are found once a round
MEAN_AIR_MBAR = const(82)
LEAST_AIR_MBAR = const(83)
SPENT_WAGONS = const(84)  # that have reported `air_low`
SHORT_WAGONS = const(85)  # that are short of air now

# The supervisor.
STATE = const(86)
DRIVERS_HANDLE = const(87)
HANDLE = const(88)  # in force
FORGIVEN = const(89)  # in this period
EASING_PERIODS = const(90)  # left, to prove a stand
RECHARGING_ROUNDS = const(91)  # left without progress, to prove the pipe or the air
RECHARGE_MARK = const(92)
TIGHT_ROUNDS = const(93)
HOLDING = const(94)
HOLD_WAIT_PERIODS = const(95)

# The brake.
AUTO_POSITION = const(96)
APPLIED_PERIODS = const(97)
FREE_PERIODS = const(98)
TIMED = const(99)  # the dead time has been measured
RUBBING_PERIODS = const(100)
FRICTION = const(101)  # of Luyers' shoes, in 2^-14
MEAN_HOLD_GRIP = const(102)
FAR_DROP = const(103)  # at the tail, smoothed, with 4 more bits
EASED_SPEED = const(104)  # the least since the distributors were eased
RAN_AWAY = const(105)  # so they are eased no more in this application
LOCKED_PERIODS = const(106)
SCOUT_PERIODS = const(107)

ROUND_PERIODS = const(8)
TURN_STRIDE = const(ROUND_PERIODS * wagon.WORDS)

SPEEDOMETER_REPEATS = SPEEDOMETER + sensor.REPEATS
SPEEDOMETER_STRIKES = SPEEDOMETER + sensor.STRIKES
PIPE_REPEATS = PIPE + sensor.REPEATS
PIPE_STRIKES = PIPE + sensor.STRIKES
