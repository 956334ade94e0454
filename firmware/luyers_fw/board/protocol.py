"""What a board adds to the core's protocol: the longest pause, restarting, and measuring its steps."""

from ..shim import const

LOCKSTEP_LEASE_PERIODS = const(200)  # the host may pause for this long before the pins drop

REBOOT = const(0x52)  # R, one word of any value. It has no answer.
MEASURE = const(0x4D)  # M, one word of any value
FIGURES = const(0x66)  # f

# FIGURES is a list of 28-bit numbers, each as two words with the high one first.
# It covers the time since the last MEASURE or CONFIGURE.
WORD_BITS = const(14)
FIGURES_ALLOCATED_BYTES = const(0)
FIGURES_FREE_BYTES = const(1)
FIGURES_STEPS_US = const(2)  # from the first byte read to the last byte written
MAX_TIMED_STEPS = const(250)  # later steps are left out
