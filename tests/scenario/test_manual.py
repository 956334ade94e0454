"""docs/scenarios.md names every key, with its true default."""

import re
from dataclasses import fields
from pathlib import Path

import pytest

from luyers.loop import columns
from luyers.readers.scenarios import builtin_names
from luyers.scenario import apparatus, events, model, track, train
from luyers.verdict.figures import FIGURES, label
from luyers.verdict.summary import Summary

MANUAL = (Path(__file__).parents[2] / "docs/scenarios.md").read_text(encoding="utf-8")
TABLES = [
    *(model.Scenario, model.Start, model.Driver, events.Event, track.Track),
    *(train.Wagon, train.Locomotive, apparatus.Brake, apparatus.Air, apparatus.Couplings, apparatus.Sensors),
]


@pytest.mark.parametrize("table", TABLES)
def test_every_key_stands_beside_its_default(table):
    for key, field in table.model_fields.items():
        assert re.search(rf"`\[*{key}\]*`", MANUAL), key
        if type(field.default) in (int, float):
            cells = re.findall(rf"\| `{key}` \| ([^|]*)\|", MANUAL)
            assert f"{field.default:g}" in re.findall(r"[\d.]+", " ".join(cells)), key


def test_every_result_and_example_is_named():
    names = [field.name for field in fields(Summary)] + builtin_names()
    names += [
        *columns.FIRST_COLUMNS,
        *columns.LAST_COLUMNS,
        *(f"w1_{name}" for name in columns.WAGON_COLUMNS),
    ]
    assert [name for name in names if f"`{name}`" not in MANUAL] == []


def test_each_figure_stands_beside_the_label_that_the_terminal_and_the_reports_use():
    assert [key for key in FIGURES if f"| `{key}` | {label(key)} |" not in MANUAL] == []
