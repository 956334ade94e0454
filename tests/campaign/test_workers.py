"""Campaigns on real worker processes, and on a real Dask cluster on loopback."""

import os
import socket
import subprocess
import sys

import pytest
from distributed import LocalCluster

from luyers.campaign import conduct, pools
from luyers_hil.errors import TargetError

CRASH = """
import os
from pathlib import Path
from luyers.campaign import conduct, files, pools, store
from luyers.controllers.entrant import Entrant

with store.open_for(files.load_campaign(Path("small.toml")), Path("crashed")) as opened:
    conduct.conduct(
        opened, Entrant(), pools.local_pool(1), lambda runs: runs >= 5 and os._exit(runs)
    )
"""


def local_cluster(workers, processes):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=2,
        processes=processes,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
    )


def test_results_depend_neither_on_the_workers_nor_on_a_crash(answer, small, files):
    answer("campaign small.toml --workers 1 --results one")
    # The pipes close only once the worker has ended as well.
    stored = subprocess.run([sys.executable, "-c", CRASH], capture_output=True, timeout=600).returncode
    assert 5 <= stored == answer("campaign crashed")["runs"] < 16
    answer("campaign small.toml --workers 2 --results crashed")
    assert files("crashed") == files("one")


def test_a_worker_that_dies_is_told_in_one_line():
    with pytest.raises(TargetError, match=r"a worker was ended.*resume"), pools.local_pool(1) as pool:
        pool.executor.submit(os._exit, 1).result()


def test_a_cluster_gives_the_same_results_and_stays_up(answer, small, files, threads):
    answer("campaign small.toml --results here")
    threads.clear()
    with local_cluster(2, processes=True) as cluster:
        answer(f"campaign small.toml --results there --scheduler {cluster.scheduler_address}")
        assert len(cluster.scheduler.workers) == 2
    assert not threads
    assert files("there") == files("here")


def test_a_worker_of_another_release_is_refused(luyers, small, monkeypatch):
    releases = iter(["2.0"])
    monkeypatch.setattr(conduct, "_own_release", lambda: next(releases, "1.0"))
    with local_cluster(1, processes=False) as cluster:
        status, _, errors = luyers(f"campaign small.toml --scheduler {cluster.scheduler_address}")
    assert status == 3
    assert "a worker has luyers 1.0, and this is 2.0" in errors


def test_a_scheduler_that_goes_away_is_told_in_one_line():
    with (
        local_cluster(0, processes=False) as cluster,
        pytest.raises(TargetError, match=r"the scheduler went away.*resume"),
        pools.dask_pool(cluster.scheduler_address) as pool,
    ):
        waiting = pool.executor.submit(abs, 1)
        cluster.close()
        waiting.result(300)


def test_an_address_where_no_scheduler_listens_gives_status_3(luyers, small, monkeypatch):
    monkeypatch.setattr(pools, "DASK_CONNECT_S", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        status, _, errors = luyers(f"campaign small.toml --scheduler 127.0.0.1:{deaf.getsockname()[1]}")
    assert status == 3
    assert "no Dask scheduler answers" in errors


@pytest.mark.parametrize(
    ("address", "told"),
    [
        ("", "no host and port"),
        ("localhost", "no host and port"),
        ("127.0.0.1:1", 'pip install "distributed'),
    ],
)
def test_a_bad_address_or_a_missing_extra_gives_status_2(luyers, small, monkeypatch, address, told):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, errors = luyers(f"campaign small.toml --scheduler={address}")
    assert status == 2
    assert told in errors
