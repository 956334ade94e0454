"""The fixed-point tables against the measured friction, and the regulator that is built on them."""

from pathlib import Path

import numpy as np
import pytest

from luyers_fw import tables
from luyers_fw.equipment.luyers import shoe_friction
from luyers_fw.equipment.regulator import select_position
from tests.firmware.client import AUTO, CONVENTIONAL, Host
from tools.generate_tables import adhesion_needed, source

# The largest Q/P that slides no wheel, integrated independently with an instant brake.
LARGEST_FORCES = {
    100: (1.03, 1.17, 1.30, 1.43, 1.58),
    180: (1.83, 2.07, 2.34, 2.57, 2.84),
    250: (2.46, 2.70, 2.98, 3.32, 3.60),
}


def test_the_committed_tables_are_the_generated_ones():
    assert Path(tables.__file__).read_text() == source()


def test_friction_is_within_a_thousandth_of_the_measured_curve():
    for counts in range(0, 12_500, 37):
        fresh = np.interp(
            counts / 50, [0, 10, 20, 40, 60, 80, 100], [0.33, 0.27, 0.23, 0.17, 0.14, 0.11, 0.07]
        )
        for periods in range(0, 2001, 125):
            fade = np.interp(periods / 100, [0, 10, 20], [1, 2 / 3, 1 / 2])
            assert abs(shoe_friction(counts, periods) / 2**14 - fresh * fade) < 0.001


@pytest.mark.parametrize(("adhesion", "forces"), LARGEST_FORCES.items())
def test_auto_picks_the_highest_position_that_slides_no_wheel(adhesion, forces):
    for speed_kmh, force in zip((20, 40, 60, 80, 100), forces, strict=True):
        position = Host().step(handle=AUTO, speed_kmh=speed_kmh, adhesion=adhesion).position
        # The shoes fade while the cylinder fills, which allows a few per cent more than an instant brake.
        assert min(int(force / 0.2), 17) <= position <= 1.04 * force / 0.2
        needed = adhesion_needed(np.array([speed_kmh]), np.array([force]), 3, fill_s=0)
        assert 1000 * needed[0] == pytest.approx(adhesion, rel=0.01)


@pytest.mark.parametrize("ratio", [1, 2, 3, 4])
def test_between_and_beyond_its_rows_the_table_is_interpolated(ratio):
    needed = np.reshape(tables.ADHESION_NEEDED, (4, 21, 17))[ratio - 1]
    for counts in (0, 130, 1777, 4390, 9999, 10_000, 12_500):
        at_speed = np.array(
            [np.interp(min(counts, 9999), range(0, 10_001, 500), column) for column in needed.T]
        )
        for adhesion in range(5, 400, 3):
            expected = max(np.count_nonzero(at_speed <= 10 * adhesion), 1)
            assert select_position(ratio, counts, adhesion) == expected


def test_the_position_is_held_through_the_stop_and_picked_anew_for_the_next():
    host = Host()
    assert host.step(handle=AUTO, speed_kmh=100).position == 14
    assert host.step(300, speed_kmh=40).position == 14
    assert host.step(handle=0).position == 0
    assert host.step(handle=AUTO).position == 10


def test_told_nothing_of_the_rail_it_assumes_an_adhesion_of_0_15():
    """For which Q/P is 2.05 at 70 km/h."""
    assert Host().step(handle=AUTO, adhesion=0, speed_kmh=70).position == 10


def test_auto_is_all_of_the_conventional_brake():
    assert Host(mode=CONVENTIONAL).step(handle=AUTO).position == 17
