"""Campaigns on a user's own controller."""

import csv
import hashlib
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.campaign.test_workers import local_cluster

CAMPAIGN = 'scenario = "short-stop"\nruns = 3\n{target}\n[vary]\nstart.speed_kmh = {{ min = 10, max = 20 }}\n'
FAILS_AT_SPEED = """
import luyers
class Mine:
    def step(self, readings):
        assert readings.t_s < 0.5 or readings.speed_kmh < 20
        return luyers.Commands(charge=False)
"""


def digests(folder):
    with Path(folder, "runs.csv").open(encoding="utf-8-sig") as file:
        return [row["output_sha256"] for row in csv.DictReader(file)]


@pytest.fixture
def study(luyers):
    """A campaign in the folder `study`, which names the starter beside it."""
    Path("study").mkdir()
    luyers("new study/mine.py")
    Path("study/c.toml").write_text(CAMPAIGN.format(target='target = "mine.py"'))


def test_the_hash_is_stored_and_a_changed_controller_does_not_resume(study, luyers, answer, threads):
    file = Path("study/mine.py")
    answer("campaign study/c.toml")
    with closing(sqlite3.connect("study/c-results/results.sqlite")) as database:
        [(definition,)] = database.execute("SELECT definition FROM campaign")
    assert hashlib.sha256(file.read_bytes()).hexdigest() in definition
    worst = next(Path("study/c-results/worst").iterdir())
    assert '--target "study/mine.py"' in worst.read_text()
    assert answer(f"run {worst} --target {file}")["output_sha256"] in digests("study/c-results")

    answer(f"campaign study/c.toml --target {file.rename('moved.py')}")
    file.write_text(Path("moved.py").read_text() + "# edited\n")
    for option in ("", "--target baseline:dump", "--target cpython"):
        status, _, errors = luyers(f"campaign study/c.toml {option}")
        assert status == 2 and "differs in its controller" in errors


def test_a_cluster_is_sent_the_file(study, luyers, answer, threads, monkeypatch):
    from luyers.campaign import pools

    answer("campaign study/c.toml --results here")
    luyers("new gone.c")
    dask_pool = pools.dask_pool
    monkeypatch.setattr(pools, "dask_pool", lambda address: Path("gone.c").unlink() or dask_pool(address))
    with local_cluster(1, processes=False) as cluster:
        answer(
            f"campaign study/c.toml --results there --target gone.c --scheduler {cluster.scheduler_address}"
        )
    assert digests("there") == digests("here") and len(set(digests("here"))) == 3


def test_a_run_in_which_it_fails_is_saved_to_be_repeated(study, luyers):
    file = Path("study/mine.py")
    file.write_text(FAILS_AT_SPEED)
    Path("study/c.toml").write_text(
        'scenario = "short-stop"\ntarget = "mine.py"\n[sweep]\nstart.speed_kmh = [10, 30]'
    )
    status, _, errors = luyers("campaign study/c.toml --workers 1")
    saved = Path("study/c-results/failed/case-2-run-1.toml")
    assert status == 3 and "at 0.50 s, step raised AssertionError" in errors and str(saved) in errors
    assert "at 0.50 s" in luyers(f"run {saved} --target {file}")[2]


def test_a_board_is_refused(study, luyers):
    status, _, errors = luyers("campaign study/c.toml --target board")
    assert status == 2 and "a campaign cannot run on it" in errors
