"""What the build makes of a stage gives the results of its source, and what it cannot make is refused."""

import subprocess
import sys
from array import array
from random import Random

import pytest

from luyers_fw.tables import SHOE_BY_SPEED
from luyers_hil.building.flattening import flatten
from luyers_hil.building.inprocess import load_stages
from luyers_hil.building.layout import words_in
from luyers_hil.building.native import object_code
from luyers_hil.building.shipping import rewritten
from luyers_hil.building.viper import as_bytecode, as_viper
from luyers_hil.errors import ControllerError
from tests.hil.sample_stages import Sample, work

_CHANCE = Random(1)
INPUTS = [
    (0, 0),
    (0, 5),
    (-7, 0),
    *((_CHANCE.randint(-999, 999), _CHANCE.randint(-999, 999)) for _ in range(200)),
]


def results(function, train):
    out = array("i", [0] * 10)
    return [(function(train, a, b, out), list(out))[1] for a, b in INPUTS]


def test_machine_code_for_the_host_gives_the_results_of_the_source():
    compiled = load_stages([work], object_code(flatten([work]).values()))["work"]
    assert results(compiled, array("i", [0] * words_in(Sample))) == results(work, Sample())


@pytest.mark.parametrize("write", [as_bytecode, lambda stage: as_viper(stage, 64)], ids=["bytecode", "viper"])
def test_what_micropython_gets_gives_the_results_of_the_source(write):
    program = [
        f"from array import array\nSHOE_BY_SPEED = {SHOE_BY_SPEED}",
        *map(write, flatten([work]).values()),
        f"train, out = array('i', [0] * {words_in(Sample)}), array('i', [0] * 10)",
        f"print([(work(train, a, b, out), list(out))[1] for a, b in {INPUTS}])",
    ]
    printed = subprocess.check_output([sys.executable, "-m", "micropython_unix", "-c", "\n".join(program)])
    assert printed.decode().strip() == str(results(work, Sample()))


@pytest.mark.parametrize(
    ("statement", "complaint"),
    [
        ("train.count = 0.5", "is a float"),
        ("train.count = a / 2", "`a / 2` is not among"),
        ("train.count = [a][0]", r"`\[a\]` is not among"),
        ("train.cuont = 1", "Sample has no field `cuont`"),
        ("train.count = b", "`b` is not defined"),
        ("train.own = 1", "cannot be set"),
        ("train.count = train.own", "a whole number is needed"),
        ("a = train.own", "a whole number is needed"),
        ("cell = train.own; cell = 1", "already stands for something else"),
        ("print(a)", "can call only"),
        ("sign(a, a)", "sign takes 1 arguments"),
        ("counted(train.own, 1)", "needs the train"),
        ("train.count = 1 // 0", "by zero"),
        ("for index in range(0, 9, 2): pass", "is not among|can call only"),
        ("for index in range(9): index = 1", "set by its loop"),
        ("return a", "does not agree"),
        ("raise ValueError", "is not among"),
    ],
)
def test_what_cannot_be_translated_is_an_error_with_its_file_and_line(tmp_path, statement, complaint):
    file = tmp_path / "edited.py"
    file.write_text(
        "from tests.hil.sample_stages import *\n"
        f"@stage\ndef bad(train: Sample, a: int) -> None:\n    {statement}"
    )
    names = {}
    exec(compile(file.read_text(), file, "exec"), names)
    with pytest.raises(ControllerError, match=rf"edited.py: line 4: .*({complaint})"):
        flatten([names["bad"]])


def test_the_code_around_the_stages_gets_numbers_for_constants_and_fields_and_keeps_its_lines():
    source = (
        "from ..protocol import (\n    PERIOD_MS as T,\n    STATES,\n)\nfrom .. import faults\n"
        "def f(train):\n    g('é', T, STATES, faults.PIPE_SENSOR, other.PERIOD_MS, train.wagon_count)\n"
    )
    assert rewritten(source, "luyers_fw.wire") == (
        "from luyers_fw.protocol import STATES\n\n\n\npass\n"
        "def f(train):\n    g('é', (10), STATES, (2), other.PERIOD_MS, train[1])\n"
    )
