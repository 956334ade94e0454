"""The keys of a wagon's blocks or pads under today's brake, and what follows from them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from luyers.railway import uic
from luyers.scenario.table import Table

Force = Annotated[float, Field(ge=0.1, le=max(uic.MAX_BLOCK_KN.values()))]
Weight = Annotated[float, Field(ge=0.5, le=300)]
TrialOf = Callable[[float], uic.Trial]  # of a vehicle at this mass
DEFAULT_BLOCKS: uic.Blocks = "Bgu"


@dataclass(frozen=True)
class BlockBrake:
    """A vehicle's blocks or pads, as its load device has set them."""

    blocks: uic.Lining
    count: int
    force_kn: float  # on one block, at the full cylinder pressure
    trial: uic.Trial

    @property
    def mass_t(self) -> float:
        return self.trial.mass_t

    @property
    def braked_weight_t(self) -> float:
        return uic.braked_weight_t(self.blocks, self.count, self.force_kn, self.trial)


class BlockKeys(Table):
    blocks: uic.Blocks | None = None
    block_count: int | None = Field(default=None, ge=1, le=128)
    block_force_kn: Force | None = None
    braked_weight_t: Weight | None = None
    empty_block_force_kn: Force | None = None
    empty_braked_weight_t: Weight | None = None
    changeover_t: float | None = Field(default=None, gt=0)  # the gross mass from which it counts as loaded
    regime: uic.Regime | None = None
    disc_brake: bool = False
    axle_valves: bool = False

    @property
    def block_keys(self) -> list[str]:
        """Those that are given."""
        return [key for key in BlockKeys.model_fields if getattr(self, key)]

    @property
    def is_rated(self) -> bool:
        return bool(self.block_force_kn or self.braked_weight_t)

    def _set_blocks(
        self, axles: int, tare_t: float, capacity_t: float, load_t: float, trial_of: TrialOf
    ) -> BlockBrake:
        blocks, count, mass_t = *self._kind_and_count(axles), tare_t + load_t
        empty, trial = trial_of(tare_t), trial_of(mass_t)
        empty_kn, empty_t = self.empty_block_force_kn, self.empty_braked_weight_t
        if not (empty_kn or empty_t):
            loaded_share = 1.0
        elif self.changeover_t:
            loaded_share = float(round(mass_t, 6) >= self.changeover_t)
        else:
            loaded_share = load_t / capacity_t if capacity_t else 1.0

        # Between empty and loaded, whichever of the two quantities the wagon states follows the load.
        if self.block_force_kn:
            empty_kn = uic.block_force_kn(blocks, count, empty_t, empty) if empty_t else empty_kn or 0.0
            force_kn = empty_kn + loaded_share * (self.block_force_kn - empty_kn)
        else:
            empty_t = uic.braked_weight_t(blocks, count, empty_kn, empty) if empty_kn else empty_t or 0.0
            loaded_t = self.braked_weight_t or mass_t * uic.ASSUMED_BRAKED_PERCENT / 100
            force_kn = uic.block_force_kn(blocks, count, empty_t + loaded_share * (loaded_t - empty_t), trial)
        return BlockBrake(blocks, count, force_kn, trial)

    def _check_blocks(self, axles: int, tare_t: float, capacity_t: float, trial_of: TrialOf) -> None:
        if self.disc_brake and self.blocks:
            raise ValueError("blocks: a disc brake has pads in their place; remove one of the two keys")
        full_t = tare_t + capacity_t
        loaded_kn = self._checked_force_kn("", axles, trial_of(full_t))
        empty_kn = self._checked_force_kn("empty_", axles, trial_of(tare_t))
        if empty_kn and not loaded_kn:
            raise ValueError("an empty setting needs a loaded one; give block_force_kn or braked_weight_t")
        if empty_kn > 1.05 * loaded_kn:  # composite blocks are rated a little differently at each mass
            raise ValueError("the empty setting brakes harder than the loaded one; swap them")
        if self.changeover_t and not empty_kn:
            raise ValueError(
                "changeover_t needs an empty setting; give empty_block_force_kn or empty_braked_weight_t"
            )
        if self.changeover_t and not tare_t < self.changeover_t <= full_t:
            raise ValueError(
                f"changeover_t: {self.changeover_t:g} is never crossed; "
                f"give a gross mass above {tare_t:g} t and up to {full_t:g} t"
            )

    def _checked_force_kn(self, prefix: str, axles: int, trial: uic.Trial) -> float:
        """Of the loaded or the empty setting, and 0 if it is not given."""
        force_key, weight_key = f"{prefix}block_force_kn", f"{prefix}braked_weight_t"
        force_kn: float | None = getattr(self, force_key)
        weight_t: float | None = getattr(self, weight_key)
        blocks, count = self._kind_and_count(axles)
        most_kn, name = uic.MAX_BLOCK_KN[blocks], "pad" if self.disc_brake else f"{blocks} block"
        if force_kn and weight_t:
            raise ValueError(f"{force_key} and {weight_key} say the same thing; remove one")
        if force_kn and force_kn > most_kn:
            raise ValueError(f"{force_key}: {force_kn:g} is over the {most_kn:g} kN of a {name}; lower it")
        if not weight_t:
            return force_kn or 0.0
        if weight_t > (most_t := uic.braked_weight_t(blocks, count, most_kn, trial)):
            raise ValueError(
                f"{weight_key}: {weight_t:g} is over the {most_t:.1f} t that {count} "
                f"{name}s can give; check axles, or raise block_count"
            )
        return uic.block_force_kn(blocks, count, weight_t, trial)

    def _kind_and_count(self, axles: int) -> tuple[uic.Lining, int]:
        count = self.block_count or uic.BLOCKS_PER_AXLE * axles
        return "pads" if self.disc_brake else self.blocks or DEFAULT_BLOCKS, count
