"""A figure from a historical source, beside what this model computes for it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    name: str
    unit: str
    source: float
    computed: float
