"""What the frames say. This is the one definition of the wire format; the host imports it.

A frame is a kind and a list of 14-bit words. The names below are indexes into that list, or values in it.
"""

VERSION = 1
PERIOD_MS = 10
WORD_MASK = 0x3FFF  # sequence and period numbers wrap here
MAX_WAGONS = 100
MAX_WHEELS = 100  # that are controlled apart: a wagon's one, or each axle that has a dump valve

# Kinds. Requests are capitals and answers are not, so a port that echoes cannot command the controller.
HELLO = 0x48  # H
IDENTITY = 0x69  # i
PARTS = 0x50  # P, optional
CONFIGURE = 0x43  # C
VERDICT = 0x76  # v
EQUIP = 0x45  # E, optional
SENSORS = 0x53  # S
AIR = 0x41  # A, optional
AXLES = 0x57  # W, only on a train with dump valves
TICK = 0x54  # T
COMMANDS = 0x63  # c
NO_COMMANDS = 0x6E  # n, with the period: a controller that had no new readings may answer TICK so

# HELLO is one word, which IDENTITY repeats. The first two words of IDENTITY are the same in every version.
IDENTITY_NONCE = 0
IDENTITY_VERSION = 1
IDENTITY_RESET_CAUSE = 2
IDENTITY_HASH = 3
HASH_WORDS = 4

RESET_BY_POWER = 0
RESET_BY_COMMAND = 1
RESET_BY_WATCHDOG = 2

# PARTS comes just before CONFIGURE, and has no answer: the train, then each wagon from the front.
PARTS_FLAGS = 0
PARTS_MIN_PULSE_100US = 1  # a shorter opening of a valve does nothing
PARTS_DUMP_FILL_PERIODS = 2  # to 95 %
PARTS_DUMP_VENT_PERIODS = 3  # to 5 %
PARTS_WAGONS = 4
PART_TARE_10KG = 0  # these three are the true ones in every mode
PART_LOAD_100KG = 1
PART_ROTATING_10KG = 2
PART_FITTINGS = 3
PART_WORDS = 4

PARTS_NO_TRAIN_SPEED = 1 << 0  # there is no such sensor, so its word is 0 and that is no fault
PARTS_TOOTHED = 1 << 1  # speeds are timed between teeth: late at a crawl, and exactly 0 at rest
PARTS_MIXED_REGIMES = 1 << 2  # some distributors are far quicker than EQUIP says
FITTED_AXLES_MASK = 0x1F  # how many axles have a dump valve: none, or all of them
FITTED_DISCS = 1 << 5  # EQUIP tells of its pads as composite blocks

# CONFIGURE: the train, then each wagon from the front.
CONFIG_MODE = 0
CONFIG_FLAGS = 1
CONFIG_PULLEY_RATIO = 2
CONFIG_PIPE_MBAR = 3
CONFIG_FILL_PERIODS = 4  # to 95 %
CONFIG_VENT_PERIODS = 5  # to 5 %
CONFIG_WAGONS = 6
WAGON_RATED_10KG = 0  # what its main reservoir alone brakes: the tare, on Luyers' brake
WAGON_ROTATING_10KG = 1
WAGON_CYLINDERS = 2  # 0 on an unbraked wagon
WAGON_CELLS = 3
WAGON_LOAD_100KG = 4  # its indicator now, since the readings in rotation take up to a second
WAGON_WORDS = 5
MAX_WORDS = CONFIG_WAGONS + MAX_WAGONS * WAGON_WORDS

MODE_LUYERS = 0
MODE_ADAPTIVE = 1
MODE_CONVENTIONAL = 2

FLAG_ELECTRIC = 1 << 0
FLAG_REALTIME = 1 << 1
FLAG_PANEL_HANDLE = 1 << 2
FLAG_NOISY_READINGS = 1 << 3  # a healthy sensor never repeats itself for long

# EQUIP follows CONFIGURE on a train that has not Luyers' equipment. VERDICT answers it.
EQUIP_KIND = 0
EQUIP_FULL_DROP_MBAR = 1
EQUIP_FULL_CYLINDER_MBAR = 2
EQUIP_FILL_PERIODS = 3  # the distributor's, to 95 %
EQUIP_RELEASE_PERIODS = 4
EQUIP_WAGONS = 5
BLOCK_KIND = 0
BLOCK_COUNT = 1
BLOCK_FORCE_10N = 2  # on one block at full pressure
BLOCK_WORDS = 3

EQUIPMENT_UIC = 1  # Luyers' is 0, and needs no EQUIP
BLOCKS_CAST_IRON = 0
BLOCKS_COMPOSITE = 1

# VERDICT is one word.
ACCEPTED = 0
REFUSED = 1

# SENSORS: the train's speed and pipe, then each wagon's wheel speed and cylinder, all in pairs.
SENSORS_SEQUENCE = 0
SENSORS_ECHO = 1  # the period of the last COMMANDS that the host received
SENSORS_CAB = 2
SENSORS_ADHESION = 3  # in thousandths, as the driver states it; 0 if not stated
SENSORS_LOAD = 4  # of wagon (sequence mod wagons) + 1
SENSORS_PAIRS = 5

CAB_HANDLE_MASK = 0x1F
CAB_ACKNOWLEDGE = 1 << 5
CAB_LINE_WHOLE = 1 << 6  # the electric line's loop closes at the last wagon
CAB_ANSWERING_SHIFT = 7  # how many wagons answer, from the front

POSITIONS = 17
HANDLE_AUTO = 18
HANDLE_EMERGENCY = 19

# As in a 4 to 20 mA loop, a reading of nothing is not 0, so a dead sensor differs from a locked wheel.
LIVE_ZERO = 1000
COUNTS_PER_KMH = 50
COUNTS_PER_BAR = 1000
ATMOSPHERE_MBAR = 981  # 1 at
LOAD_ALIVE_BITS = 3  # a counter under the load, which is in steps of 100 kg

# AIR comes just before SENSORS, with one wagon's reservoir.
AIR_WAGON = 0
AIR_RESERVOIR = 1
AIR_WORDS = 2

# AXLES comes between AIR and SENSORS: a speed and a cylinder for each axle that has a dump valve.
AXLES_SEQUENCE = 0  # of the SENSORS that follows
AXLES_PAIRS = 1

# TICK is one word, the period: it counts from 0 after CONFIGURE. COMMANDS answers it.
COMMANDS_PERIOD = 0
COMMANDS_SEQUENCE = 1  # of the last SENSORS taken
COMMANDS_STATE = 2
COMMANDS_FLAGS = 3
COMMANDS_POSITION = 4
COMMANDS_DROP = 5
COMMANDS_FAULTS = 6
COMMANDS_ANSWERING = 7
COMMANDS_WAGONS = 8

STATE_UNCONFIGURED = 0
STATE_STARTING = 1
STATE_RUNNING = 2
STATE_DEGRADED = 3
STATE_EMERGENCY = 4
STATES = ("unconfigured", "starting", "running", "degraded", "emergency")

OUT_CHARGE = 1 << 0  # without it the pipe is vented
OUT_MAGNETS = 1 << 1  # the wagons' settings are magnet pulses, not cells
LIMIT_CELLS = 1 << 2  # not a fault: a wagon has too few cells for its share
LIMIT_SLIDE = 1 << 3  # not a fault: slide protection is easing a brake
LIMIT_VALVES = 1 << 4  # not a fault: a valve is too slow for slide protection to keep its wheel near the peak

FULL_DROP = 2048  # a full application: 1 at, or what EQUIP says

# A wagon's word is its fault mask above its setting. So is an axle's: those follow the wagons', from a
# controller that works the dump valves, and an axle's setting is a pulse in which to apply is to pass.
SETTING_BITS = 7
MAGNETS_SHUT = 10  # the setting is this, plus tenths of a period to apply or less tenths to release
