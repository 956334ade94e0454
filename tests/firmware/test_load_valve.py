"""The pipe drop and the cells, judged by Boyle's law in floating point."""

from random import Random

import pytest

from tests.firmware.client import LIMIT_CELLS, Host, wagon


def share_at(weight_t, position, cylinders=1):
    return (0.2 * position * 1000 * weight_t / cylinders + 150) / 14_000


def cell_at(commands, cylinders=1):
    return 3400 / 14_000 / cylinders * commands.drop / 2048


def settled_at(commands, tare_t, cells, cylinders=1):
    main_at = (share_at(tare_t, 17, cylinders) + 1) * commands.drop / 2048
    return main_at + cells * cell_at(commands, cylinders) - 1


@pytest.mark.parametrize("position", range(1, 18))
def test_each_wagon_gets_the_most_cells_that_do_not_over_brake_it(position):
    chance = Random(position)
    train = [(7, 0, 1), (7, 15, 1)] + [
        (chance.randint(7, 9), chance.randint(0, 120) / 10, 1) for _ in range(6)
    ]
    train.append((21, 40, 3))
    host = Host([wagon(tare_t, load_t, 15 * cylinders, cylinders) for tare_t, load_t, cylinders in train])
    commands = host.step(handle=position)
    assert not commands.flags & LIMIT_CELLS
    for (tare_t, load_t, cylinders), cells in zip(train, commands.settings, strict=True):
        short_at = share_at(tare_t + load_t, position, cylinders) - settled_at(
            commands, tare_t, cells, cylinders
        )
        assert -1e-9 <= short_at < cell_at(commands, cylinders)


def test_position_17_is_a_full_drop_and_a_cell_a_tonne():
    commands = Host([wagon(load_t=load_t) for load_t in (0, 0.9, 1, 15)]).step(handle=17)
    assert (commands.drop, commands.settings) == (2048, [0, 0, 1, 15])


def test_the_drop_is_never_more_than_full():
    assert Host([wagon(load_t=15)]).step(handle=16).drop == 2048


@pytest.mark.parametrize("position", [1, 9, 16])
def test_the_drop_gives_the_most_delicate_wagon_its_share_with_no_cells(position):
    commands = Host([wagon(tare_t=12, load_t=1), wagon()]).step(handle=position)
    wanted = min((share_at(t + load, position) + 1) / (share_at(t, 17) + 1) for t, load in ((12, 1), (7, 0)))
    assert commands.drop == int(2048 * wanted)


def test_where_no_drop_serves_all_none_is_over_braked_and_the_limit_shows():
    commands = Host([wagon(tare_t=3, load_t=1, cells=1), wagon(tare_t=25)]).step(handle=2)
    assert commands.flags & LIMIT_CELLS and commands.settings == [1, 0]
    assert settled_at(commands, 25, 0) == pytest.approx(share_at(25, 2), abs=0.004)
    assert settled_at(commands, 3, 1) < share_at(4, 2)


def test_an_unbraked_wagon_has_no_say_and_no_cells():
    alone = Host([wagon()]).step(handle=3)
    host = Host([wagon(), wagon(tare_t=30, load_t=5, cylinders=0)])
    both = host.step(320, handle=3, pipe_mbar=6400, cylinders_mbar={1: 300})
    assert (both.drop, both.settings[1], both.faults) == (alone.drop, 0, set())


def test_a_wagon_with_three_cylinders_at_its_share_has_no_stuck_valve():
    host = Host([wagon(tare_t=21, load_t=40, cells=45, cylinders=3)])
    settled_mbar = round(981 * share_at(61, 17, cylinders=3))
    assert not host.step(400, handle=17, pipe_mbar=6020, cylinders_mbar={1: settled_mbar}).faults


def test_release_is_no_drop():
    commands = Host().step(handle=0)
    assert (commands.drop, commands.settings) == (0, [0, 0, 0])
