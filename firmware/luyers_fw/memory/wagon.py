"""A wagon's record."""

from ..units import bar, kgf, kmh, kn, load_tonnes, number, seconds_in_rounds, tonnes
from .record import Field
from .sensor import Sensor
from .wheel import Wheel

_MASS_PER_LOAD = tonnes(1) // load_tonnes(1)


class Wagon(Wheel):
    # As configured.
    axle_count = Field(number, "of those with dump valves, which are then controlled in its place")
    axles_before = Field(number, "on the wagons ahead of it")
    has_discs = Field(number)
    cylinders = Field(number, "0 on an unbraked wagon")
    cells = Field(number)
    rated_mass = Field(tonnes, "what its main reservoir alone brakes")
    rotating_mass = Field(tonnes)
    load = Field(load_tonnes)
    block_kind = Field(number)
    blocks = Field(number)
    block_force = Field(kn, "on one block at full pressure")

    share_force = Field(kgf, "the shoe force that the load valve is to give, with what its cylinders lose")

    # The checks.
    release_mark = Field(kmh, "its wheel's speed when that last gained with the brake off")
    reservoir = Sensor()
    reservoir_mark = Field(bar, "its pressure when the cylinder's reading last changed")
    reservoir_word = Field(number, "as last checked")
    reservoir_frozen_for = Field(seconds_in_rounds)
    filling_mark = Field(bar, "its cylinder's reading at the last check")
    unseen_filling = Field(bar, "of its cylinder, since the reservoir's reading last changed")
    silent_air = Field(number, "its reservoir's last word was 0")
    load_word = Field(number)
    load_strikes = Field(number)

    @property
    def mass(self) -> int:
        return self.rated_mass + _MASS_PER_LOAD * self.load
