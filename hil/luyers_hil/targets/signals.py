"""Signals: a controller's own variables, which a target may supply for the trace."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    import numpy as np

# It gives the names of the columns, and a row of them for each period that has passed since its last call.
# A period with no new row has NaN. Columns may be added at the end, and are never removed.
SignalReader = Callable[[], tuple[Sequence[str], "np.typing.NDArray[np.float64]"]]


def signal_columns(
    name: str, per: Literal["wagon", "axle"] | None, wagons: int, axle_wagon: Sequence[int]
) -> list[str]:
    """Such as `signal.gain`, `signal.slip.w1` or `signal.slip.w1.a2`. `axle_wagon` counts from 0."""
    if per == "wagon":
        return [f"signal.{name}.w{wagon + 1}" for wagon in range(wagons)]
    if per == "axle":
        return [
            f"signal.{name}.w{wagon + 1}.a{axle - axle_wagon.index(wagon) + 1}"
            for axle, wagon in enumerate(axle_wagon)
        ]
    return [f"signal.{name}"]
