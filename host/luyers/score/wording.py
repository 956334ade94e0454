"""A judged run in a line of text, and as a scenario file."""

from pathlib import Path

from luyers.files.outputs import replacing
from luyers.readers.scenarios import dump_scenario
from luyers.report.wording import counted, describe_actions
from luyers.scenario.model import Scenario
from luyers.score.judging import Judged
from luyers.score.trial import fault_of, start_s


def describe_run(scenario: Scenario) -> str:
    brake, fault = scenario.brake, fault_of(scenario)
    handles = " > ".join(str(event.handle) for event in scenario.events if event.handle is not None)
    parts = [
        counted(len(scenario.consist), "wagon"),
        brake.mode + " pneumatic" * (brake.transmission == "pneumatic"),
        f"{scenario.start.speed_kmh:.0f} km/h",
        f"{scenario.track.gradient_permille:g} per mille",
        f"handle {handles}",
    ]
    if fault:
        kind, details = describe_actions(fault)[-1]
        parts.append(f"{kind} at {start_s(fault):g} s" + f" ({details})" * bool(details))
    return ", ".join(parts)


def save_scenario(judged: Judged, path: Path) -> None:
    """Its name says what went wrong."""
    broken = "; ".join(f"promise {number}: {seen}" for number, seen in judged.broken.items())
    name = f"Seed {judged.scenario.seed}, {broken or f'efficiency {judged.summary.efficiency or 0:.3f}'}"
    with replacing(path) as draft:
        draft.write_text(dump_scenario(judged.scenario.model_copy(update={"name": name})), encoding="utf-8")
