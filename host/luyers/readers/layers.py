"""A line, and how several that each tell a part of it are laid over each other."""

import math
from bisect import bisect_right
from dataclasses import dataclass, field

from luyers.errors import InputError
from luyers.readers.notes import note
from luyers.scenario.track import Section


@dataclass(frozen=True)
class Line:
    sections: list[Section]
    end_m: float | None
    assumptions: list[str] = field(default_factory=list)
    falls_from_m: float | None = None  # the first position, where they fall and are measured from it
    has_gaps: bool = False  # so it says nothing of what lies outside its ranges either


def laid_over(layers: list[Line], origin: str) -> Line:
    """Each holds from its first row to its end. The lowest speed limit counts, and else the last layer."""
    firsts_m = [layer.falls_from_m for layer in layers if layer.falls_from_m is not None]
    if 0 < len(firsts_m) < len(layers):
        raise InputError(f"{origin}: the positions fall in one layer and rise in another; list all one way")
    starts_m, ends_m = [], []
    for layer in layers:
        shift_m = max(firsts_m, default=0) - (layer.falls_from_m or 0)
        starts_m.append([round(section.start_m + shift_m, 6) for section in layer.sections])
        ends_m.append(math.inf if layer.end_m is None else round(layer.end_m + shift_m, 6))
    places_m = sorted(set(ends_m).union(*starts_m) - {math.inf})
    end_m = (
        places_m.pop() if places_m[-1] in ends_m and all(own[-1] < places_m[-1] for own in starts_m) else None
    )
    sections = []
    for place_m in places_m:
        values: dict[str, float] = {}
        for layer, own_m, own_end_m in zip(layers, starts_m, ends_m, strict=True):
            if own_m[0] <= place_m < own_end_m:
                section = layer.sections[bisect_right(own_m, place_m) - 1]
                for key, value in section.model_dump(exclude={"start_m"}, exclude_none=True).items():
                    if key == "speed_limit_kmh":
                        value = min(value, values.get(key, value))
                    elif values.get(key, value) != value:
                        note(f"Where two layers of the line give a {key}, that of the later one counts.")
                    values[key] = value
        sections.append(Section(start_m=place_m, **values))
    return Line(sections, end_m, has_gaps=any(layer.has_gaps for layer in layers))
