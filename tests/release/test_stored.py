"""What users stored with release 1.0.0, which is commit 0e98581. Never make these samples again.

The release made the recordings and the figures in `stops.jsonl`, all of stops with no fault in the historical
modes. Its campaign results are read in `tests/campaign/test_stored.py`.
"""

import gzip
import json
import shutil
import tomllib
from pathlib import Path

import pytest

import luyers as api

HERE = Path(__file__).parent
RECORDINGS = sorted(HERE.glob("recordings/*.jsonl.gz"))
STOPS = [json.loads(line) for line in (HERE / "stops.jsonl").read_text().splitlines()]


@pytest.mark.parametrize("packed", RECORDINGS, ids=lambda path: path.name.partition(".")[0])
def test_a_recording_replays_identically(answer, packed):
    recorded = gzip.decompress(packed.read_bytes())
    Path("stop.jsonl").write_bytes(recorded)
    outcome = answer("replay stop.jsonl")
    # Four lines are no steps: the header, the greeting, the train and the end.
    assert (outcome["identical"], outcome["complete"], outcome["steps"]) == (
        True,
        True,
        recorded.count(b"\n") - 4,
    )


@pytest.mark.parametrize("stop", STOPS, ids=lambda stop: tomllib.loads(stop["scenario"])["name"][:20])
def test_a_scenario_gives_the_same_bytes_and_the_same_stop(tmp_path, stop):
    path = tmp_path / "stop.toml"
    path.write_text(stop["scenario"], encoding="utf-8")
    summary = api.run(api.load_scenario(path), keep_trace=False).summary
    assert summary.faults == []
    assert summary.output_sha256 == stop["output_sha256"]
    assert summary.stop_distance_m == pytest.approx(stop["stop_distance_m"], abs=0.002)
    assert summary.air_used_l == pytest.approx(stop["air_used_l"], abs=0.02)


def test_a_campaign_opens_as_its_own_and_keeps_its_runs(luyers):
    stored = HERE.parent / "campaign/format-1"
    shutil.copytree(stored, "old")
    _, output, errors = luyers("campaign old/campaign.toml --results old --workers 1 --json")
    assert output, errors
    assert json.loads(output) == json.loads((stored / "findings.json").read_text())
