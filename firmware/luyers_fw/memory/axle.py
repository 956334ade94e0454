"""The record of an axle that has a dump valve."""

from ..units import number
from .record import Field
from .wheel import Wheel


class Axle(Wheel):
    passing = Field(number, "its valve is de-energised, and passes whatever its wagon's brake gives")
