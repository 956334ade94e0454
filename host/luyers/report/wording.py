"""A scenario and its figures in plain words, for reports and the terminal."""

from luyers.scenario.events import FAULT_KEYS, Event
from luyers.scenario.model import Scenario
from luyers.verdict.figures import NO_VALUE
from luyers.verdict.summary import ReportedFault, Summary


def quantity(value: float | None, unit: str, places: int = 1) -> str:
    return NO_VALUE if value is None else f"{value:,.{places}f} {unit}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def describe_start(scenario: Scenario) -> str:
    consist, stretch = scenario.consist, scenario.track.stretch_at(scenario.start_m)
    train, mass_t = counted(len(consist), "wagon"), sum(wagon.gross_t for wagon in consist)
    if scenario.locomotive:
        train, mass_t = f"A locomotive and {train}", mass_t + scenario.locomotive.mass_t
    gradient = stretch.gradient_permille
    slope = f"{'climbing' if gradient > 0 else 'falling'} {abs(gradient):g} ‰" if gradient else "level"
    rail = f"{slope}, adhesion {stretch.adhesion:g}"
    if len(scenario.track.sections) > 1:
        rail = f"at the start: {rail}"
    return f"{train}, {mass_t:,.0f} t · from {scenario.start.speed_kmh:g} km/h · {rail}"


def describe_actions(event: Event) -> list[tuple[str, str]]:
    """What an event does: the kind of each action, and its details."""
    actions = [
        (key.replace("_", " "), f"to {value}")
        for key in ("handle", "throttle", "adhesion", "peak_slip", "drag")
        if (value := getattr(event, key)) is not None
    ]
    if event.acknowledge:
        actions.append(("acknowledge", ""))
    if event.fault:
        settings = event.model_dump(include=FAULT_KEYS[event.fault], exclude_none=True)
        details = ", ".join(f"{key} {value}" for key, value in settings.items())
        actions.append((event.fault.replace("_", " "), details))
    return actions


def describe_fault(fault: ReportedFault) -> tuple[str, str]:
    return fault.code.replace("_", " "), fault.place


def fault_kinds(summary: Summary) -> str:
    return ", ".join(dict.fromkeys(describe_fault(fault)[0] for fault in summary.faults))
