"""The train's record, which holds all that the controller knows."""

from ..protocol import MAX_WAGONS, MAX_WHEELS
from ..units import (
    ROUND_PERIODS,
    Unit,
    bar,
    coefficient,
    fine_kmh,
    fine_m_s2,
    full_drops,
    g,
    kmh,
    number,
    seconds,
    seconds_in_ms,
    seconds_in_rounds,
    slip_m_s2,
)
from .axle import Axle
from .record import Field, Record
from .sensor import Sensor
from .wagon import Wagon
from .wheel import Wheel

FINE_PER_DROP = 16
FINE_PER_DRIFT = 256
_LATELY, _FIRST_ECHOES = seconds(0.2), seconds(0.08)
drift_m_s2 = Unit("m/s²", FINE_PER_DRIFT * slip_m_s2.counts)


class Train(Record):
    # What the loops over the wagons read.
    faults = Field(number)
    wagon_count = Field(number, "0 until a train is configured")
    answering = Field(number, "how many wagons answer, from the front")
    axle_count = Field(number, "of those with dump valves")
    answering_axle_count = Field(number)
    turn = Field(number, "this period's place in the round")
    speed = Field(kmh)
    deep_speed = Field(kmh, "no rail grips best at a wheel that is slower")
    fall = Field(slip_m_s2, "how fast the train slows")
    min_pulse = Field(seconds_in_ms, "a shorter opening of a valve does nothing")
    demand_grip = Field(g)
    ceiling = Field(bar, "the most that a cylinder may be given")
    by_pipe = Field(number, "slide protection has only the pipe and the cells to work with")
    rail_moment = Field(number, "the sum of the wheels' rail grips, each times its mass")
    watched_mass = Field(number, "the sum of those masses")
    wandered = Field(number, "the sum of the slips forgiven, each times its wheel's mass")
    still_word = Field(number, "that a sound speed sensor may repeat for ever, or 0")
    stale_repeats = Field(number, "after so many, a sensor is stuck")
    low_air = Field(bar)
    out_flags = Field(number)
    position = Field(number)
    drop = Field(full_drops)
    speedometer = Sensor()
    pipe = Sensor()  # at the tail

    # As configured.
    braked_count = Field(number)
    parts_count = Field(number, "of the wagons that PARTS has told of")
    mode = Field(number)
    flags = Field(number)
    part_flags = Field(number)
    equipment = Field(number, "its kind, as `equipment.kinds` numbers them")
    pulley_ratio = Field(number)
    running_pressure = Field(bar, "of the pipe, with the brake released")
    full_drop = Field(bar)
    full_cylinder = Field(bar, "on the UIC brake")
    emptying_time = Field(seconds, "for slide protection to free a wheel, or 0 if the train has none")
    magnet_deadline = Field(seconds_in_rounds, "for a cylinder to follow its magnets")
    distributor_deadline = Field(seconds_in_rounds, "and to follow the pipe")
    dump_deadline = Field(seconds_in_rounds, "and to follow its dump valve")
    drop_rise = Field(full_drops, "that the slowest cylinder can follow in a round")
    drop_fall = Field(full_drops)
    quickest_rise = Field(full_drops, "and that the quickest can")
    quickest_fall = Field(full_drops)
    pipe_deadline = Field(seconds_in_rounds, "for the pipe to follow the regulator")

    # The link and the cab.
    period = Field(number, "of the controller's clock")
    interrupted = Field(number, "readings came before the train did")
    informed = Field(number, "readings have come")
    linked_for = Field(seconds, "0 while they do not")
    steady_for = Field(seconds, "with no frame lost in either direction")
    sequence = Field(number)
    echo = Field(number)
    cab = Field(number)
    panel_handle = Field(number, "a board's own handle plus 1, or 0 for none")
    stated_adhesion = Field(Unit("", 1000))
    axles_sequence = Field(number)
    axles_heard_left = Field(seconds, "until their readings are too old")
    parted_for = Field(seconds)
    line_open_for = Field(seconds)

    # The train's motion.
    speed_source = Field(number)
    fine_speed = Field(fine_kmh)
    acceleration = Field(fine_m_s2)
    drift = Field(drift_m_s2, "the part of its fall that the brakes do not explain")
    mean_rail_grip = Field(g)
    quiet_for = Field(seconds)
    doubt_left = Field(seconds, "for wheels that may have locked to show it")
    doubt_mark = Field(fine_kmh, "the fastest of them, when it last gained")
    doubt_unresolved = Field(number, "frames were lost while they were freed, so it is to be done again")
    run_in_left = Field(seconds, "to wait after that")
    proved_for = Field(seconds)
    standing = Field(number)

    # The checks, each of which runs once a round.
    least_drop = Field(full_drops, "that a wagon may be feeling")
    most_drop = Field(full_drops)
    cylinder_deadline = Field(seconds_in_rounds)
    brakeless_count = Field(number, "of wagons whose stuck valve keeps their brake off")
    frozen_mark = Field(kmh, "the first wheel's speed when the speedometer's reading last changed")
    frozen_for = Field(seconds_in_rounds)
    pipe_offset = Field(bar, "what its sensor reads too high")
    least_pipe = Field(bar, "that any wagon has, or 0 if that is unknown")
    leaking_for = Field(seconds_in_rounds)
    pipe_mark = Field(bar)
    pipe_has_risen = Field(number, "since it was last near the pressure asked")
    pipe_floor = Field(bar, "the least that was asked of late")
    floor_held_for = Field(seconds_in_rounds, "the tail has been near a higher pressure that is asked")
    sunk_for = Field(seconds_in_rounds)
    air_mark = Field(bar)
    frozen_pipe_mark = Field(bar, "the pressure asked when the pipe's reading last changed")
    frozen_air_mark = Field(bar, "at that time, what the reservoirs could fall to without drawing more")
    pipe_frozen_for = Field(seconds_in_rounds)
    fastest_wheel = Field(kmh)
    mean_air = Field(bar, "in the reservoirs")
    least_air = Field(bar)
    spent_count = Field(number, "of wagons that have reported `air_low`")
    short_count = Field(number, "of those that are short of air now")

    # The supervisor.
    state = Field(number)
    drivers_handle = Field(number)
    handle = Field(number, "in force")
    forgiven = Field(number, "in this period")
    easing_left = Field(seconds, "to prove a stand")
    recharging_left = Field(seconds_in_rounds, "without progress, to prove the pipe or the air")
    recharge_mark = Field(bar)
    tight_for = Field(seconds_in_rounds)
    holding = Field(number)
    moving_off_left = Field(seconds)

    # The brake.
    auto_position = Field(number)
    rubbed_for = Field(seconds)
    lagging_for = Field(seconds, "the pipe's tail, with the line cut")
    is_blind = Field(number, "no wheel can be protected")
    has_slow_valves = Field(number)
    friction = Field(coefficient, "of Luyers' shoes")
    mean_hold_grip = Field(g)
    far_drop = Field(Unit(full_drops.symbol, FINE_PER_DROP * full_drops.counts), "at the tail, smoothed")
    eased_for = Field(seconds, "the distributors, since the train last lost speed")
    eased_speed = Field(kmh, "the train's, at that time")
    ran_away = Field(number, "so they are eased no more in this application")
    is_eased = Field(number, "the pipe, because too many wheels slide")
    locked_for = Field(seconds)

    wagon_slots = [Wagon()] * MAX_WAGONS
    axle_slots = [Axle()] * MAX_WHEELS

    @property
    def wagons(self) -> list[Wagon]:
        return self.wagon_slots[: self.wagon_count]

    @property
    def answering_wagons(self) -> list[Wagon]:
        """Those ahead of any parting."""
        return self.wagon_slots[: self.answering]

    @property
    def wagons_in_turn(self) -> list[Wagon]:
        """Those whose slow work is done in this period, which keeps the step short."""
        return self.wagon_slots[self.turn : self.answering : ROUND_PERIODS]

    @property
    def axles(self) -> list[Axle]:
        return self.axle_slots[: self.axle_count]

    @property
    def answering_axles(self) -> list[Axle]:
        return self.axle_slots[: self.answering_axle_count]

    @property
    def axles_in_turn(self) -> list[Axle]:
        return self.axle_slots[self.turn : self.answering_axle_count : ROUND_PERIODS]

    @property
    def wheels(self) -> list[Wheel]:
        return [*self.wagons, *self.axles]

    @property
    def answering_wheels(self) -> list[Wheel]:
        """A wagon with dump valves is among them, but its own speed is never believed."""
        return [*self.answering_wagons, *self.answering_axles]

    @property
    def is_whole(self) -> bool:
        return self.answering == self.wagon_count

    @property
    def is_lossy(self) -> bool:
        """A frame has just been lost, and a valve's pulse with it."""
        return self.steady_for < _LATELY and self.steady_for < self.linked_for - _FIRST_ECHOES

    @property
    def tail_fall(self) -> int:
        """By how much the pipe's far end is under its running pressure."""
        return self.running_pressure + self.pipe_offset - self.pipe.reading

    def axles_of(self, wagon: Wagon) -> list[Axle]:
        return self.axle_slots[wagon.axles_before : wagon.axles_before + wagon.axle_count]

    def wagon(self, place: int) -> Wagon:
        return self.wagon_slots[place - 1]
