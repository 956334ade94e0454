"""A wagon's record. A *slip* is how much slower its wheel turns than the train runs."""

from ..units import (
    Unit,
    bar,
    bar_per_g,
    fine_bar,
    fine_g,
    g,
    kgf,
    kmh,
    kn,
    load_tonnes,
    number,
    seconds,
    seconds_in_rounds,
    share,
    slip_kmh,
    slip_m_s2,
    tonnes,
)
from .record import Field, Record, fields
from .sensor import Sensor

HISTORY_PERIODS = 32
size_share = Unit("", 65_536)
slip_share = Unit("", 4096)
growth_per_period = Unit("", 262_144)

_MASS_PER_LOAD = tonnes(1) // load_tonnes(1)


class Wagon(Record):
    faults = Field(number)
    wheel = Sensor()
    cylinder = Sensor()

    # What is estimated or commanded in each period.
    slip = Field(slip_kmh)
    trend = Field(slip_m_s2, "the slip's change")
    brake_grip = Field(g, "what the cylinder gives now")
    lag = Field(g, "how far the lagged grip is behind that, summed over time")
    lagged_grip = Field(g, "the brake's grip, as late as the trend is")
    rail_grip = Field(g, "what the rail gives now")
    best_grip = Field(g, "the most that the rail has given of late")
    best_slip = Field(slip_kmh, "the slip at which it did")
    hold_grip = Field(fine_g, "what to ask while the wheel holds")
    asked_grip = Field(g, "the deceleration that the brake is to ask of the rail")
    sliding_for = Field(seconds)
    wanted = Field(bar, "by the magnets; or by the pipe, what a full application would give")
    setting = Field(number, "its cells, or its magnets' pulse")
    model = Field(fine_bar, "of its valves; only its differences count, so it wraps")
    model_error = Field(fine_bar)
    ahead = Field(fine_bar, "the pressure once the pulses already sent have acted")
    pressure_per_g = Field(bar_per_g)
    slip_gain = Field(share, "of its filters")
    trend_gain = Field(share)
    inertia = Field(number, "the grip that adds 256 to the slip in a period")
    free_slip = Field(slip_kmh, "what to add to its slip for the size of its wheel, at this speed")

    # As configured.
    place = Field(number, "from 1 at the front")
    cylinders = Field(number, "0 on an unbraked wagon")
    cells = Field(number)
    rated_mass = Field(tonnes, "what its main reservoir alone brakes")
    rotating_mass = Field(tonnes)
    load = Field(load_tonnes)
    block_kind = Field(number)
    blocks = Field(number)
    block_force = Field(kn, "on one block at full pressure")

    # What is learnt of it.
    supply = Field(bar, "in its reservoir, as measured or else as assumed")
    size_error = Field(size_share, "how much too high its wheel reads")
    noise = Field(slip_kmh, "of its wheel's speed")
    share_force = Field(kgf, "the shoe force that the load valve is to give, with what its cylinders lose")

    # The search for the peak of adhesion.
    limit_grip = Field(g, "just under the peak, or 0 while that is unknown")
    growth = Field(growth_per_period, "of the held grip")
    calm_for = Field(seconds_in_rounds, "since the last slide")
    recent_slip = Field(slip_kmh)
    usual_slip = Field(slip_share, "at the limit, as a share of the speed")
    margin = Field(slip_kmh, "the slip over its best at which it slides")
    spare_air = Field(share, "of plenty")
    guarded = Field(number, "slide protection may ease its brake")
    past_peak = Field(number, "the rail has given less in this slide")
    regained_grip = Field(g, "the most that it has given since the wheel began to come back")

    # The checks.
    reservoir = Sensor()
    load_word = Field(number)
    load_strikes = Field(number)
    silent_air = Field(number, "its reservoir's last word was 0")
    wheel_astray_for = Field(seconds_in_rounds)
    wheel_mark = Field(kmh, "its speed as it went astray")
    cylinder_astray_for = Field(seconds_in_rounds)
    reservoir_mark = Field(bar, "its pressure when the cylinder's reading last changed")
    released_for = Field(seconds_in_rounds)

    history = fields(HISTORY_PERIODS, fine_bar, "of the model, a word a period")

    @property
    def mass(self) -> int:
        return self.rated_mass + _MASS_PER_LOAD * self.load
