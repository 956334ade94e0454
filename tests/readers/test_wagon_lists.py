"""The wagon lists that people keep: their headings, units, sums and locomotives."""

import random
import re
from pathlib import Path

import pytest

from luyers.errors import InputError
from luyers.readers.wagons import WagonFile, read_wagons

SHEETS = Path(__file__).with_name("sheets")
HEADER = "name,tare_t,capacity_t,load_t\n"
OWN_WORDS = "Wagon,Tare,Capacity,Load\n"
OPEN, FLAT, VAN = (7, 15, 15), (6.5, 12, 0), (8, 2, 1)
TWO_OPEN = HEADER + "Open,7,15,15\nOpen,7,15,15\n"
TWO_IN_OWN_WORDS = TWO_OPEN.replace(HEADER, OWN_WORDS)
OPEN_FLAT = HEADER + "Open,7,15,15\nFlat,6.5,12,0\n"


def masses(listed):
    return [(w.tare_t, w.capacity_t, w.load_t) for w in listed.wagons for _ in range(w.count)]


@pytest.fixture
def read(saved):
    return lambda text, **choices: read_wagons(WagonFile(file=saved(text), **choices))


@pytest.mark.parametrize(
    ("name", "wagons", "said"),
    [
        ("sum-row", [OPEN, OPEN], "row 4 is skipped as a row of sums"),
        ("totaux", [OPEN, OPEN], "row 4 is skipped as a row of sums"),
        ("subtotals", [OPEN, OPEN, VAN], "rows 4 and 6 are each skipped as a row of sums"),
        ("with-locomotive", [OPEN, OPEN], "is taken as a locomotive of 21 t"),
        ("plain-headers", [OPEN, FLAT], "taken as tonnes"),
        ("plain-headers", [OPEN, FLAT], "the empty load in row 3 is taken as 0"),
        ("kilograms-gross", [OPEN, FLAT], "'Tare (kg)' as tare_t (from kg)"),
        ("german", [OPEN, FLAT], "'Lastgrenze (t)' as capacity_t"),
    ],
)
def test_a_kept_list_is_read_and_what_was_assumed_is_said(name, wagons, said):
    listed = read_wagons(WagonFile(file=f"wagons-{name}.csv"), SHEETS)
    assert masses(listed) == wagons
    assert said in " ".join(listed.assumptions)


@pytest.mark.parametrize(
    "text",
    [
        "Wagon;Tare (t);Charge utile (t);Chargement (t)\nA;7;15;15\nB;6,5;12;vide\n",
        "Vagón;Tara en kg;Carga máx. (kg);Peso bruto (kg)\nA;7.000;15.000;22.000\nB;6.500;12.000;6.500\n",
        "Nr.;Leergew. [t];zul. Gesamtgewicht [t];Gewicht der Ladung [t]\n1;7;22;15\n2;6,5;18,5;-\n",
        "Tare weight,Max load,Payload\n7 t,15 t,15000 kg\n6.5 t,12 t,0\n",
        "Tare,Payload,Load,Load (t)\n7,15,Coal,15\n6.5,12,None,\n",
        "Gross t,Net t,Capacity t\n22,15,15\n6.5,0,12\n",
        "All weights in kg\n\nTare,Capacity,Load\n7000,15000,15000\n6500,12000,0\n",
        "Wagon,Masses (kg),,\n,Tare,Capacity,Load\nA,7000,15000,15000\nB,6500,12000,0\n",
        "Wagon,Tare,Capacity,Load\n,kg,t,t\nA,7000,15,15\nB,6500,12,0\n",
        "Wagon No,Position,Tare,Capacity,Load\n81705,2,6.5,12,0\n81799,1,7,15,15\n",
        HEADER + "Front portion\nOpen,7,15,15\n" + HEADER + "Rear\nFlat,6.5,12,0\nChecked by J. Smith\n",
        "Wagon,1,2,Total\nTare,7,6.5,13.5\nCapacity,15,12,27\nLoad,15,0,15\n",
        OPEN_FLAT + "\nBrake percentage,65\n",
        "| Wagon | Tare | Capacity | Load |\n|---|---|---|---|\n| A | 7 | 15 | 15 |\n| B | 6.5 | 12 | 0 |\n",
    ],
)
def test_other_ways_to_write_the_same_two_wagons(read, text):
    assert masses(read(text)) == [OPEN, FLAT]


def test_imperial_units_are_converted(read):
    (wagon,) = read("Lt Wt (lb),Load (short tons),Length,Max speed (mph)\n50000,10,21 ft 6 in,50\n").wagons
    figures = (wagon.tare_t, wagon.load_t, wagon.length_m, wagon.speed_limit_kmh)
    assert figures == pytest.approx((22.6796, 9.07185, 6.5532, 80.4672), rel=1e-5)


@pytest.mark.parametrize("heading", ["Qty", "No. of wagons", "Wagons", "Anzahl", "Nombre", "Nº de vagones"])
def test_a_count_is_known_by_its_heading(read, heading):
    assert masses(read(f"{heading},Tare,Capacity,Load\n2,7,15,15\n1,6.5,12,0\n")) == [OPEN, OPEN, FLAT]


@pytest.mark.parametrize(
    "tail",
    [
        "Razem,13.5,27,15",
        "2 wagons,13.5,27,15",
        ",,,15",
        "TOTAL,14,27,15",
        "Total,13.5,27,15\nAverage,6.75,13.5,7.5",
        "Gesamtgewicht:,28.5",
    ],
)
def test_a_last_row_of_sums_is_skipped(read, tail):
    assert masses(read(OPEN_FLAT + tail)) == [OPEN, FLAT]


@pytest.mark.parametrize(
    ("text", "wagons"),
    [
        (HEADER + "Total,13.5,27,15\nOpen,7,15,15\nFlat,6.5,12,0\n", [OPEN, FLAT]),
        (TWO_IN_OWN_WORDS + "Vahe A,14,30,30\nVan,8,2,1\nVahe B,8,2,1\nKõik,22,32,31\n", [OPEN, OPEN, VAN]),
        (TWO_OPEN + ",14,30,30\nVan,8,2,1\n,8,2,1\n,22,32,31\n", [OPEN, OPEN, VAN]),
        ("count,tare_t,capacity_t,load_t\n2,7,15,15\n1,8,2,1\n3,22,32,31\n", [OPEN, OPEN, VAN]),
        (OWN_WORDS + "Loco,21,0,0\nA,7,15,15\nB,8,2,1\nKõik,15,17,16\n", [OPEN, VAN]),
        (OWN_WORDS + "Loco,21,0,0\nA,7,15,15\nB,8,2,1\nKõik,36,17,16\n", [OPEN, VAN]),
    ],
)
def test_sums_are_known_wherever_they_stand(read, text, wagons):
    assert masses(read(text)) == wagons


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "Open,7,15,15\nBig,14,30,30\n",
        HEADER + "Big,14,30,30\nOpen,7,15,15\nOpen,7,15,15\n",
        TWO_OPEN + "Bogie,14,30,30\n",
        TWO_OPEN + "Big,14,30,30\nVan,8,2,1\n",
        TWO_OPEN + ",7,15,15\n",
        TWO_OPEN + "Total tank wagon,7,15,15\n",
        HEADER + "W 1,7,15,15\nW 2,7,15,15\nW 3,14,30,30\n",
        "name,tare_t,capacity_t,load_t,length_m\nA,7,15,15,8\nB,7,15,15,8\nC,14,30,30,14\n",
        "name,tare_t,capacity_t,load_t,braked\nA,7,15,15,yes\nB,7,15,15,yes\nC,14,30,30,yes\n",
        "name,tare_t,capacity_t,load_t,Owner\nA,7,15,15,Esso\n,7,15,15,Total\n",
        OWN_WORDS + "A,7,15,10\nB,7,15,5\nC,14,30,15\n",
        TWO_OPEN + "Big,14,30,30\n",
        TWO_OPEN + ",14,30,25\n",
        TWO_OPEN + "Total 4711,7,15,3\n",
        "tare_t,capacity_t,load_t\n7,15,10\n7,15,5\n14,30,15\n",
        "tare_t,capacity_t,load_t,Units\n7,15,15,t\n",
        "No.,tare_t,capacity_t,load_t\n4,7,15,15\n2,8,12,0\n",
        HEADER + "Loco coal,7,15,0\nEngine parts,7,15,4\nBrake van,20,0,0\n",
    ],
)
def test_a_real_wagon_stays_a_wagon(read, text):
    listed = read(text)
    assert (len(listed.wagons), listed.locomotive) == (text.count("\n") - 1, None)


@pytest.mark.parametrize("seed", range(40))
def test_a_random_list_with_sums_in_an_unknown_language_is_read_or_questioned(read, seed):
    luck = random.Random(seed)
    kinds = [OPEN, FLAT, VAN, (14, 30, 30), (21, 45, 0)]
    groups = [luck.choices(kinds, k=luck.randint(2, 5)) for _ in range(luck.randint(1, 3))]
    train, rows = [wagon for group in groups for wagon in group], []
    for group in groups:
        rows += [(f"V {luck.randint(1, 999)}", *wagon) for wagon in group]
        rows += [("Vahe", *map(sum, zip(*group, strict=True)))] * (len(groups) > 1)
    rows += [("Kõik", *map(sum, zip(*train, strict=True)))] * (seed % 2)
    try:
        assert masses(read(OWN_WORDS + "\n".join(",".join(map(str, row)) for row in rows))) == train
    except InputError as error:
        assert "may be a wagon or a row of sums" in str(error)
        assert any(len(group) == 2 and group[0] == group[1] for group in groups)


@pytest.mark.parametrize(
    ("rows", "mass_t"),
    [
        ("Lok,80,,", 80),
        ("Class 66,129.6,0,0", 129.6),
        ("Locomotora 333,120,-,-", 120),
        ("Loco,21,,\nBanker,30,,", 51),
    ],
)
def test_a_locomotive_is_not_a_wagon(read, rows, mass_t):
    listed = read(f"{HEADER}{rows}\nOpen,7,15,15\n")
    assert (listed.locomotive.mass_t, masses(listed)) == (mass_t, [OPEN])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TWO_IN_OWN_WORDS + "Big,14,30,30\n", "row 4: this may be a wagon or a row of sums"),
        ("Tare,Capacity,Load\n7,15,15\n7,15,15\n14,30,30\n", "may be a wagon or a row of sums"),
        (TWO_IN_OWN_WORDS + ",14,30,25\n", "does not quite add up"),
        (OWN_WORDS + "Hercules,80,0,0\nOpen,7,15,15\n", "row 2: this may be the locomotive"),
        (TWO_OPEN + "Van,,,\n", "row 4: tare_t: the cell is empty"),
        ("Tare,Capacity,Load\n7000,15000,15000\n", "'Tare' has no unit, and could be in kg or lb"),
        ("Tare (tons),Load (tons),Length (ft)\n7,15,20\n", "could be in long tons, short tons or t"),
        ("Tara;Ladung;Lastgrnze (t)\n7;5;15\n", "did you mean 'capacity_t'?"),
        ("Tare,Weight\n7,22\n", "'Weight' does not say which mass it is"),
        ("No.,Tare,Load\n4,7,15\n2,8,0\n", "may count the wagons of each row, or only number them"),
        ("Wagons,Tare,Load\n1,7,15\n2,8,0\n3,9,0\n", "may count the wagons of each row"),
        ("Qty,Tare,Total weight\n2,7,44\n", "may be the weight of one wagon or of all 2"),
        ("Tare,Load,Gross\n7,15,30\n", "30 t is not the tare and the load together"),
        ("Tare,Gross\n7,5\n", "5 t is less than the tare"),
    ],
)
def test_where_it_cannot_be_told_the_reader_asks(read, text, words):
    with pytest.raises(InputError, match=re.escape(words)):
        read(text)


def test_a_locomotive_in_the_title_is_read_only_with_its_own_mass(read):
    table = "\nTare,Capacity,Load\n7,15,15\n"
    assert read("Locomotive: 333.3; 120 t" + table).locomotive.mass_t == 120
    hauling = read("Loco 66123 hauls 200 t" + table)
    assert hauling.locomotive is None and "no locomotive is read from" in hauling.assumptions[0]


def test_any_heading_can_be_mapped_to_a_key(read):
    text = "Vaunu,Taara (kg),Kantavuus,Kuorma,Tare\nA,7000,15000,15,1\n"
    columns = {"Taara (kg)": "tare_t", "kantavuus": "capacity_kg", "Kuorma": "load_t", "Tare": "ignore"}
    assert masses(read(text, columns=columns)) == [OPEN]
    with pytest.raises(InputError, match="no column is headed 'Kourma'; did you mean 'Kuorma'"):
        read(text, columns=columns | {"Kourma": "axles"})
    with pytest.raises(InputError, match="'lode_t' is no key of this table; did you mean 'load_t'"):
        read(text, columns=columns | {"Kuorma": "lode_t"})
