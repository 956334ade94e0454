"""Today's brake: a distributor, and tread blocks or discs."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from luyers.railway import uic
from luyers.railway.units import BAR_PA, CM2_M2, LITRE_M3
from luyers.scenario.blocks import BlockBrake
from luyers.scenario.kinds.kind import STEEL_J_KG_K, Description, Fields, Kind
from luyers.scenario.train import Locomotive, Mode, Vehicle

if TYPE_CHECKING:
    from luyers.scenario.apparatus import Brake
    from luyers.scenario.model import Scenario

_FULL_CYLINDER_PA = uic.FULL_CYLINDER_BAR * BAR_PA


class Uic(Kind):
    modes: Mapping[str, Mode] = {"distributors": "luyers", "adaptive": "adaptive"}
    defaults: Mapping[str, Mapping[str, Any]] = {
        "air": {"pipe_bar": uic.PIPE_BAR, "pipe_wave_m_s": uic.PIPE_WAVE_M_S},
        "track": {"resistance": "freight"},
    }
    foreign_keys: Mapping[str, str] = {
        "pulley_ratio": "its blocks grip the treads, so use a wagon's block_force_kn",
        "pulley_kg_per_axle": "its wheels take the heat, so use a wagon's axles",
        "cylinder": "use a wagon's block_force_kn or braked_weight_t",
        "slack_adjuster": "it always has one, so use a wagon's block_force_kn for a weaker brake",
    }
    takes_block_keys = line_only_with_magnets = True

    def title(self, brake: "Brake") -> str:
        return f"UIC {brake.regime}{' adaptive' if brake.mode == 'adaptive' else ''}"

    def valve_times_s(self, brake: "Brake") -> tuple[float, float]:
        if brake.mode == "adaptive":
            return super().valve_times_s(brake)
        return uic.FILL_S[brake.regime], uic.RELEASE_S[brake.regime]

    def notes(self, scenario: "Scenario") -> Iterator[str]:
        braked = [wagon for wagon in scenario.wagons if wagon.braked]
        if unrated := sum(wagon.count for wagon in braked if not wagon.is_rated):
            yield (
                f"no block_force_kn or braked_weight_t was given for {unrated} of the wagons, so each got "
                f"a braked weight of {uic.ASSUMED_BRAKED_PERCENT:g} % of its mass, as far as its blocks allow"
            )
        brakes = [wagon.block_brake for wagon in braked]
        for blocks, most_kn in uic.AGREED_BLOCK_KN.items():
            if any(brake.blocks == blocks and brake.force_kn > most_kn for brake in brakes):
                yield (
                    f"a {blocks} block bears over {most_kn:g} kN, "
                    "where the model may stop a wagon a tenth shorter than its braked weight promises"
                )
        if scenario.locomotive and scenario.locomotive.is_rated and not scenario.locomotive.braked:
            yield "the locomotive has braked = false, so its braked weight does not count"

    def describe(self, scenario: "Scenario") -> Description:
        regime = scenario.slowest_brake.regime
        blocks = [_as_told(wagon.brake_rated_at(scenario.rating_kmh)) for wagon in scenario.consist]
        times_s = uic.FILL_S[regime], uic.RELEASE_S[regime]
        return Description(1, uic.FULL_DROP_BAR, uic.FULL_CYLINDER_BAR, *times_s, blocks)

    def fit_train(self, scenario: "Scenario") -> Fields:
        """It has a relay valve, and smoother fittings than Luyers' train."""
        pipe = {"valve_m3_s": 0.3, "bite_pa": 0.085e5, "pipe_damping_per_s": 1.0}
        return pipe | {"full_drop_pa": uic.FULL_DROP_BAR * BAR_PA}

    def fit(self, scenario: "Scenario", vehicle: Vehicle) -> Fields:
        """The load device changes the leverage, so every cylinder has the same pressure."""
        brake, regime = vehicle.brake_rated_at(scenario.rating_kmh), scenario.brake_of(vehicle).regime
        axles, discs, slowness = vehicle.axles, brake.blocks == "pads", vehicle.mean("valve_time_factor")
        protected = isinstance(vehicle, Locomotive) or vehicle.axle_valves
        reservoir_l = uic.SUPPLY_L_PER_AXLE if protected else uic.RESERVOIR_L_PER_AXLE
        cylinder_l = uic.DISC_CYLINDER_L_PER_AXLE if discs else uic.CYLINDER_L_PER_AXLE
        return {
            "cylinders": 1,
            "distributor_fill_pa_s": 0.95 * _FULL_CYLINDER_PA / (uic.FILL_S[regime] * slowness),
            "distributor_release_pa_s": 0.95 * _FULL_CYLINDER_PA / (uic.RELEASE_S[regime] * slowness),
            "main_m3": axles * reservoir_l * LITRE_M3,
            "swept_m3": axles * cylinder_l * LITRE_M3,
            "blocks": brake.count,
            "block_kind": uic.FRICTION_LAW[brake.blocks],
            "block_n_pa": brake.count * brake.force_kn * 1e3 / _FULL_CYLINDER_PA,
            "pulley_j_k": axles * (uic.DISCS_KG_PER_AXLE if discs else uic.WHEELS_KG_PER_AXLE) * STEEL_J_KG_K,
            "shoe_m2": brake.count * uic.BLOCK_CM2[brake.blocks] * CM2_M2,
        }


def _as_told(brake: BlockBrake) -> tuple[int, int, float]:
    """Pads pass for composite blocks, whose friction is near theirs."""
    return (
        uic.FRICTION_LAW["composite" if brake.blocks == "pads" else brake.blocks],
        brake.count,
        brake.force_kn,
    )
