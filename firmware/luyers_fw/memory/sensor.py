"""What is kept of one sensor."""

from ..units import ROUND_PERIODS, number
from .record import Field, Record

_SUSPECT = 50  # with more strikes than this, it is not believed
DISGRACED = _SUSPECT + 30  # after a fault, so that it is believed again after 30 sound readings
CONDEMNED = _SUSPECT + 6000  # a minute's worth, for one that looks sound but is contradicted
FROZEN = 1 << 14  # the repeats of a sensor that is known to be stuck, until its word changes


class Sensor(Record):
    reading = Field(number, "the last one in range, as a speed or a pressure")
    last_word = Field(number)
    word_before = Field(number)
    repeats = Field(number, "of the last word")
    strikes = Field(number, "they mount while it misbehaves, and lapse by one a reading")

    @property
    def is_sound(self) -> bool:
        return self.strikes <= _SUSPECT

    @property
    def is_lively(self) -> bool:
        """Whether its word has changed within a round."""
        return self.repeats < ROUND_PERIODS
