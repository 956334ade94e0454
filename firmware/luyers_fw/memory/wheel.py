"""A *controlled wheel*: what slide protection works on, with a speed, a cylinder and a valve of its own.

It is all the wheels of an ordinary wagon together, or one axle of a coach that has dump valves.
"""

from ..faults import VALVE_STUCK
from ..protocol import LIVE_ZERO
from ..units import (
    FINE_PER_PRESSURE,
    bar,
    bar_per_g,
    fine_bar,
    fine_g,
    g,
    kmh,
    number,
    per_second,
    seconds,
    seconds_in_ms,
    seconds_in_rounds,
    share,
    slip_kmh,
    slip_m_s2,
    tonnes,
)
from .record import Field, Record
from .sensor import Sensor


class Wheel(Record):
    faults = Field(number)
    speed = Sensor()
    cylinder = Sensor()

    # What is estimated in each period.
    reference = Field(slip_kmh, "the speed that the wheel would have if it kept its hold on the rail")
    slip = Field(slip_kmh, "how much slower than that it turns")
    trend = Field(slip_m_s2, "how fast the slip grows")
    brake_grip = Field(g, "what the cylinder asks of the rail now")
    lag = Field(g, "how far the lagged grip is behind that, summed over time")
    lagged_grip = Field(g, "the brake's grip, as late as the trend is")
    rail_grip = Field(g, "what the rail gives now")
    slip_gain = Field(share, "of the filters")
    trend_gain = Field(share)
    inertia = Field(number, "the grip that adds 256 to the slip in a period")
    pressure_per_g = Field(bar_per_g)

    # Slide protection.
    best_grip = Field(g, "the most that the rail has given of late")
    hold_grip = Field(fine_g, "what to ask while the wheel holds")
    asked_grip = Field(g, "what is asked now")
    growth = Field(per_second, "of the held grip")
    margin = Field(slip_kmh, "the slip at which it slides")
    sliding_for = Field(seconds)

    # Its valve.
    expected = Field(fine_bar, "the pressure once the openings already ordered have acted")
    wanted = Field(bar, "by the valve; or by the pipe, what a full application would give")
    rested_for = Field(seconds)
    setting = Field(number, "its valve's opening, or a wagon's cells")
    zero = Field(fine_bar, "what its empty cylinder reads")
    supply = Field(bar, "the pressure from which the valve fills it")
    owed = Field(seconds_in_ms, "of the shortest pulse, from the last period; under 0 to vent")
    fill_constant = Field(seconds_in_ms, "the valve's time constants")
    vent_constant = Field(seconds_in_ms)
    delay = Field(seconds, "from an opening to its first sign in the readings")
    timed_for = Field(seconds, "since the opening by which that is being measured; under 0 once it is known")
    timing_mark = Field(bar, "the reading at that opening")

    # What changes slowly, or only in a slide.
    place = Field(number, "of its wagon, from 1 at the front")
    is_axle = Field(number)
    proves_stand = Field(number, "it is the one to be freed for that")
    moved_mass = Field(tonnes, "that it brakes, with what rotates")
    noise = Field(slip_kmh, "of its speed")
    guarded = Field(number, "slide protection may ease its brake")
    limit_grip = Field(g, "just under the peak, or 0 while that is unknown")
    thrift = Field(share, "by which the limit is lowered to save air")
    calm_for = Field(seconds_in_rounds, "since the last slide")
    best_slip = Field(slip_kmh, "by which the reference lags the train: where the rail gives most")
    past_peak = Field(number, "the rail has given less in this slide")
    regained_grip = Field(g, "the most that it has given since the wheel began to come back")
    has_gained = Field(number, "the wheel has clearly sped up in it")
    lost = Field(g, "how much less than its best the rail has given in this slide, summed over the periods")
    steady_for = Field(seconds, "the slip has hardly changed in a slide")

    # The checks.
    speed_astray_for = Field(seconds_in_rounds)
    speed_mark = Field(kmh, "its speed as it went astray")
    frozen_mark = Field(kmh, "the train's speed when its own reading last changed")
    cylinder_astray_for = Field(seconds_in_rounds)
    astray_side = Field(number)
    released_for = Field(
        seconds_in_rounds, "its brake has been off; on a wagon, while the wheel gained nothing"
    )

    @property
    def pressure(self) -> int:
        """As its cylinder's sensor has it, less that sensor's offset, in `fine_bar`."""
        return (self.cylinder.last_word - LIVE_ZERO) * FINE_PER_PRESSURE - self.zero

    def has_read_pressure(self, lately: int) -> bool:
        """A reading that stays the same for longer may be stuck, unless it is the valve that is."""
        return self.cylinder.is_sound and (self.cylinder.repeats < lately or self.faults & VALVE_STUCK != 0)
