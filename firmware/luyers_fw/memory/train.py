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
DEEP_SLIP = const(16)  # no rail grips best past it
DEMAND_GRIP = const(17)
CEILING_MBAR = const(18)
DEAD_PERIODS = const(19)  # from a pulse to its first sign in the readings
LAST_SLOT = const(20)  # of the valves' history: the last period's, and the one whose pulse shows now
DUE_SLOT = const(21)
BY_PIPE = const(22)  # slide protection has only the pipe and the cells to work with
FILL_MS = const(23)  # time constants of the magnets
VENT_MS = const(24)
RAIL_GRIP_SUM = const(25)
EASED_AT = const(26)  # the record of a wagon whose brake is eased to show the train's speed, or 0
EASED_SHIFT = const(27)  # its grip is halved so many times
STALE_REPEATS = const(28)
LOW_AIR_MBAR = const(29)
OUT_FLAGS = const(30)
POSITION = const(31)
DROP = const(32)

# As configured.
WAGONS = const(33)  # 0 until then
BRAKED_WAGONS = const(34)
LIGHTEST_AT = const(35)  # the record of the lightest of those
MODE = const(36)
FLAGS = const(37)
PULLEY_RATIO = const(38)
PIPE_MBAR = const(39)
FULL_DROP_MBAR = const(40)
FULL_CYLINDER_MBAR = const(41)  # on the UIC brake, and 0 on Luyers'
MAGNET_ROUNDS = const(42)  # deadlines: for a cylinder under its magnets, under the pipe, and for the pipe
DISTRIBUTOR_ROUNDS = const(43)
PIPE_ROUNDS = const(44)

# The link and the cab.
RESUME_AT = const(45)  # the byte at which `serve` stopped
INTERRUPTED = const(46)  # readings came before the train did
INFORMED = const(47)  # readings have come
LINKED_PERIODS = const(48)  # 0 while they do not
STEADY_FRAMES = const(49)  # in a row, with none lost in either direction
SEQUENCE = const(50)
ECHO = const(51)
CAB = const(52)
PANEL_HANDLE = const(53)  # a board's own handle plus 1, or 0 for none
STATED_ADHESION = const(54)
ANSWERING = const(55)
PARTED_FRAMES = const(56)
OPEN_LINE_FRAMES = const(57)

# The train's motion. Speeds have 8 fractional bits.
SPEED_SOURCE = const(58)
FINE_SPEED = const(59)
SPEED_SLOPE = const(60)  # biased
REFERENCE_DRIFT = const(61)  # biased: the fall in a period that the brakes do not explain
WHEELS_GAINING = const(62)  # with no speedometer: the speed is rising as a wheel spins up
MEAN_RAIL_GRIP = const(63)
QUIET_PERIODS = const(64)
PROVED_PERIODS = const(65)
STANDING = const(66)

# The checks. Each runs once a round, and each wagon has its turn in a round.
TURN = const(67)
LEAST_DROP = const(68)  # that a wagon may be feeling
MOST_DROP = const(69)
CYLINDER_DEADLINE = const(70)
FROZEN_MARK = const(71)  # the first wheel's speed when the speedometer's reading last changed
FROZEN_ROUNDS = const(72)
LEAK_ROUNDS = const(73)
PIPE_MARK = const(74)
AIR_MARK = const(75)
FROZEN_PIPE_MARK = const(76)  # the pressure asked when the pipe's reading last changed
FROZEN_PIPE_ROUNDS = const(77)
FASTEST_WHEEL = const(78)  # these five are found once a round
MEAN_AIR_MBAR = const(79)
LEAST_AIR_MBAR = const(80)
SPENT_WAGONS = const(81)  # that have reported `air_low`
SHORT_WAGONS = const(82)  # that are short of air now

# The supervisor.
STATE = const(83)
DRIVERS_HANDLE = const(84)
HANDLE = const(85)  # in force
FORGIVEN = const(86)  # in this period
EASING_PERIODS = const(87)  # left, to prove a stand
RECHARGING_ROUNDS = const(88)  # left without progress, to prove the pipe or the air
RECHARGE_MARK = const(89)
TIGHT_ROUNDS = const(90)
HOLDING = const(91)
HOLD_WAIT_PERIODS = const(92)

# The brake.
AUTO_POSITION = const(93)
APPLIED_PERIODS = const(94)
FREE_PERIODS = const(95)
TIMED = const(96)  # the dead time has been measured
RUBBING_PERIODS = const(97)
FRICTION = const(98)  # of Luyers' shoes, in 2^-14
MEAN_HOLD_GRIP = const(99)
FAR_DROP = const(100)  # at the tail, smoothed, with 4 more bits
EASED_SPEED = const(101)  # the least since the distributors were eased
RAN_AWAY = const(102)  # so they are eased no more in this application
LOCKED_PERIODS = const(103)
SCOUT_PERIODS = const(104)

ROUND_PERIODS = const(8)

SPEEDOMETER_REPEATS = SPEEDOMETER + sensor.REPEATS
SPEEDOMETER_STRIKES = SPEEDOMETER + sensor.STRIKES
PIPE_REPEATS = PIPE + sensor.REPEATS
PIPE_STRIKES = PIPE + sensor.STRIKES
