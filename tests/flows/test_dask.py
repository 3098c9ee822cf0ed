import logging
import os
import signal
import socket
import subprocess
from pathlib import Path

import pytest
from distributed import LocalCluster

from flows.workers import require_able_workers
from taxi_aim.errors import InputError
from tests.commands import TAXI_AIM, environment, taxi_aim, wait_for
from tests.town import all_rows


def test_a_cluster_that_loses_a_worker_gives_the_tables_of_a_local_run(town, fresh, prefect_api):
    for month in range(3, 9):
        town.add(month)
    (town.trips / "empty.csv").touch()
    expected = all_rows(fresh(same_model=False), skip=("runs",))
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, processes=True, **options) as cluster:
        command = [
            TAXI_AIM,
            "run",
            town.trips,
            "--streets",
            town.streets,
            "--dask",
            cluster.scheduler_address,
        ]
        command += ["--workspace", town.workspace]
        with subprocess.Popen(
            command, env=environment(prefect_api), stderr=subprocess.PIPE, text=True
        ) as run:

            def in_the_middle_of_a_file():
                assert run.poll() is None, run.stderr.read()
                drafts = list(town.workspace.glob("taxi-aim-store/trips/.*"))
                workers = list(cluster.scheduler.workers.values())
                return drafts and [each.address for each in workers if each.processing]

            busy = wait_for(in_the_middle_of_a_file, pause_s=0.05)
            victim = next(each for each in cluster.workers.values() if each.worker_address in busy)
            os.kill(victim.pid, signal.SIGKILL)
            errors = run.communicate(timeout=300)[1]

    assert run.returncode == 3, errors
    assert "empty.csv is empty" in errors
    assert all_rows(town.workspace, skip=("runs",)) == expected


def test_dask_local_gives_the_tables_of_a_local_run(town, fresh, prefect_api):
    town.add(6)
    town.add(7)
    options = "--streets", town.streets, "--workspace", town.workspace
    done = taxi_aim("run", town.trips, "--dask", "local", *options, api=prefect_api)
    assert done.returncode == 0, done.stderr
    assert "Traceback" not in done.stderr
    assert all_rows(town.workspace) == all_rows(fresh(same_model=False))


def test_a_wrong_scheduler_address_is_named(town, run):
    town.add(6)
    assert run(dask="nonsense://").message.startswith("No Dask scheduler answers at nonsense://")


def test_a_worker_that_does_not_see_a_file_or_the_server_is_named(tmp_path, monkeypatch, caplog):
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    monkeypatch.setattr(logging.getLogger("taxi_aim"), "propagate", True)
    with (
        LocalCluster(n_workers=1, processes=True, **options) as cluster,
        cluster.get_client() as client,
        socket.socket() as closed,
    ):
        closed.bind(("127.0.0.1", 0))
        api = f"http://127.0.0.1:{closed.getsockname()[1]}/api"
        # A relative path leads this process and the worker to different places.
        monkeypatch.chdir(tmp_path)
        (tmp_path / "june.csv").touch()
        require_able_workers(client, [tmp_path / "june.csv", tmp_path / "deleted.csv"], api)
        assert "cannot reach the Prefect server" in caplog.text
        with pytest.raises(InputError, match=r"worker tcp://\S+ does not see june\.csv"):
            require_able_workers(client, [Path("june.csv")], api)
