"""What the frames say. This is the one definition of the wire format; the host imports it.

A frame is a kind and a list of 14-bit words. The names below are indexes into that list, or values in it.
"""

from .shim import const

VERSION = const(1)
PERIOD_MS = const(10)
WORD_MASK = const(0x3FFF)  # sequence and period numbers wrap here
MAX_WAGONS = const(100)
MAX_WHEELS = const(100)  # that are controlled apart: a wagon's one, or each axle that has a dump valve

# Kinds. Requests are capitals and answers are not, so a port that echoes cannot command the controller.
HELLO = const(0x48)  # H
IDENTITY = const(0x69)  # i
PARTS = const(0x50)  # P, optional
CONFIGURE = const(0x43)  # C
VERDICT = const(0x76)  # v
EQUIP = const(0x45)  # E, optional
SENSORS = const(0x53)  # S
AIR = const(0x41)  # A, optional
AXLES = const(0x57)  # W, only on a train with dump valves
TICK = const(0x54)  # T
COMMANDS = const(0x63)  # c
NO_COMMANDS = const(0x6E)  # n, with the period: a controller that had no new readings may answer TICK so

# HELLO is one word, which IDENTITY repeats. The first two words of IDENTITY are the same in every version.
IDENTITY_NONCE = const(0)
IDENTITY_VERSION = const(1)
IDENTITY_RESET_CAUSE = const(2)
IDENTITY_HASH = const(3)
HASH_WORDS = const(4)

RESET_BY_POWER = const(0)
RESET_BY_COMMAND = const(1)
RESET_BY_WATCHDOG = const(2)

# PARTS comes just before CONFIGURE, and has no answer: the train, then each wagon from the front.
PARTS_FLAGS = const(0)
PARTS_MIN_PULSE_100US = const(1)  # a shorter opening of a valve does nothing
PARTS_DUMP_FILL_PERIODS = const(2)  # to 95 %
PARTS_DUMP_VENT_PERIODS = const(3)  # to 5 %
PARTS_WAGONS = const(4)
PART_TARE_10KG = const(0)  # these three are the true ones in every mode
PART_LOAD_100KG = const(1)
PART_ROTATING_10KG = const(2)
PART_FITTINGS = const(3)
PART_WORDS = const(4)

PARTS_NO_TRAIN_SPEED = const(1 << 0)  # there is no such sensor, so its word is 0 and that is no fault
PARTS_TOOTHED = const(1 << 1)  # speeds are timed between teeth: late at a crawl, and exactly 0 at rest
FITTED_AXLES_MASK = const(0x1F)  # how many axles have a dump valve: none, or all of them
FITTED_DISCS = const(1 << 5)  # EQUIP tells of its pads as composite blocks

# CONFIGURE: the train, then each wagon from the front.
CONFIG_MODE = const(0)
CONFIG_FLAGS = const(1)
CONFIG_PULLEY_RATIO = const(2)
CONFIG_PIPE_MBAR = const(3)
CONFIG_FILL_PERIODS = const(4)  # to 95 %
CONFIG_VENT_PERIODS = const(5)  # to 5 %
CONFIG_WAGONS = const(6)
WAGON_RATED_10KG = const(0)  # what its main reservoir alone brakes: the tare, on Luyers' brake
WAGON_ROTATING_10KG = const(1)
WAGON_CYLINDERS = const(2)  # 0 on an unbraked wagon
WAGON_CELLS = const(3)
WAGON_LOAD_100KG = const(4)  # its indicator now, since the readings in rotation take up to a second
WAGON_WORDS = const(5)
MAX_WORDS = const(CONFIG_WAGONS + MAX_WAGONS * WAGON_WORDS)

MODE_LUYERS = const(0)
MODE_ADAPTIVE = const(1)
MODE_CONVENTIONAL = const(2)

FLAG_ELECTRIC = const(1 << 0)
FLAG_REALTIME = const(1 << 1)
FLAG_PANEL_HANDLE = const(1 << 2)
FLAG_NOISY_READINGS = const(1 << 3)  # a healthy sensor never repeats itself for long

# EQUIP follows CONFIGURE on a train that has not Luyers' equipment. VERDICT answers it.
EQUIP_KIND = const(0)
EQUIP_FULL_DROP_MBAR = const(1)
EQUIP_FULL_CYLINDER_MBAR = const(2)
EQUIP_FILL_PERIODS = const(3)  # the distributor's, to 95 %
EQUIP_RELEASE_PERIODS = const(4)
EQUIP_WAGONS = const(5)
BLOCK_KIND = const(0)
BLOCK_COUNT = const(1)
BLOCK_FORCE_10N = const(2)  # on one block at full pressure
BLOCK_WORDS = const(3)

EQUIPMENT_UIC = const(1)
BLOCKS_CAST_IRON = const(0)
BLOCKS_COMPOSITE = const(1)

# VERDICT is one word.
ACCEPTED = const(0)
REFUSED = const(1)

# SENSORS: the train's speed and pipe, then each wagon's wheel speed and cylinder, all in pairs.
SENSORS_SEQUENCE = const(0)
SENSORS_ECHO = const(1)  # the period of the last COMMANDS that the host received
SENSORS_CAB = const(2)
SENSORS_ADHESION = const(3)  # in thousandths, as the driver states it; 0 if not stated
SENSORS_LOAD = const(4)  # of wagon (sequence mod wagons) + 1
SENSORS_PAIRS = const(5)

CAB_HANDLE_MASK = const(0x1F)
CAB_ACKNOWLEDGE = const(1 << 5)
CAB_LINE_WHOLE = const(1 << 6)  # the electric line's loop closes at the last wagon
CAB_ANSWERING_SHIFT = const(7)  # how many wagons answer, from the front

POSITIONS = const(17)
HANDLE_AUTO = const(18)
HANDLE_EMERGENCY = const(19)

# As in a 4 to 20 mA loop, a reading of nothing is not 0, so a dead sensor differs from a locked wheel.
LIVE_ZERO = const(1000)
COUNTS_PER_KMH = const(50)
COUNTS_PER_BAR = const(1000)
ATMOSPHERE_MBAR = const(981)  # 1 at
LOAD_ALIVE_BITS = const(3)  # a counter under the load, which is in steps of 100 kg

# AIR comes just before SENSORS, with one wagon's reservoir.
AIR_WAGON = const(0)
AIR_RESERVOIR = const(1)
AIR_WORDS = const(2)

# AXLES comes between AIR and SENSORS: a speed and a cylinder for each axle that has a dump valve.
AXLES_SEQUENCE = const(0)  # of the SENSORS that follows
AXLES_PAIRS = const(1)

# TICK is one word, the period: it counts from 0 after CONFIGURE. COMMANDS answers it.
COMMANDS_PERIOD = const(0)
COMMANDS_SEQUENCE = const(1)  # of the last SENSORS taken
COMMANDS_STATE = const(2)
COMMANDS_FLAGS = const(3)
COMMANDS_POSITION = const(4)
COMMANDS_DROP = const(5)
COMMANDS_FAULTS = const(6)
COMMANDS_ANSWERING = const(7)
COMMANDS_WAGONS = const(8)

STATE_UNCONFIGURED = const(0)
STATE_STARTING = const(1)
STATE_RUNNING = const(2)
STATE_DEGRADED = const(3)
STATE_EMERGENCY = const(4)
STATES = ("unconfigured", "starting", "running", "degraded", "emergency")

OUT_CHARGE = const(1 << 0)  # without it the pipe is vented
OUT_MAGNETS = const(1 << 1)  # the wagons' settings are magnet pulses, not cells
LIMIT_CELLS = const(1 << 2)  # not a fault: a wagon has too few cells for its share
LIMIT_SLIDE = const(1 << 3)  # not a fault: slide protection is easing a brake

FULL_DROP = const(2048)  # a full application: 1 at, or what EQUIP says

# A wagon's word is its fault mask above its setting. So is an axle's: those follow the wagons', from a
# controller that works the dump valves, and an axle's setting is a pulse in which to apply is to pass.
SETTING_BITS = const(7)
MAGNETS_SHUT = const(10)  # the setting is this, plus tenths of a period to apply or less tenths to release
