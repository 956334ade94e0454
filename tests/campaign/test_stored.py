"""Results that an earlier release stored. Never make `format-1` again: users' folders are like it."""

import json
import shutil
from pathlib import Path

STORED = Path(__file__).with_name("format-1")


def test_format_1_still_reads_as_it_did(luyers, tmp_path):
    shutil.copytree(STORED, tmp_path / "old")
    status, output, _ = luyers("campaign old --json")
    assert status == 1  # the runs of its first case end before they stop, which fails its expectation
    assert json.loads(output) == json.loads((STORED / "findings.json").read_text())
    assert "6 of 6 runs at 0.5 never stopped" in luyers("campaign old")[1]
    assert (tmp_path / "old/results.sqlite").read_bytes() == (STORED / "results.sqlite").read_bytes()
