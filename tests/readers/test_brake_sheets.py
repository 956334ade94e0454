"""Brake sheets as railways keep them. No reading may make a train brake better than it would."""

import re
from itertools import permutations
from pathlib import Path

import pytest

import luyers
from luyers.readers.wagons import WagonFile, read_wagons

SHEETS = Path(__file__).with_name("sheets")
HEAD = "Wagon,Axles,Gross (t),Braked weight (t)"
HOPPER = {"tare_t": 22, "capacity_t": 58, "load_t": 58, "axles": 4, "braked_weight_t": 56}


def train(wagons, equipment="uic", **tables):
    data = {"wagons": wagons, "brake": {"equipment": equipment}, "track": {"adhesion": 0.25}}
    data |= {"start": {"speed_kmh": 100}, "events": [{"at_s": 0, "handle": "emergency"}]}
    return luyers.parse_scenario(data | tables, folder=SHEETS)


def stop(wagons):
    return luyers.run(train(wagons), keep_trace=False).summary


def brakes(scenario):
    """Each wagon's gross weight, its braked weight and its own regime, if any."""
    return [
        " ".join(f"{w.gross_t:g} {w.braked_weight_t if w.braked else 0:g} {w.regime or ''}".split())
        for w in scenario.consist
    ]


@pytest.mark.parametrize(
    ("name", "expected", "said"),
    [
        (
            "dash-for-no-brake",
            ["80 56", "80 0"],
            "row 3: no braked weight is given, so the vehicle is unbraked",
        ),
        ("two-regimes", ["80 56 G"] * 2 + ["66 52 P"] * 2, "'Bremsgewicht G (t)' as g_braked_weight_t"),
        ("gross-and-braked-only", ["80 56", "22 22"], "the gross weight stands as the tare"),
        ("brake-isolated", ["84 58", "74 0", "64 58"], "row 3: the brake is cut out"),
        ("brake-regime", ["84 58 G", "24 58 G"], "'Brake regime' as regime"),
    ],
)
def test_a_kept_sheet(name, expected, said):
    scenario = train(f"{name}.csv")
    assert brakes(scenario) == expected and said in " ".join(scenario.notes)


def test_the_load_device_and_the_blocks_are_those_of_the_sheet():
    assert train("brake-regime.csv").braked_percent == pytest.approx(100 * (58 + 25) / (84 + 24), abs=0.1)
    assert [wagon.blocks for wagon in train("brake-isolated.csv").wagons] == ["composite", "Bgu", "composite"]


@pytest.mark.parametrize(
    ("name", "count", "gross_t"),
    [("count-with-decimals", 5, 90), ("exact-keys-heavy-wagon", 3, 58), ("exact-keys-empty-first", 2, 58)],
)
def test_no_wagon_is_lost(answer, name, count, gross_t):
    listed = answer(f"consist {SHEETS / name}.csv")
    assert (len(listed["wagons"]), listed["gross_t"], listed["locomotive"]) == (count, gross_t, None)


@pytest.mark.parametrize("count", ["3x", "3 x", "x3", "3\u00d7", "3 Stk.", '"3,0"'])
def test_a_count_as_people_write_it(saved, count):
    text = (SHEETS / "count-with-decimals.csv").read_text().replace("3.0", count)
    assert [wagon.count for wagon in read_wagons(WagonFile(file=saved(text))).wagons] == [3, 2]


def test_a_locomotive_brakes_as_a_wagon_of_its_braked_weight(answer):
    own = stop("locomotive-braked-weight.csv")
    as_wagon = stop([{"tare_t": 84, "axles": 4, "braked_weight_t": 20}, HOPPER, HOPPER])
    assert own.stop_distance_m == pytest.approx(as_wagon.stop_distance_m, rel=0.05)
    shown = answer(f"consist {SHEETS / 'locomotive-braked-weight.csv'}")
    assert round(own.braked_percent) == round(shown["braked_percent"]) == 54


def test_two_locomotives_stop_alike_in_either_order(saved):
    head, towed, working, *wagons = (SHEETS / "two-locomotives.csv").read_text().splitlines()
    first, second = stop("two-locomotives.csv"), stop(saved("\n".join([head, working, towed, *wagons])))
    assert first.stop_distance_m == second.stop_distance_m == pytest.approx(710, rel=0.05)
    assert round(first.braked_percent) == 63


@pytest.mark.parametrize("equipment", ["uic", "luyers"])
def test_locomotives_add_up_wherever_they_stand(saved, equipment):
    rows = ["Lok 1;6;120;0;;110;", "Lok 2;6;120;0;130;;", "Wagenlok;6;100;0;90;;x", "Eanos;4;22;58;56;;"]
    for order in permutations(rows):
        text = "\n".join(["Fahrzeug;Achsen;Tara;Ladung;Bremsgewicht P;Bremsgewicht G;Bremse aus", *order])
        engine = train(saved(text), equipment).locomotive
        rating = (240, "G") if equipment == "uic" else (None, None)
        assert (engine.mass_t, engine.braked, engine.braked_weight_t, engine.regime) == (340, True, *rating)
        assert engine.shoe_force_ratio == pytest.approx(0.5 * 240 / 340)


def test_the_scenario_can_give_the_braked_weight_that_a_locomotives_row_lacks(saved):
    file = saved(f"{HEAD}\nLoco,4,80,\nA,4,80,56")
    assert train(file).braked_percent == pytest.approx(35, abs=0.1)
    assert train(file, locomotive={"braked_weight_t": 104}).braked_percent == pytest.approx(100, abs=0.1)


@pytest.mark.parametrize(
    "text",
    [
        "Wagon,Weight (t),Brake weight (t),G/P\nA,80,56,G\nB,60,none,\nC,40,40,P",
        "Wagon,Mass,Brake weight P,Brake weight G,Brake position\nA,80,60,56,G\nB,60,50,45,off\nC,40,40,35,P",
        "Wagen;Gesamtgewicht;Bremsgewicht;\n;t;G;P\nA;80;56;-\nB;60;-;-\nC;40;-;40\nSumme;180;56;40",
        "Wagen;Gewicht (t);Bremsgewicht (t);\n;;P;G\nA;80;0;56\nB;60;aus;\nC;40;40;0\nBremshundertstel;;53",
        "Nr;Brutto;Bremsgew.;Bremsstellung;Bemerkung\n1;80;56;G;\n2;60;50;P;Bremse ausgeschaltet\n3;40;40;R;",
        "Wagen;Brutto;Bremsmasse;Bremse;Handbremse\nA;80;56;G;ja\nB;60;50;aus;nein\nC;40;40;P;aus",
        "Wagon;Masse totale;Masse freinée;Régime;Frein isolé\nA;80;56;M;\nB;60;50;V;oui\nC;40;40;V;non",
        "Wagon;Masse brute;Masse freinée V;Masse freinée M;Non freiné\nA;80;;56;\nB;60;50;;X\nC;40;40;;",
        "Vagón;Peso bruto;Masa frenada;Régimen de freno;Estado del freno\nA;80;56;G;en servicio\n"
        "B;60;50;P;aislado\nC;40;40;P;en servicio",
        "Carro;Massa lorda (t);Massa frenata P (t);Massa frenata G (t)\nA;80;;56\nB;60;;\nC;40;40;",
        "Wagon,Gross,Brake %,Regime,Isolated\nA,80,70,goods,ok\nB,60,80,P,isolated\nC,40,100,passenger,-",
        "Wagon,Gross kg,Braked weight kg,Regime\nA,80000,56000,G\nB (cut out),60000,50000,P\nC,40000,40000,P",
        "Wagon,Gross,Braked weight,Regime,Brake\nA,80,56,G,KE-GP\nB,60,50,P,none\nC,40,40,P,KE-GP-A",
        "Wagon,Gross,Braked weight,Regime,Braked (yes/no)\nA,80,56,G,yes\nB,60,50,P,no\nC,40,40,P,yes",
        "Bremsstellung: G\n\nWagen;Brutto;Bremsgewicht;Stellung\nA;80;56;\nB;60;\u2013;\nC;40;40;P",
        "Regime G\nWagon,Gross,Brake weight P,Brake weight G,Status\nA,80,60,56,ok\nB,60,50,,off\nC,40,40,,",
        "Nr,Brutto,Br.-Gew.,Stellung,Notiz\nA,80,56,G (goods),\nB,60,50,P,Hand ok; Bremse aus\nC,40,40,P",
        "Wagon,A,B,C\nGross,80,60,40\nBraked weight,56,0,40\nRegime,G,P,P",
    ],
)
def test_other_ways_to_write_one_sheet(saved, text):
    in_g, cut_out, in_p = brakes(train(saved(text)))
    assert (in_g, cut_out[:4], in_p) == ("80 56 G", "60 0", "40 40 P")


def test_kinds_of_block(saved):
    kinds = ["K-Sohle", "LL blocks", "2 x Bg", "P10", "-", "D"]
    text = "\n".join([f"{HEAD},Bremssohle", *(f"A,4,80,40,{kind}" for kind in kinds)])
    linings = [wagon.block_brake.blocks for wagon in train(saved(text)).wagons]
    assert linings == ["composite", "composite", "Bg", "Bgu", "Bgu", "pads"]


def test_columns_that_change_no_brake_are_only_noted(saved):
    text = (
        f"{HEAD},Hand brake,Brake test date,Brake type,Brake van,Heating\nA,4,80,56,no,2024-05-07,KE,no,off"
    )
    scenario = train(saved(text))
    assert brakes(scenario) == ["80 56"] and "'Brake van' and 'Heating'" in " ".join(scenario.notes)


def test_a_remark_that_cannot_be_followed_is_pointed_out(saved):
    notes = train(saved(f"{HEAD}\nA,4,80,56\n\nThe brake of A is cut out")).notes
    assert "no brake is cut out by the remark 'The brake of A is cut out'" in " ".join(notes)


def test_a_loaded_braked_weight_on_an_empty_wagon_is_pointed_out(saved):
    assert "row 2: the braked weight is far over" in " ".join(train(saved(f"{HEAD}\nA,4,24,58")).notes)


def test_a_brake_that_is_cut_out_counts_under_the_historical_brake_too():
    assert [wagon.braked for wagon in train("brake-isolated.csv", "luyers").wagons] == [True, False, True]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{HEAD},Brake defect\nA,4,80,56,no\nB,4,80,56,yes", "'Brake defect' may tell of the brakes"),
        (f"{HEAD},Jarru pois\nA,4,80,56,x", "'Jarru pois' may tell of the brakes"),
        (f"{HEAD},Brake valve\nA,4,80,56,open\nB,4,80,56,closed", "'Brake valve' may tell of the brakes"),
        (f"{HEAD},Lastwechsel\nA,4,80,56,leer", "'Lastwechsel' may tell of the brakes"),
        (f"{HEAD},Traffic\nA,4,80,56,goods", "'Traffic' may tell of the brakes"),
        ("Gross,P,G\n80,,56", "'G' may tell of the brakes"),
        (f"{HEAD},Laji\nA,4,80,56,G", "'Laji' may tell of the brakes"),
        (f"{HEAD},Brake\nA,4,80,56,poor", "'Brake' may tell of the brakes"),
        ("Tare,Load,P (t),G (t)\n22,58,,56", "'G (t)' may tell of the brakes"),
        (f"{HEAD},Bremsstellung\nA,4,80,56,GP", "'GP' is no regime"),
        (f"{HEAD},Sohlen\nA,4,80,56,Holz", "blocks: 'Holz'"),
        (f"{HEAD}\nA,4,80,?\nB,4,80,56", "'?' is not a number"),
        (f"{HEAD},Qty\nA,4,80,56,several", "'several' is not a number"),
        ("Gross,Braked weight P,Braked weight G\n80,56,50", "unclear which braked weight counts"),
        ("Gross,Braked weight P,Regime\n80,56,G", "unclear which braked weight counts"),
        ("Tare,Load,Braked weight,Empty braked weight\n22,0,58,22", "give a changeover or a capacity"),
        ("Qty,Weight,Braked weight\n2,44,44", "may be the weight of one wagon or of all 2"),
        (f"{HEAD}\n185 123,4,84,95\nA,4,80,56", "put 'locomotive' in its name"),
        (f"{HEAD}\nLok,4,n/a,95\nA,4,80,56", "'Gross (t)': the locomotive has no mass"),
        ("Wagon,Axles,Gross\nA,4,80", "the column tare_t is missing"),
    ],
)
def test_in_doubt_the_reader_asks(saved, text, words):
    with pytest.raises(luyers.InputError, match=re.escape(words)):
        train(saved(text))


def test_the_answer_to_a_question_is_taken(saved):
    file = saved(f"{HEAD},Jarru pois,Brake notes\nA,4,80,56,x,\nB,4,80,56,,cut out in May")
    columns = {"Jarru pois": "cut_out", "Brake notes": "ignore"}
    assert brakes(train({"file": file, "columns": columns})) == ["80 0", "80 56"]
