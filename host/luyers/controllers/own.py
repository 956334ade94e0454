"""What the targets of users' controllers have in common: a file's hash, parameters and signals."""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from numbers import Real

from luyers.errors import InputError
from luyers_hil.targets import Target
from luyers_hil.targets.signals import SignalReader

Params = Mapping[str, float]


class OwnTarget(Target):
    """`parameters` has the controller's own value of each, and `params` those that take their place."""

    def __init__(self, name: str, file_sha256: str | None, parameters: Params, notes: Sequence[str]) -> None:
        self.name, self._file_sha256, self.parameters = name, file_sha256, parameters
        self._own_notes = tuple(notes)
        self.params: Params = {}

    @property
    def notes(self) -> tuple[str, ...]:  # type: ignore[override]
        listed = ", ".join(f"{name} = {value:.15g}" for name, value in self.params.items())
        return (*self._own_notes, f"{self.name} ran with {listed}") if listed else self._own_notes

    @property
    def build(self) -> str | None:
        return self._file_sha256

    def watch_signals(self, fields: Sequence[str]) -> SignalReader:
        if fields:
            raise InputError(
                f"{self.name}: {fields[0]} cannot be asked for, since it is not our firmware; "
                "the trace has every signal that it gives"
            )
        return self._signal_reader()

    @abstractmethod
    def _signal_reader(self) -> SignalReader: ...


def parameters_of(target: Target) -> Params:
    """Each with the value that the controller itself gives it. Firmware has none."""
    return target.parameters if isinstance(target, OwnTarget) else {}


def set_params(target: Target, params: Params) -> None:
    """From its next start, the controller has these values, and its own for the other parameters."""
    share_params([target], params)


def share_params(targets: Sequence[Target], params: Params) -> list[Params]:
    """Set in each target those that it has, and return them. One that no target has is refused."""
    known = [parameters_of(target) for target in targets]
    for name, value in params.items():
        if not any(name in names for names in known):
            listed = "; ".join(
                f"{target.name} has {', '.join(names) or 'none'}"
                for target, names in zip(targets, known, strict=True)
            )
            raise InputError(f"there is no parameter {name!r}; {listed}")
        if not isinstance(value, Real) or not math.isfinite(value):
            raise InputError(f"the parameter {name} cannot be {value!r}; give a finite number")
    shares: list[Params] = [
        {name: float(params[name]) for name in params if name in names} for names in known
    ]
    for target, share in zip(targets, shares, strict=True):
        if isinstance(target, OwnTarget):
            target.params = share
    return shares
