"""`luyers campaign`: what it prints and leaves, and how it resumes."""

import csv
import sqlite3
from contextlib import closing, contextmanager

import pytest

from luyers.campaign import pools
from luyers.campaign.conduct import conduct
from luyers.campaign.files import load_campaign
from luyers.campaign.store import open_for
from luyers.controllers.entrant import Entrant

pytestmark = pytest.mark.usefixtures("threads")


def rows(folder):
    with (folder / "runs.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_levels_come_from_the_runs_and_the_worst_runs_repeat(answer, small, tmp_path):
    for case in answer("campaign small.toml")["cases"]:
        own = [row for row in rows(tmp_path / "small-results") if row["case"] == str(case["case"])]
        own.sort(key=lambda row: float(row["stop_distance_m"]))
        distances_m = [float(row["stop_distance_m"]) for row in own]
        assert len(set(distances_m)) == 8
        median, *higher = case["levels"]
        assert [median[key] for key in ("low_m", "distance_m", "high_m")] == [
            distances_m[i] for i in (0, 3, 7)
        ]
        assert [(level["supported"], level["distance_m"]) for level in higher] == [(False, None)] * 3
        for worst, row in zip(case["worst"], own[:-4:-1], strict=True):
            again = answer(f"run small-results/{worst['file']}")
            assert again["stop_distance_m"] == worst["stop_distance_m"] == float(row["stop_distance_m"])
            assert again["output_sha256"] == row["output_sha256"]


def test_a_failed_expectation_gives_status_1_and_its_run_is_saved(luyers, tmp_path):
    (tmp_path / "c.toml").write_text(
        'scenario = "short-stop"\nruns = 8\nworst = 1\nvary.start.speed_kmh = [5, 30]\n'
        "expect.stop_distance_m = { min = 10 }"
    )
    status, output, _ = luyers("campaign c.toml")
    slow = [row for row in rows(tmp_path / "c-results") if row["start.speed_kmh"] == "5"]
    assert status == 1
    saved = output.partition(f"{len(slow)} of 8 runs failed, as in ")[2].partition(":")[0]
    assert luyers(f"run {saved}")[0] == 1


def test_names_stay_text_in_the_spreadsheet(luyers, tmp_path):
    (tmp_path / "c.toml").write_text(
        'scenario = "short-stop"\n[sweep]\n'
        'wagons.name = ["=1+1", " @a", "a,\\"b"]\ntrack.gradient_permille = [-5]'
    )
    assert luyers("campaign c.toml")[0] == 0
    cells = [(row["wagons.name"], row["track.gradient_permille"]) for row in rows(tmp_path / "c-results")]
    assert cells == [("'=1+1", "-5"), ("' @a", "-5"), ('a,"b', "-5")]


def test_after_ctrl_c_only_the_missing_runs_are_made(luyers, answer, small, threads, files, monkeypatch):
    @contextmanager
    def interrupting(*_):
        def progress(stored):
            if stored >= 6:
                raise KeyboardInterrupt

        yield progress

    with monkeypatch.context() as patch:
        patch.setattr("luyers.cli.campaign.progress_bar", interrupting)
        status, _, errors = luyers("campaign small.toml")
    so_far = answer("campaign small-results")
    assert (status, so_far["complete"]) == (130, False)
    assert f"Interrupted with {so_far['runs']} of 16 runs stored" in errors
    threads.clear()
    assert answer("campaign small.toml")["complete"]
    assert len(threads) == 16 - so_far["runs"]
    answer("campaign small.toml --results whole")
    assert files("small-results") == files("whole")


def test_more_runs_extend_a_campaign_and_fewer_lose_none(answer, small, threads):
    text = small.read_text()
    for runs, made in ((2, 3), (3, 2), (1, 0), (3, 0)):  # the very first run is not handed out
        threads.clear()
        small.write_text(text.replace("runs = 8", f"runs = {runs}"))
        assert (answer("campaign small.toml")["runs"], len(threads)) == (2 * runs, made)


def test_only_a_few_runs_are_ever_in_memory(small, threads, tmp_path):
    waiting = []
    with open_for(load_campaign(small), tmp_path / "out") as store:
        conduct(
            store,
            Entrant(),
            pools.local_pool(1),
            lambda stored: waiting.append(1 + len(threads) - stored),
        )
    assert len(threads) == 15
    assert max(waiting) <= 3


def test_results_that_do_not_belong_are_refused_and_left_alone(luyers, small, files, tmp_path):
    def refusal(line):
        status, output, errors = luyers(f"campaign {line}")
        assert (status, output, errors.count("\n")) == (2, "", 1)
        return errors

    def alter(statement):
        with closing(sqlite3.connect(tmp_path / "small-results/results.sqlite")) as database, database:
            database.execute(statement)

    luyers("campaign small.toml")
    before = files("small-results")
    (tmp_path / "other.toml").write_text(small.read_text().replace("max = 20", "max = 21"))
    assert "differs in its vary" in refusal("other.toml --results small-results")
    assert "holds other files" in refusal("small.toml --results .")
    assert "holds no results" in refusal(".")
    assert "remove one" in refusal("small.toml --workers 2 --scheduler 127.0.0.1:1")
    with open_for(load_campaign(small), tmp_path / "small-results"):
        assert "another command is using it" in refusal("small.toml")
    alter("UPDATE runs SET stop_distance_m = 1")
    assert "computes otherwise" in refusal("small.toml")
    alter("PRAGMA user_version = 2")
    assert "upgrade luyers" in refusal("small-results")
    (tmp_path / "small-results/results.sqlite").write_text("no database" * 100)
    assert "cannot be used" in refusal("small.toml")
    assert files("small-results") == before
