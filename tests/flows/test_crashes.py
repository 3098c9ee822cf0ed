"""Whatever stops a run, the warehouse is whole and the next run ends as if nothing had happened."""

import os
import shutil
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import duckdb
import pytest

from benchmarks.kill_scenes import new_and_changed_files, run_pipeline
from benchmarks.killing import Draft, Point, run_forked
from benchmarks.kills import Trial
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.state import LastRun
from tests.commands import TAXI_AIM, environment, query, taxi_aim, taxi_aim_here
from tests.town import all_rows, town_trips, write_trips


@pytest.fixture
def forks(prefect_api, monkeypatch):
    """Lead forked processes to the tests' Prefect server."""
    monkeypatch.setenv("PREFECT_API_URL", prefect_api)


def crashing_run(point, api, *arguments):
    script = Path(__file__).with_name("crashing_run.py")
    command = [sys.executable, "-P", script, str(point), "run", *arguments]
    return subprocess.run(
        command, env=environment(api), capture_output=True, text=True, check=False
    )


@pytest.mark.usefixtures("flows", "forks")
def test_a_killed_run_leaves_a_whole_warehouse_and_is_made_good(tmp_path):
    """`benchmarks.kills` does this at 200 points."""
    trial = Trial(new_and_changed_files(tmp_path))
    points = [
        Point(Draft("counts"), "half written"),
        Point(Draft("warehouse.duckdb"), "half written"),
        Point(Draft("data-docs"), "before rename"),
    ]
    assert [(point, fault) for point in points for fault in trial.faults(point)] == []


def test_a_killed_run_is_marked_as_crashed_by_the_next(published, run, fresh, prefect_api):
    from prefect import get_client

    before = all_rows(published.workspace)
    published.add(8)

    killed = crashing_run(5, prefect_api, "--workspace", published.workspace)

    assert killed.returncode == -signal.SIGKILL
    assert all_rows(published.workspace) == before
    last = LastRun.load(Workspace.open(published.workspace))
    assert run().is_completed()
    assert all_rows(published.workspace) == all_rows(fresh())
    with get_client(sync_client=True) as client:
        assert client.read_flow_run(last.run_id).state.is_crashed()


@pytest.mark.usefixtures("forks")
def test_a_first_run_that_is_killed_as_it_learns_is_resumed_by_a_bare_run(town, flows, fresh):
    town.add(6)
    first = partial(run_pipeline, trips=[str(town.trips)], streets=str(town.streets))
    killed = run_forked(first, town.workspace, Point(Draft("route-model"), "half written"))
    assert killed.code == -signal.SIGKILL
    assert "Interrupted" in taxi_aim_here("status", "--workspace", town.workspace).stdout

    flows.run_pipeline(town.workspace)

    assert all_rows(town.workspace) == all_rows(fresh(same_model=False))
    assert not list(town.workspace.rglob("*.unfinished"))


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=24m", "tmpfs", disk]
    if (
        not shutil.which("mount")
        or subprocess.run(mount, capture_output=True, check=False).returncode
    ):
        pytest.skip("a small disk can be mounted only by root on Linux")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


def test_a_full_disk_is_named_and_loses_nothing(town, small_disk, run, fresh):
    town.workspace = small_disk / "workspace"
    town.add(6)
    run()
    before = all_rows(town.workspace)
    town.add(7)
    after = all_rows(fresh())
    filler = small_disk / "filler"
    for free_kb in (0, 12, 40, 120, 300, 900, 2500):
        filler.unlink(missing_ok=True)
        filler.write_bytes(bytes(shutil.disk_usage(small_disk).free - free_kb * 1024))

        state = run()

        assert state.is_failed()
        assert state.message.startswith("No space left on the disk"), (free_kb, state.message)
        assert all_rows(town.workspace) == before
    filler.unlink()
    assert run().is_completed()
    assert all_rows(town.workspace) == after


def test_two_runs_at_once_share_a_server_and_take_turns(town, fresh):
    (town.folder / "tasks.py").write_text("raise SystemExit('the wrong tasks')")
    (town.folder / "flows").mkdir()
    (town.folder / "flows/__init__.py").write_text("raise SystemExit('the wrong flows')")
    town.add(6)
    command = [TAXI_AIM, "run", "trips", "--streets", "streets", "--workspace", "workspace"]
    options = {"cwd": town.folder, "env": environment(), "text": True}
    runs = [
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options)
        for _ in range(2)
    ]
    outputs = [each.communicate(timeout=300) for each in runs]

    assert [each.returncode for each in runs] == [0, 0], outputs
    assert sorted("Nothing new" in out for out, _ in outputs) == [False, True]
    assert not any("Traceback" in err or "Error" in err for _, err in outputs)
    assert all_rows(town.workspace) == all_rows(fresh())
    assert not (town.workspace / "prefect/server.json").exists()


HOLDER = """
import duckdb, sys
connection = duckdb.connect(sys.argv[1])
for line in sys.stdin:
    print(connection.execute(line).fetchall(), flush=True)
"""


def test_an_open_connection_neither_blocks_a_run_nor_breaks(published, run):
    total = "select sum(trips) from node_trips_hourly"
    before = query(published.workspace, total)
    command = [sys.executable, "-c", HOLDER, published.workspace / "warehouse.duckdb"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as analyst:

        def ask(sql):
            print(sql, file=analyst.stdin, flush=True)
            return analyst.stdout.readline().strip()

        ask("create table notes as select 1")
        assert query(published.workspace, total) == before
        write_trips(published.trips / "06.csv", town_trips(6, trips_a_day=60))

        assert run().is_completed()

        assert ask(total) == str(before)
        assert query(published.workspace, total) > before
    assert query(published.workspace, total) > before


def test_old_partitions_are_cleared_once_their_time_is_up(published, run):
    for folder in published.outputs():
        os.utime(folder, (0, 0))
    write_trips(published.trips / "06.csv", town_trips(6, trips_a_day=60))
    run()
    assert len(published.outputs("counts")) == 3
    tables = all_rows(published.workspace)

    for folder in published.outputs():
        os.utime(folder, (0, 0))
    run()

    assert len(published.outputs("counts")) == len(published.outputs("trips")) == 2
    assert all_rows(published.workspace) == tables
    kept = published.outputs()
    (published.workspace / "warehouse.duckdb").unlink()
    run()
    assert published.outputs() == kept
    assert all_rows(published.workspace) == tables


@pytest.mark.parametrize("command", [["status"], ["sql", "select 1"]])
def test_a_moved_workspace_is_mended_by_the_next_command(published, flows, command):
    total = "select sum(trips) from edge_trips_hourly"
    before = query(published.workspace, total)
    moved = published.workspace.rename(published.folder / "moved")

    assert taxi_aim(*command, "--workspace", moved).returncode == 0

    with duckdb.connect(moved / "warehouse.duckdb", read_only=True) as plain:
        assert plain.execute(total).fetchall() == before
    outputs = set(moved.glob("taxi-aim-store/*/*"))
    flows.run_pipeline(moved)
    assert set(moved.glob("taxi-aim-store/*/*")) == outputs
