"""The railtoolkit formats for rolling stock and running paths."""

import json
import re

import pytest

from luyers.errors import InputError
from luyers.readers.lines import LineFile, read_line
from luyers.readers.scenarios import parse_scenario
from luyers.readers.wagons import WagonFile, read_wagons

VAN = {"name": "Van", "id": "van", "vehicle_type": "freight", "length": 9, "mass": 10, "load_limit": 20}
ENGINE = {"name": "Tank", "id": "tank", "vehicle_type": "traction unit", "length": 10, "mass": 40}
PULLING = ENGINE | {"speed_limit": 60, "tractive_effort": [[0, 90_000], [20, 50_000], [60, 10_000]]}


def document(schema, version="2022.05", **content):
    url = f"https://railtoolkit.org/schema/{schema}.json"
    return json.dumps({"schema": url, "schema_version": version, **content})


def stock(formation, *vehicles):
    trains = [{"name": "Goods", "id": "goods", "formation": formation}]
    return document("rolling-stock", trains=trains, **({"vehicles": vehicles} if vehicles else {}))


def running_path(sections, version="2024.07"):
    return document("running-path", version, paths=[{"id": "up", "characteristic_sections": sections}])


def sections_of(line):
    return [(s.start_m, s.speed_limit_kmh, s.gradient_permille) for s in line.sections]


def test_a_train_is_full_unless_told_otherwise(saved):
    path = saved(stock(["van", "van"], VAN | {"rotation_mass": 1.06, "speed_limit": 75}), "train.yaml")
    full, half = read_wagons(WagonFile(file=path)), read_wagons(WagonFile(file=path, load_share=0.5))
    (van,) = full.wagons
    assert (van.count, van.tare_t, van.load_t, van.length_m, van.speed_limit_kmh) == (2, 10, 20, 9, 75)
    assert van.axles * van.rotating_kg_per_axle == pytest.approx(600)
    assert half.wagons[0].load_t == 10
    assert ["fully loaded" in " ".join(listed.assumptions) for listed in (full, half)] == [True, False]


def test_traction_units_add_up_to_one_locomotive(saved):
    banker = ENGINE | {"id": "banker", "speed_limit": 45, "tractive_effort": [[10, 30_000], [30, 10_000]]}
    listed = read_wagons(
        WagonFile(file=saved(stock(["tank", "van", "banker"], VAN, PULLING, banker), "a.yml"))
    )
    engine = listed.locomotive
    assert (engine.mass_t, engine.length_m, engine.speed_limit_kmh) == (80, 20, 45)
    assert engine.effort_curve == [[0, 120], [10, 100], [20, 70], [30, 50], [60, 20]]
    assert "The traction units are joined into one locomotive at the head." in listed.assumptions


@pytest.mark.parametrize(
    ("vehicle_type", "permille_at_54_kmh"),
    [
        ("freight", 2 + 4 * 0.54**2),
        ("passenger", 2 + 1 * 0.54 + 4 * 0.69**2),
        ("multiple unit", 2 * 0.6 + 1 * 0.4 + 4 * 0.69**2),
    ],
)
def test_resistance_coefficients_follow_the_formula_of_their_kind(saved, vehicle_type, permille_at_54_kmh):
    coefficients = {"base_resistance": 2, "rolling_resistance": 1, "air_resistance": 4, "mass_traction": 6}
    vehicle = VAN | coefficients | {"vehicle_type": vehicle_type}
    (wagon,) = read_wagons(WagonFile(file=saved(stock(["van"], vehicle), "a.yaml"))).wagons
    rising = wagon.speed_resistance_permille * 0.54 + wagon.air_resistance_permille * 0.54**2
    assert wagon.base_resistance_permille + rising == pytest.approx(permille_at_54_kmh)


def test_a_locomotive_has_the_adhesion_that_its_effort_needs(saved):
    def read(engine):
        return read_wagons(WagonFile(file=saved(stock(["tank", "van"], VAN, engine), "a.yaml"))).locomotive

    assert read(PULLING).sanded_adhesion == 0.23  # 90 kN on 40 t
    assert read(ENGINE | {"mass_traction": 30}).effort_curve == [[0, pytest.approx(0.2 * 30 * 9.80665)]]


def test_a_scenario_amends_the_locomotive_and_keeps_the_assumptions(saved):
    path = saved(stock(["tank", "van"], VAN, PULLING), "train.yaml")
    scenario = parse_scenario({"wagons": path, "locomotive": {"braked": False}, "start": {"speed_kmh": 0}})
    assert (scenario.locomotive.mass_t, scenario.locomotive.braked) == (40, False)
    assert any("no brake fields" in line for line in scenario.assumptions)


@pytest.mark.parametrize(
    ("vehicle", "words"),
    [(VAN | {"load_limit": 158.5}, "'Van' cannot be simulated: capacity_t: 158.5"), (PULLING, "no wagon")],
)
def test_a_train_that_cannot_run_is_read_but_makes_no_scenario(saved, vehicle, words):
    path = saved(stock([vehicle["id"]], vehicle), "train.yaml")
    assert words in read_wagons(WagonFile(file=path)).obstacles[0]
    with pytest.raises(InputError, match=words):
        parse_scenario({"wagons": path, "start": {"speed_kmh": 0}})


def test_vehicles_are_found_beside_the_train(saved):
    source = WagonFile(file=saved(stock(["van"]), "train.yaml"))
    with pytest.raises(InputError, match="the vehicle 'van' is neither in this file nor in one beside it"):
        read_wagons(source)
    saved("other: [", "other.yaml")
    saved(document("rolling-stock", vehicles=[VAN]), "van.yaml")
    assert read_wagons(source).wagons[0].tare_t == 10
    saved(document("rolling-stock", vehicles=[VAN | {"mass": 11}]), "van2.yaml")
    with pytest.raises(InputError, match=r"differs between van\.yaml and van2\.yaml"):
        read_wagons(source)


def test_a_misspelt_vehicle_is_matched_whatever_its_case(saved):
    with pytest.raises(InputError, match="did you mean 'VAN'"):
        read_wagons(WagonFile(file=saved(stock(["van"], VAN | {"id": "VAN"}), "train.yaml")))


def test_both_layouts_give_the_same_line(saved):
    rows = running_path([[100, 40, 2], [600, 60, 2], [900, 60, -5], [1500, 10, 99]], "2022.05")
    mappings = running_path(
        [
            {"position": 100, "speed": 40, "resistance": 2},
            {"position": 600, "speed": 60},
            {"position": 900, "resistance": -5},
            {"position": 1500, "speed": 10},
        ]
    )
    for text in (rows, mappings):
        line = read_line(LineFile(file=saved(text, "line.YAML")))
        assert (sections_of(line), line.end_m) == ([(100, 40, 2), (600, 60, 2), (900, 60, -5)], 1500)


def test_falling_mileage_is_run_as_listed(saved):
    line = read_line(LineFile(file=saved(running_path([[900, 40, 2], [600, 60, 3], [0, 60, 0]]), "a.yaml")))
    assert (sections_of(line), line.end_m) == ([(0, 40, 2), (300, 60, 3)], 900)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (running_path([[0, 40, 0], [9, 40, 0], [5, 40, 0]]), "sections[3]: the position 5 is out of order"),
        (running_path([[0, 40], [9, 40]]), "sections[1]: the row has 2 values"),
        (running_path([[0, 40, 900], [9, 40, 0]]), "sections[1]: gradient_permille: 900.0 is too high"),
        (running_path([{"position": 0, "speed": 9, "resistence": 5}] * 2), "did you mean 'resistance'?"),
        (running_path([[0, 40, 0], [9, 40, 0]], "2031.01"), "schema_version: '2031.01' cannot be read"),
        (stock(["van"], VAN), "is another kind of file"),
        ("just words", "schema: it is missing"),
        ("a: 1\na: 2", "line 2: not valid YAML (found duplicate key"),
        ("a:\n\tb: 1", "use plain spaces"),
        ("a: 2020-13-45", "not valid YAML"),
        ("[" * 100, "limit of 20 levels"),
        ("a: &a 1\nb: [" + "*a," * 201 + "]", "limit of 200 aliases"),
        ("a: &a [*a]", "limit of 50000 values"),
        (
            "- &a0 [1]\n" + "".join(f"- &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60)),
            "limit of 50000 values",
        ),
        ("#" * (2**20 + 1), "limit of 1 MB"),
    ],
    ids=lambda value: repr(value[-20:]),
)
def test_a_bad_path_is_refused_with_the_cause(saved, text, words):
    with pytest.raises(InputError, match=re.escape(words)):
        read_line(LineFile(file=saved(text, "line.yaml")))


def test_a_choice_that_does_not_apply_is_refused():
    with pytest.raises(InputError, match="`load_share` goes only with a railtoolkit file"):
        read_wagons(WagonFile(file="train.csv", load_share=0.5))
    with pytest.raises(InputError, match="`sheet` goes only with a workbook"):
        read_line(LineFile(file="line.yaml", sheet="up"))


def without(entry, key):
    return {name: value for name, value in entry.items() if name != key}


TRAIN = {"name": "Goods", "id": "goods", "formation": ["van"]}
PATH = {"id": "up", "characteristic_sections": [[0, 40, 0], [9, 40, 0]]}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ({}, "neither trains nor vehicles"),
        ({"trains": [TRAIN | {"formation": []}]}, "formation: it has too few"),
        ({"vehicles": [VAN | {"vehicle_type": "barge"}]}, "vehicle_type: 'barge' is not known"),
        *(({"trains": [without(TRAIN, key)]}, f"trains[1].{key}: it is missing") for key in TRAIN),
        *(({"vehicles": [without(ENGINE, key)]}, f"vehicles[1].{key}: it is missing") for key in ENGINE),
    ],
)
def test_stock_that_breaks_the_schema_is_refused_with_the_cause(saved, content, words):
    with pytest.raises(InputError, match=re.escape(words)):
        read_wagons(WagonFile(file=saved(document("rolling-stock", **content), "train.yaml")))


@pytest.mark.parametrize(
    ("paths", "words"),
    [
        ([PATH, PATH], "the id 'up' is not unique"),
        *(([without(PATH, key)], f"paths[1].{key}: it is missing") for key in PATH),
        ([PATH | {"characteristic_sections": [[0, 40, 0]]}], "give at least 2"),
        ([PATH | {"characteristic_sections": [[0, 40, 0]] * 2}], "the position 0 is not unique"),
        (
            [PATH | {"characteristic_sections": [{"position": 0, "speed": 0}, [9, 40, 0]]}],
            "speed: 0 is too low",
        ),
        ([PATH | {"characteristic_sections": [{"position": 0}] * 2}], "add speed or resistance"),
    ],
)
def test_a_path_that_breaks_the_schema_is_refused_with_the_cause(saved, paths, words):
    with pytest.raises(InputError, match=re.escape(words)):
        read_line(LineFile(file=saved(document("running-path", paths=paths), "line.yaml")))


def test_one_of_several_paths_is_chosen_by_its_id(saved, answer):
    down = {"id": "down", "characteristic_sections": [[0, 60, -3], [50, 60, 0]]}
    file = saved(document("running-path", paths=[PATH, down]), "line.yaml")
    assert "the first is taken, 'up'" in answer(f"consist {file}")["notes"][0]
    assert answer(f"consist {file} --id down")["end_m"] == 50
    with pytest.raises(InputError, match="nothing has the id '3'; use one of up, down"):
        read_line(LineFile(file=file, id="3"))
