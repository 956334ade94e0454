"""What is kept of one sensor, as offsets from its place in a record."""

from ..shim import const

READING = const(0)  # the last one in range, in counts of 0.02 km/h or in mbar
LAST_WORD = const(1)
WORD_BEFORE = const(2)
REPEATS = const(3)  # of the last word
STRIKES = const(4)  # they mount while it misbehaves, and lapse by one a reading
FAULT = const(5)  # the bit that it sets in its record's faults
WORDS = const(6)

SUSPECT = const(50)  # with more strikes than this, it is not believed
DISGRACED = const(80)  # the strikes after a fault, so that it is believed again after 30 sound readings
CONDEMNED = const(6050)  # the strikes of one that looks sound, but is contradicted: a minute's worth
FROZEN = const(1 << 14)  # the repeats of a sensor that is known to be stuck, until its word changes
