"""The words of the EQUIP frame, which tells a controller about today's freight brake."""

from luyers.railway import uic
from luyers.scenario.model import Scenario
from luyers.simulator.state import PERIOD_S
from luyers_fw.protocol import COUNTS_PER_BAR, EQUIPMENT_UIC


def equipment_words(scenario: Scenario) -> list[int] | None:
    """None on Luyers' equipment, which CONFIGURE describes in full."""
    if scenario.brake.equipment != "uic":
        return None
    regime = scenario.brake.regime
    words = [
        EQUIPMENT_UIC,
        round(uic.FULL_DROP_BAR * COUNTS_PER_BAR),
        round(uic.FULL_CYLINDER_BAR * COUNTS_PER_BAR),
        round(uic.FILL_S[regime] / PERIOD_S),
        round(uic.RELEASE_S[regime] / PERIOD_S),
    ]
    for wagon in scenario.wagons:
        brake = wagon.block_brake
        force_10n = max(round(100 * brake.force_kn), 1)
        words += [uic.FRICTION_LAW[brake.blocks], brake.count, force_10n] * wagon.count
    return words
