"""Many runs: in local processes, on other executors, and on a Dask cluster on loopback."""

import concurrent.futures
import json
import multiprocessing
import os
import time
from pathlib import Path

import pytest
from conftest import ROOT

import dgal
from dgal.analyses.batch import Batch

GRID = {"network.services.BC.fee": [20, 70, -1], "discount_rate": [0.05, 5]}
FRAGILE = """
import os, dgal

@dgal.model("fragile", minimize="cost")
def fragile(data):
    if data["x"] == 2 and os.getpid() != data["parent"]:
        os._exit(1)
    return {"cost": 12 / (data["x"] - 3)}
"""


@pytest.fixture
def outsourcing(patent, user_types):
    service = {"type": "outsourced", "inputs": ["compliant"], "outputs": ["adjudicated"], "fee": 70, "retainer": 300}
    return patent.updated({"network": {"services": {"B": {"subservices": ["BA", "BB", "BC"]}, "BC": service}}})


@pytest.fixture
def fragile():
    exec(FRAGILE, {"__name__": "somewhere"})
    return dgal.Scenario("fragile", {"x": 0, "parent": os.getpid()})


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    import dask
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path_factory.mktemp("dask"))}
    options |= {"scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}, "n_workers": 2, "threads_per_worker": 1}
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        LocalCluster(**options) as local,
        Client(local) as client,
    ):
        yield client


def test_results_do_not_depend_on_who_runs_them(outsourcing, cluster):
    uncertain = {"network.services.BC.fee": {"distribution": "uniform", "min": 50, "max": 90}}

    def run(**where):
        return dgal.sweep(outsourcing, GRID, **where).to_dict(), dgal.predict(
            outsourcing, uncertain, samples=120, **where
        ).to_dict()

    alone = run()
    assert [row["status"] for row in alone[0]["rows"]] == ["optimal", "error"] * 3
    with concurrent.futures.ThreadPoolExecutor(2) as threads:
        for where in ({"workers": 2}, {"executor": threads}, {"executor": cluster}):
            assert run(**where) == alone


def test_scheduler_from_the_command_line(outsourcing, cluster, cli):
    outsourcing.save("s.json")
    Path("types.py").write_text(
        (ROOT / "examples/service_types.py").read_text().replace('kind="service"', 'kind="service", replace=True')
    )
    done = cli(
        "explain",
        "s.json",
        "--pin",
        "plan.BF2=2",
        "--models",
        "types.py",
        "--scheduler",
        cluster.scheduler.address,
        "--json",
    )
    assert json.loads(done.out)["rows"][0]["status"] == "optimal"


def test_a_process_that_dies_loses_only_its_own_point(fragile):
    rows = dgal.sweep(fragile, {"x": [1, 2, 3, 4, 5]}, workers=2).rows
    assert [row["objective"] for row in rows] == [-6, None, None, 12, 6]
    assert "ZeroDivisionError" in rows[2]["error"]


def test_a_dask_worker_that_dies_loses_only_its_own_point(fragile, cluster):
    rows = dgal.sweep(fragile, {"x": [1, 2, 4, 5]}, executor=cluster).rows
    assert [row["objective"] for row in rows] == [-6, None, 12, 6]
    assert "KilledWorker" in rows[1]["error"]


@pytest.mark.parametrize("workers", [None, 2])
def test_ctrl_c_keeps_the_finished_rows(fragile, workers):
    def ctrl_c(done, total):
        if done == 3:
            raise KeyboardInterrupt

    result = dgal.sweep(fragile, {"x": range(4, 40)}, workers=workers, progress=ctrl_c)
    assert (result.interrupted, len(result.rows)) == (True, 3)
    assert "Stopped early" in result.view()[0].text


def test_a_long_run_spreads_by_itself_and_retries_here_what_fails_there(fragile, monkeypatch):
    monkeypatch.setattr("dgal.analyses.batch._WORTH_SPREADING_SECONDS", 0)
    assert [row["objective"] for row in dgal.sweep(fragile, {"x": [5, 4, 1, 2, 0]}).rows] == [6, 12, -6, -12, -4]


def test_with_an_estimate_a_run_spreads_at_once_and_retries_here_what_fails_there():
    here = os.getpid()

    def job(item):
        assert item != 1 or os.getpid() == here
        return os.getpid() == here

    if Batch().lanes < 2:
        pytest.skip("one core")
    assert Batch().run(job, range(3), seconds_each=60) == {0: False, 1: True, 2: False}


def test_a_worker_that_dies_in_the_users_pool_loses_only_its_own_point(fragile):
    spawn = multiprocessing.get_context("spawn")
    with concurrent.futures.ProcessPoolExecutor(1, spawn) as pool, pytest.warns(UserWarning, match="a worker died"):
        rows = dgal.sweep(fragile, {"x": [1, 2, 4, 5]}, executor=pool).rows
    assert [row["objective"] for row in rows] == [-6, None, 12, 6]


def test_an_executor_that_cancels_its_futures_ends_the_batch():
    def shut_down(done, total):
        if done == 1:
            pool.shutdown(wait=False, cancel_futures=True)

    with concurrent.futures.ThreadPoolExecutor(1) as pool:
        outcomes = Batch(executor=pool, progress=shut_down).run(time.sleep, [0, 0.5, 0.5, 0.5])
    assert (len(outcomes), outcomes[0]) == (4, None)
    assert "the executor cancelled it" in outcomes[3].message
    assert "after shutdown" in Batch(executor=pool).run(abs, [1])[0].message


def test_a_lost_scheduler_ends_the_batch_and_keeps_what_was_done(tmp_path):
    import dask
    from distributed import Client, LocalCluster

    def lose(done, total):
        if done == 1:
            local.sync(local.scheduler.close)

    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "local_directory": str(tmp_path)}
    options |= {"scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}, "n_workers": 1, "threads_per_worker": 1}
    with (
        dask.config.set({"distributed.comm.timeouts.connect": "2s"}),  # or closing the cluster takes 30
        LocalCluster(processes=False, **options) as local,
        Client(local.scheduler_address) as client,
    ):
        outcomes = list(Batch(executor=client, progress=lose).run(time.sleep, [0.3] * 20).values())
    failures = [outcome.message for outcome in outcomes if outcome is not None]
    assert 0 < len(failures) < len(outcomes) == 20
    assert all("scheduler was lost" in message for message in failures)
