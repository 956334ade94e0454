"""The keys of today's freight brake: their defaults, their refusals and the braked weight."""

import tomllib

import pytest
from pytest import approx

from luyers.errors import InputError
from luyers.loop.equipment_frame import equipment_words
from luyers.readers.scenarios import dump_scenario, merged, parse_scenario, revise

BOGIE = {"tare_t": 22, "capacity_t": 68, "axles": 4}
FORCE = {"block_force_kn": 34}


def modern(wagon=FORCE, **tables):
    data = {"wagons": [BOGIE | wagon], "brake": {"equipment": "uic"}, "start": {"speed_kmh": 100}}
    return parse_scenario(merged(data, tables))


def blocks(**keys):
    return modern(keys).wagons[0].block_brake


def test_the_equipment_brings_its_own_defaults_and_takes_them_away_again():
    scenario = modern({})
    assert (scenario.air.pipe_bar, scenario.track.resistance) == (5, "freight")
    assert scenario.brake.transmission == "pneumatic"
    assert revise(scenario, {"brake": {"mode": "adaptive"}}).brake.transmission == "electric"
    old = revise(scenario, {"brake": {"equipment": "luyers"}})
    assert (old.air.pipe_bar, old.track.resistance, old.brake.transmission) == (7, "harding", "electric")


@pytest.mark.parametrize("tables", [{}, {"air": {"pipe_bar": 7}, "track": {"resistance": "harding"}}])
def test_a_saved_scenario_loads_as_it_was(tables):
    scenario = modern(**tables)
    assert parse_scenario(tomllib.loads(dump_scenario(scenario))) == scenario
    assert parse_scenario(scenario.model_dump(exclude_none=True)) == scenario


@pytest.mark.parametrize(("kind", "k"), [("Bg", 1.33812), ("Bgu", 1.39348)])
def test_braked_weight_and_block_force_convert_by_the_quoted_factor(kind, k):
    weight_t = k * 16 * 20 / 9.81
    assert blocks(blocks=kind, block_force_kn=20).braked_weight_t == approx(weight_t)
    assert blocks(blocks=kind, braked_weight_t=weight_t).force_kn == approx(20, rel=1e-4)


@pytest.mark.parametrize(
    ("load_t", "switched_kn", "following_kn"), [(0, 8, 8), (17, 8, 14.5), (26, 34, 17.94)]
)
def test_the_load_device_switches_at_its_mass_or_follows_the_load(load_t, switched_kn, following_kn):
    keys = FORCE | {"empty_block_force_kn": 8}
    assert blocks(**keys, load_t=load_t, changeover_t=48).force_kn == switched_kn
    assert blocks(**keys, load_t=68, load_setting_t=load_t, changeover_t=48).force_kn == switched_kn
    assert blocks(**keys, load_t=load_t).force_kn == approx(following_kn, abs=0.01)
    assert blocks(**FORCE, load_t=load_t).force_kn == 34


@pytest.mark.parametrize("kind", ["Bgu", "composite"])
def test_a_painted_weight_follows_the_load(kind):
    brake = blocks(blocks=kind, braked_weight_t=58, empty_braked_weight_t=22, load_t=34)
    assert brake.braked_weight_t == approx(40, rel=1e-4)


def test_a_wagon_with_no_figure_gets_one_and_a_note():
    assert blocks(load_t=28).braked_weight_t == approx(35, rel=1e-4)
    assert "70 %" in modern({}).notes[0]
    assert modern().notes == []


def test_a_force_at_which_the_sources_disagree_gets_a_note():
    assert "over 30 kN" in modern(FORCE | {"blocks": "Bg"}).notes[0]


def test_the_controller_is_told_each_wagons_blocks_at_its_present_load():
    wagon = FORCE | {"count": 2, "blocks": "composite", "empty_block_force_kn": 8, "changeover_t": 48}
    words = equipment_words(modern(wagon, brake={"regime": "G"}))
    assert words == [1, 1500, 3800, 2400, 5250, *[1, 16, 800] * 2]
    assert equipment_words(modern({}, brake=None)) is None


@pytest.mark.parametrize(
    ("wagon", "brake", "words"),
    [
        (FORCE, {"equipment": "luyers"}, r'wagons\[1\].block_force_kn.*set equipment = "uic"'),
        ({}, {"equipment": "luyers", "regime": "P"}, "regime does not belong.*fill_s"),
        ({}, {"pulley_ratio": 3}, "pulley_ratio does not belong.*block_force_kn"),
        ({}, {"cylinder": "plain"}, "cylinder does not belong.*braked_weight_t"),
        ({}, {"mode": "conventional"}, "leave mode out"),
        ({}, {"transmission": "electric"}, 'set mode = "adaptive"'),
        (FORCE | {"braked_weight_t": 50}, {}, "remove one"),
        ({"blocks": "Bg", "block_force_kn": 41}, {}, "over the 40 kN"),
        ({"braked_weight_t": 90}, {}, "over the 73.7 t that 16 Bgu blocks.*block_count"),
        ({"empty_block_force_kn": 8}, {}, "needs a loaded one"),
        (FORCE | {"empty_braked_weight_t": 70}, {}, "swap them"),
        (FORCE | {"changeover_t": 48}, {}, "needs an empty setting"),
        (FORCE | {"empty_block_force_kn": 8, "changeover_t": 20}, {}, "never crossed"),
    ],
)
def test_a_key_that_does_not_fit_is_refused_with_what_does(wagon, brake, words):
    with pytest.raises(InputError, match=words):
        modern(wagon, brake=brake)
