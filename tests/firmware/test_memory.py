"""The layout of the records, whose offsets are written by hand."""

import ast
import inspect

import pytest

from luyers_fw.memory import sensor, train, wagon

NOT_FIELDS = {"WORDS", "SUSPECT", "DISGRACED", "CONDEMNED", "FROZEN", "ROUND_PERIODS", "TURN_STRIDE"}
NOT_FIELDS |= {"BIAS", "HISTORY_PERIODS", "MODEL_WRAP", "MODEL_ZERO"}
SENSORS = {train: ("SPEEDOMETER", "PIPE"), wagon: ("WHEEL", "CYLINDER", "RESERVOIR"), sensor: ()}


def fields(record):
    """The words of each field. A name that is not made by `const` is a part of another field."""
    lengths = dict.fromkeys(SENSORS[record], sensor.WORDS) | {"HISTORY": wagon.HISTORY_PERIODS}
    names = [
        statement.targets[0].id
        for statement in ast.parse(inspect.getsource(record)).body
        if isinstance(statement, ast.Assign) and isinstance(statement.value, ast.Call)
    ]
    assert len(names) == len(set(names))
    starts = {name: getattr(record, name) for name in names if name not in NOT_FIELDS}
    return {name: range(start, start + lengths.get(name, 1)) for name, start in starts.items()}


@pytest.mark.parametrize(
    ("record", "words"), [(sensor, sensor.WORDS), (train, wagon.WORDS), (wagon, wagon.WORDS)]
)
def test_no_two_fields_overlap_and_all_fit_in_the_record(record, words):
    owners = {}
    for name, span in fields(record).items():
        for word in span:
            assert 0 <= word < words, name
            assert owners.setdefault(word, name) == name
    assert len(owners) > words / 2


def test_the_train_begins_as_a_wagon_does_so_that_one_loop_serves_both():
    assert (train.FAULTS, wagon.FAULTS, sensor.READING) == (0, 0, 0)
    assert (train.SPEEDOMETER, train.PIPE) == (wagon.WHEEL, wagon.CYLINDER)
    assert wagon.CYLINDER - wagon.WHEEL == wagon.RESERVOIR - wagon.CYLINDER == sensor.WORDS


@pytest.mark.parametrize("record", [train, wagon])
def test_a_name_for_a_part_of_a_sensor_points_into_that_sensor(record):
    parts = {
        f"{whole}_{part}": getattr(record, whole) + getattr(sensor, part)
        for whole in SENSORS[record]
        for part in ("REPEATS", "STRIKES")
        if hasattr(record, f"{whole}_{part}")
    }
    assert parts and parts == {name: getattr(record, name) for name in parts}


def test_a_mask_can_wrap_the_history_and_the_model():
    assert wagon.HISTORY_PERIODS.bit_count() == (wagon.MODEL_WRAP + 1).bit_count() == 1
    assert 2 * wagon.MODEL_ZERO == wagon.MODEL_WRAP + 1
