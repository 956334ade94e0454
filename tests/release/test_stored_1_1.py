"""What users stored with release 1.1.0, which is commit 9f6f674. Never make these samples again.

The scenario takes a UIC train from a sheet. That release made the summary, the recording and the results.
"""

import gzip
import json
import shutil
from pathlib import Path

import pytest

STORED = Path(__file__).with_name("stored-1.1")
FINDINGS = json.loads((STORED / "results/findings.json").read_text())


@pytest.fixture(autouse=True)
def _stored(luyers):
    shutil.copytree(STORED, ".", dirs_exist_ok=True)


def test_the_scenario_gives_its_summary(answer):
    stored = json.loads(Path("summary.json").read_text())
    summary = answer("run uic.toml")
    for key in stored.keys() - {"wall_s", "notes"}:
        was = stored[key]
        assert summary[key] == (pytest.approx(was, rel=1e-4) if isinstance(was, float) else was), key


def test_the_recording_replays_identically(answer):
    Path("stop.jsonl").write_bytes(gzip.decompress(Path("stop.jsonl.gz").read_bytes()))
    outcome = answer("replay stop.jsonl")
    assert (outcome["identical"], outcome["complete"], outcome["steps"]) == (True, True, 2290)


def test_the_results_read_as_they_did_and_are_the_campaigns_own(answer):
    assert answer("campaign results") == FINDINGS
    assert answer("campaign campaign.toml --results results --workers 1") == FINDINGS


def test_the_worst_run_repeats(answer):
    assert answer("run worst.toml")["stop_distance_m"] == pytest.approx(FINDINGS["cases"][1]["longest_m"])
