"""Wagon lists, lines and trials in CSV, as people save them."""

import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from luyers.errors import InputError
from luyers.readers.lines import LineFile, read_line
from luyers.readers.trials import Trial, read_trials
from luyers.readers.wagons import WagonFile, read_wagons
from luyers.scenario.train import Wagon

HEADER = "name,count,tare_t,capacity_t,load_t,braked\n"
ROWS = "Wagón,2,7.5,15,10.25,yes\nVan,1,9.125,12,0,no\n"
CLEAN = HEADER + ROWS
WAGONS = [
    Wagon(name="Wagón", count=2, tare_t=7.5, capacity_t=15, load_t=10.25),
    Wagon(name="Van", tare_t=9.125, capacity_t=12, braked=False),
]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
SAVED_AS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "european excel": EUROPEAN.replace("\n", "\r\n").encode("cp1252"),
    "separator line": "sep=;\n" + EUROPEAN,
    "title": "Goods, by load; 3 May\n\n" + EUROPEAN,
    "old mac": CLEAN.replace("\n", "\r").replace("ó", "o\u0301"),
    "worded header": " Name ,COUNT,Tare (t),Capacity [t],load t,Braked?\n" + ROWS,
    "empty rows": "\n" + CLEAN.replace("\n", ",\n,,,,,\n  \n"),
    "all quoted": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN).replace(",", ", "),
    "units": HEADER + ",-,t,(t),tonnes,\n" + ROWS.replace("7.5", "7.5 t"),
    "other spellings": HEADER + "Wagón,2.0,7.5E0,+15,10.25,WAHR\nVan,,9.125,12,0,0\n",
    "totals": CLEAN + "Total,3,16.625,27,10.25,\n",
    "remarks": HEADER.replace("\n", ",Remarks\n") + ROWS.replace("\n", ',"seen, once"\n'),
    "code fence": f"```csv\n{CLEAN}```\n",
}


def wagons(path):
    return read_wagons(WagonFile(file=path)).wagons


@pytest.mark.parametrize("form", SAVED_AS)
def test_every_form_gives_the_same_wagons(saved, form):
    assert wagons(saved(SAVED_AS[form])) == WAGONS


@pytest.mark.parametrize(("name", "code_page"), [("Крытый вагон", "cp1251"), ("タンク車", "cp932")])
def test_a_guessed_code_page_is_told(saved, name, code_page):
    listed = read_wagons(WagonFile(file=saved(CLEAN.replace("Wagón", name).encode(code_page))))
    assert listed.wagons[0].name == name
    assert f"table.csv is not UTF-8, so it is read as {code_page}" in listed.assumptions[0]


def test_a_no_break_space_in_a_name_is_a_space(saved):
    assert wagons(saved(CLEAN.replace("Van", "Brake\u00a0van")))[1].name == "Brake van"


def test_a_machines_own_code_page_comes_before_a_guess(saved, monkeypatch):
    monkeypatch.setattr("locale.getencoding", lambda: "cp1250")
    assert wagons(saved(CLEAN.replace("Wagón", "Węglarka").encode("cp1250")))[0].name == "Węglarka"


def test_what_is_left_out_is_told(saved):
    assert read_wagons(WagonFile(file=saved(CLEAN))).assumptions == []
    assert read_wagons(WagonFile(file=saved(SAVED_AS["remarks"] + "Total,3\n"))).assumptions == [
        "In table.csv, nothing is read from the column 'Remarks'.",
        "In table.csv, row 4 is skipped as a row of sums.",
    ]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN.replace("braked", "brakd"), "row 1: unknown column 'brakd'; did you mean 'braked'?"),
        (CLEAN.replace("tare_t", "trae_kg"), "row 1: the column tare_t is missing, and 'trae_kg' could not"),
        (CLEAN.replace("tare_t", "Tare (stone)"), "if it is the tare, head it so with its true unit"),
        (CLEAN.replace("count", "Tare T"), "row 1: there are two columns tare_t"),
        ("tare_t,capacity_t\n7,15\n", "row 1: the column load_t is missing"),
        (ROWS, "no header was found"),
        (HEADER, "no rows below the header"),
        (HEADER + ",,kg,kg,kg,\n" + ROWS, "row 1: unknown column 'tare_t kg'"),
        (CLEAN.replace("10.25", "10 km"), "row 2: load_t: '10 km' is not a number"),
        (CLEAN.replace("10.25", "10%"), "row 2: load_t: '10%' is not a number"),
        (CLEAN.replace("10.25", "1²"), "row 2: load_t: '1²' is not a number"),
        (CLEAN.replace("10.25", "1 0"), "row 2: load_t: '1 0' is not a number"),
        (CLEAN.replace("10.25", "NaN"), "row 2: load_t: 'NaN' is not a number"),
        (CLEAN.replace("10.25", "1e999"), "row 2: load_t: inf is not a finite number"),
        (CLEAN.replace("7.5", ""), "row 2: tare_t: the cell is empty"),
        (CLEAN.replace("10.25", "16"), "row 2: load_t: 16 is over capacity_t 15"),
        (CLEAN.replace("10.25", "10,25"), "row 2: it has 7 cells and the header has 6"),
        (CLEAN.replace("Van,1", "Van,1.5"), "row 3: count: 1.5 is not a whole number"),
        (CLEAN.replace("Van,1", "Van,99"), "101 wagons are over the limit of 100"),
        (CLEAN.replace("Van", '"Van'), "row 3: it cannot be split"),
        (CLEAN.replace("yes", "x"), "row 2: braked: 'x' is neither yes nor no"),
        (CLEAN.replace(",no", ","), "row 3: braked: the empty cell may mean yes or no"),
        (CLEAN.replace("Wagón", "Total"), "row 2: this may be a wagon or a row of sums"),
        ('tare_t,capacity_t,load_t\n7,15,"1,500"\n', "row 2: load_t: '1,500' may hold decimals or thousands"),
        ("tare_t;capacity_t;load_t\n7;15;1.500\n", "row 2: load_t: '1.500' may hold decimals or thousands"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\xff\xfe\x81", "not text"),
        (HEADER + ROWS * 10_001, "limit of 20000 rows"),
        (HEADER + "a," * 300, "limit of 200 columns"),
        (HEADER + "a" * 3_000_000, "row 2: a cell is far too long"),
        (b"a" * (4 * 2**20 + 1), "limit of 4 MB"),
    ],
    ids=lambda value: repr(value[-20:]),
)
def test_a_doubtful_table_is_refused_with_row_and_cause(saved, content, words):
    with pytest.raises(InputError, match=re.escape(words)):
        wagons(saved(content))


@settings(derandomize=True, max_examples=150, deadline=None, suppress_health_check=list(HealthCheck))
@given(at=st.integers(0, len(CLEAN)), cut=st.integers(0, 5), junk=st.binary(max_size=6))
def test_a_damaged_table_is_read_or_refused_in_one_line(saved, at, cut, junk):
    data = CLEAN.encode()
    try:
        assert wagons(saved(data[:at] + junk + data[at + cut :]))
    except InputError as error:
        assert "\n" not in str(error)


@pytest.mark.parametrize(
    "rows",
    [
        "0;2,5\n1.250;-10\n12.000,5;\n",
        '0,2.5\n"1,250",\u221210\n"12,000.5",\n',
        "0\t2,5 ‰\n1\u00a0250\t-10\n12 000,5\n",
    ],
)
def test_thousands_are_read_where_the_table_proves_its_decimal_mark(saved, rows):
    line = read_line(LineFile(file=saved(f"Start (m){rows[1]}Gradient (‰)\n{rows}")))
    assert [(s.start_m, s.gradient_permille) for s in line.sections] == [(0, 2.5), (1250, -10)]
    assert line.end_m == 12000.5


def test_a_unit_that_is_repeated_below_its_heading_counts_once(saved):
    line = read_line(LineFile(file=saved("From (m),To (m),Gradient (‰)\nm,m,-\n100,900,-25\n")))
    assert (line.sections[0].start_m, line.end_m) == (100, 900)


def test_a_line_from_and_to(saved):
    text = "start_m,end_m,speed_limit_kmh,curve_radius_m\n0,400,30,0\n400,900,,150\n"
    line = read_line(LineFile(file=saved(text)))
    assert [(s.speed_limit_kmh, s.curve_radius_m) for s in line.sections] == [(30, None), (None, 150)]
    assert line.end_m == 900
    assert "an empty speed_limit_kmh is the track's own" in " ".join(line.assumptions)


def test_a_line_whose_last_row_has_values_has_no_end(saved):
    line = read_line(LineFile(file=saved("start_m,adhesion\n0,0.2\n300,0.1\n")))
    assert (len(line.sections), line.end_m) == (2, None)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("start_m,adhesion\n0,0.2\n500,0.2\n300,0.1\n", "row 4: start_m: 300 m is not after the row before"),
        ("start_m,end_m\n0,350\n300,400\n", "row 3: start_m: 300 m is before the end of the row above"),
        ("start_m,end_m\n0,0\n300,400\n", "row 2: end_m: 0 m is not after the start"),
        ("start_m,end_m\n300,200\n", "row 2: end_m: 200 m is not after the start"),
        ("strat_km,gradient_permille\n0,2\n", "did you mean 'start_km'?"),
    ],
)
def test_a_doubtful_line_is_refused(saved, text, words):
    with pytest.raises(InputError, match=re.escape(words)):
        read_line(LineFile(file=saved(text)))


def test_trials_state_their_force_in_exactly_one_way(saved):
    header = "Date;Vehicles;Speed (km/h);shoe_force_ratio;cylinder_at;distance_m\n"
    assert read_trials(saved(header + "1/2/1900;1;80;2,029;;193\n;10;72;;1,8;253\n")) == [
        Trial(date="1/2/1900", vehicles=1, speed_kmh=80, shoe_force_ratio=2.029, distance_m=193),
        Trial(vehicles=10, speed_kmh=72, cylinder_at=1.8, distance_m=253),
    ]
    for forces in (";", "2;2"):
        with pytest.raises(InputError, match="row 2: a trial needs one brake force"):
            read_trials(saved(f"{header};1;80;{forces};193\n"))
