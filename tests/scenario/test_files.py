"""Loading, revising and writing scenarios."""

import tomllib

import pytest

from luyers.errors import InputError
from luyers.readers.scenarios import (
    builtin_names,
    builtin_text,
    dump_scenario,
    load_scenario,
    parse_scenario,
    revise,
)

START = "[start]\nspeed_kmh = 80\n"
SMALL = 'name = "Côte"\n[[wagons]]\ncount = 2\nload_t = 7.5\n' + START


def refusal(tmp_path, text):
    path = tmp_path / "stop.toml"
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError) as caught:
        load_scenario(path)
    message = str(caught.value)
    assert message.startswith(f"{path}: ")
    assert "\n" not in message
    return message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "[[wagons]]\n[[wagons]]\nlod_t = 1\n" + START,
            "wagons[2].lod_t: unknown key; did you mean 'load_t'?",
        ),
        ("[[wagon]]\n" + START, "wagon: unknown key; did you mean 'wagons'?"),
        ("[[wagons]]\nseed = 3\n" + START, "wagons[1].seed: unknown key in this table; move it above"),
        (SMALL + "[track]\npth = 'a.csv'", "track.pth: unknown key; did you mean 'path'?"),
        ("[[wagons]]\ntare_t = '7'\n" + START, "wagons[1].tare_t: '7' is not a number"),
        ("[[wagons]]\ntare_t = true\n" + START, "wagons[1].tare_t: true is not a number"),
        ("[[wagons]]\ncount = 1.5\n" + START, "wagons[1].count: 1.5 is not a whole number"),
        ("[[wagons]]\ntare_t = nan\n" + START, "wagons[1].tare_t: nan is not a finite number"),
        ("[[wagons]]\ntare_t = -7\n" + START, "wagons[1].tare_t: -7 is too low; use 1 or more"),
        ("[[wagons]]\n[[wagons]]\nload_t = 16\n" + START, "wagons[2].load_t: 16 is over capacity_t 15"),
        ("[[wagons]]\ncount = 101\n" + START, "wagons[1].count: 101 is too high; use 100 or less"),
        ("[[wagons]]\ncount = 100\n[[wagons]]\n" + START, "wagons: 101 wagons are over the limit of 100"),
        ("[[wagons]]\n" * 101 + START, "give at most 100"),
        ("[wagons]\ncount = 2\n" + START, "write [[wagons]]"),
        ("[[wagons]]\n", "start: it is missing"),
        (SMALL + "[brake]\nmode = 'Luyers'", "brake.mode: 'Luyers' is not known; did you mean 'luyers'?"),
        (SMALL + "[[events]]\nat_s = 0\nhandle = 18", "events[1].handle: 18 is no position"),
        (SMALL + "[locomotive]\ntractive_effort_kn = -1", "locomotive.tractive_effort_kn: -1 is too low"),
        (SMALL + "[locomotive]\ntractive_effort_kn = [[0, -1]]", "tractive_effort_kn[1][2]: -1 is too low"),
        (SMALL + "[expect]\nstop_distance = 1", "did you mean 'stop_distance_m'?"),
        ("format = 2\nnovelty = 1\n" + SMALL, "format: 2 is later than format 1"),
        (SMALL + "position_m = 7,5", "line 7: 'position_m = 7,5' is not valid TOML"),
        (SMALL + "position_m = 7,5", "write decimals with a point"),
        ('wagons = "C:\\Users\\train.csv"\n' + START, "write a path with / or in single quotes"),
        ("a = " + "[" * 5000, "limit of 20 levels"),
        ("a = " + "[" * 25 + "]" * 25, "limit of 20 levels"),
        ("a." * 100_000 + "a = 1", "limit of 20 levels"),
        (" \n", "the file is empty"),
    ],
    ids=lambda value: repr(value[-30:]),
)
def test_a_fault_is_one_line_with_its_place(tmp_path, text, words):
    assert words in refusal(tmp_path, text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_any_encoding_gives_the_same_scenario(tmp_path, encoding, line_end):
    path = tmp_path / "stop.toml"
    path.write_bytes(SMALL.replace("\n", line_end).encode(encoding))
    scenario = load_scenario(path)
    assert revise(scenario, {"assumptions": None}) == parse_scenario(tomllib.loads(SMALL))
    assert ["read as cp1252" in note for note in scenario.assumptions] == [True] * (encoding == "cp1252")


def test_what_cannot_be_opened_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.toml: no such file"):
        load_scenario(tmp_path / "absent.toml")
    with pytest.raises(InputError, match="cannot be read"):
        load_scenario(tmp_path)
    for find in (load_scenario, builtin_text):
        with pytest.raises(InputError, match="did you mean 'mixed-goods'"):
            find("mixed-good")


def test_a_file_comes_before_a_builtin_but_a_folder_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    builtin = load_scenario("mixed-goods")
    (tmp_path / "mixed-goods").mkdir()
    assert load_scenario("mixed-goods") == builtin
    (tmp_path / "mixed-goods").rmdir()
    (tmp_path / "mixed-goods").write_text(SMALL, encoding="utf-8")
    assert load_scenario("mixed-goods").name == "Côte"


@pytest.mark.parametrize("name", builtin_names())
def test_a_builtin_survives_being_written(name):
    scenario = load_scenario(name)
    assert parse_scenario(tomllib.loads(dump_scenario(scenario))) == scenario


def test_revising_merges_tables_replaces_lists_and_restores_defaults():
    before = parse_scenario(tomllib.loads(SMALL + "[track]\nadhesion = 0.1\ngradient_permille = 5\n[driver]"))
    after = revise(before, {"track": {"adhesion": None, "resistance": "none"}, "wagons": [{"tare_t": 9}]})
    assert (after.track.adhesion, after.track.gradient_permille, after.track.resistance) == (0.18, 5, "none")
    assert [(wagon.count, wagon.tare_t, wagon.load_t) for wagon in after.wagons] == [(1, 9, 0)]
    assert after.driver is not None
    assert before.track.adhesion == 0.1
    with pytest.raises(InputError, match=r"track\.adhesion: 2 is too high"):
        revise(before, {"track": {"adhesion": 2}})


def test_named_files_are_read_beside_the_scenario_and_then_not_needed(tmp_path):
    (tmp_path / "data").mkdir()
    train, line = tmp_path / "data/train.csv", tmp_path / "data/line.csv"
    train.write_text("tare_t,capacity_t,load_t,count\n8,20,12,3\n")
    line.write_text("start_m,gradient_permille\n0,-10\n500,4\n900,\n")
    path = tmp_path / "stop.toml"
    path.write_text("wagons = 'data\\train.csv'\n" + START + "[track]\npath = { file = 'data/line.csv' }")
    scenario = load_scenario(path)
    assert [wagon.gross_t for wagon in scenario.consist] == [20, 20, 20]
    assert [(s.start_m, s.gradient_permille) for s in scenario.track.sections] == [(0, -10), (500, 4)]
    assert scenario.track.end_m == 900
    train.unlink()
    line.unlink()
    with pytest.raises(InputError, match=r"train\.csv: no such file"):
        load_scenario(path)
    path.write_text(dump_scenario(scenario))
    assert load_scenario(path) == scenario


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (SMALL + "[track]\npath = 'a.csv'\nsections = []", "track.path: the track has sections as well"),
        ("wagons = { file = 'a.yaml', load_share = 2 }\n" + START, "wagons: load_share: 2 is too high"),
        ("wagons = { file = 'a.yaml', trian = 'a' }\n" + START, "did you mean 'train'?"),
    ],
)
def test_a_file_is_named_properly(tmp_path, text, words):
    assert words in refusal(tmp_path, text)
