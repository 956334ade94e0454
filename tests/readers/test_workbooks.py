"""Wagon lists and lines in xlsx workbooks."""

import io
import zipfile
from datetime import datetime

import pytest
from openpyxl import Workbook

from luyers.errors import InputError
from luyers.readers.lines import LineFile, read_line
from luyers.readers.wagons import WagonFile, read_wagons
from luyers.scenario.train import Wagon

HEADER = ["Name", "Tare (t)", "Capacity (t)", "Load (t)", "Braked", "Count"]
TABLE = [HEADER, [124, 9.125, 15, "7,5", False, 2]]
WAGON = Wagon(name="124", tare_t=9.125, capacity_t=15, load_t=7.5, braked=False, count=2)


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


@pytest.fixture
def read(saved):
    def read_book(book, **choices):
        content = io.BytesIO()
        book.save(content)
        return read_wagons(WagonFile(file=saved(content.getvalue(), "train.xlsx"), **choices)).wagons

    return read_book


def test_the_table_is_found_behind_notes_and_a_title(read):
    offset = [["Goods train"], [], *([None, *row] for row in TABLE)]
    book = workbook(notes=[["Name", "of the author"]], empty=[], old=TABLE, train=offset)
    book["old"].sheet_state = "hidden"
    assert read(book) == [WAGON]


def test_one_of_several_tables_must_be_chosen(read):
    book = workbook(up=[HEADER, ["", 7, 15, 0]], down=TABLE)
    assert read(book, sheet="down") == [WAGON]
    with pytest.raises(InputError, match="the sheets 'up', 'down' each hold such a table"):
        read(book)
    with pytest.raises(InputError, match="did you mean 'down'"):
        read(book, sheet="dwn")


@pytest.mark.parametrize(
    ("value", "number_format", "words"),
    [
        ("=1+1", "General", "its formula has no stored result"),
        (datetime(2024, 5, 7), "d.m", "'2024-05-07' is not a number"),
        (1, "0%", "'100%' is not a number"),
        ("#REF!", "General", "'#REF!' is not a number"),
    ],
)
def test_a_cell_that_only_looks_like_a_number_is_refused(read, value, number_format, words):
    book = workbook(train=TABLE)
    book["train"]["F2"] = value
    book["train"]["F2"].number_format = number_format
    with pytest.raises(InputError, match=f"sheet 'train': row 2: count: {words}"):
        read(book)


def test_a_line_is_read_from_stored_numbers_and_percentages(saved):
    book = workbook(line=[["km", "Gradient", "Radius"], [0, 0.01125, -300], [0.4, -0.025, 450]])
    for row in (2, 3):
        book["line"].cell(row, 2).number_format = "0.0%"
    book.save(file := saved(b"", "line.xlsx"))
    sections = read_line(LineFile(file=file)).sections
    figures = [(each.start_m, each.gradient_permille, each.curve_radius_m) for each in sections]
    assert figures == [(0, 11.25, 300), (400, -25, 450)]


def test_a_far_cell_is_named(read):
    book = workbook(train=TABLE)
    book["train"]["XFD1048576"] = "x"
    with pytest.raises(InputError, match="row 1048576: over the limit of 200 columns"):
        read(book)


def zipped(content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", content)
    return packed.getvalue()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (zipped("no workbook"), "no readable xlsx workbook"),
        (zipped("cut short")[:30], "no readable xlsx workbook"),
        (zipped(bytes(17 * 2**20)), "unpacked, it is over the limit of 16 MB"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old or a password-protected workbook"),
    ],
    ids=["other zip", "cut short", "too large", "xls"],
)
def test_what_is_no_workbook_is_refused(saved, content, words):
    with pytest.raises(InputError, match=words):
        read_wagons(WagonFile(file=saved(content, "train.xlsx")))
