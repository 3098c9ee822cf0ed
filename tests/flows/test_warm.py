"""Commands and deployments under `serve`, whose warm process does their work."""

import os
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import psutil
import pytest

from flows.warm.address import address_for
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.presence import marked_runs
from tests.commands import TAXI_AIM, environment, taxi_aim, value, wait_for
from tests.flows.serving import NEVER, deployments, finish, serving, started, stops_cleanly
from tests.town import all_rows

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has a warm process")

WARM = "Running in the warm process"


def warm_process(serve):
    (found,) = (each for each in serve.children() if "flows.warm.process" in each.cmdline())
    return found


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def waiting_run(town, api, warm):
    """A command and the copy that does its work, once that has begun its flow."""
    workspace = Workspace.open(town.workspace)
    before = marked_runs(workspace)
    with started(TAXI_AIM, "run", "--workspace", town.workspace, cwd=town.folder, api=api) as run:
        wait_for(lambda: marked_runs(workspace) - before, pause_s=0.1)
        (copy,) = warm.children()
        yield run, copy


def commands_behave_as_on_their_own(town, api, fresh):
    town.add(8)
    relative = "run", "trips/08.csv", "--workspace", "workspace"
    done = taxi_aim(*relative, api=api, cwd=town.folder)
    assert (done.returncode, WARM in done.stderr) == (0, True), done.stderr
    assert "Read 1 of 1: 08.csv" in done.stderr
    assert "in 3 files" in done.stdout
    assert all_rows(town.workspace) == all_rows(fresh())

    wrong = "signal", "late", "--hours", 25, "--workspace", town.workspace
    warm, cold = taxi_aim(*wrong, api=api), taxi_aim(*wrong, api=api, TAXI_AIM_WARM="0")
    assert (warm.returncode, warm.stdout, warm.stderr) == (1, cold.stdout, cold.stderr)

    # The command's own variables and umask count, not those of `serve`.
    subprocess.run(
        [TAXI_AIM, "signal", "noon", "--hours", "12"],
        env=environment(api, TAXI_AIM_WORKSPACE=str(town.workspace)),
        umask=0o077,
        check=True,
    )
    assert (town.workspace / "report.html").stat().st_mode & 0o077 == 0


def a_run_ends_with_its_command_and_the_reverse(town, api, warm):
    with Workspace.open(town.workspace).lock():
        with waiting_run(town, api, warm) as (run, copy):
            run.send_signal(signal.SIGTSTP)
            wait_for(lambda: copy.status() == run.status() == psutil.STATUS_STOPPED, 30, 0.05)
            run.resume()
            wait_for(lambda: copy.status() != psutil.STATUS_STOPPED, 30, 0.05)
            run.kill()
            wait_for(lambda: is_gone(copy), 30, 0.05)
        with waiting_run(town, api, warm) as (run, copy):
            copy.kill()
            assert run.wait(30) == -signal.SIGKILL
        with waiting_run(town, api, warm) as (run, copy):
            run.send_signal(signal.SIGINT)
            assert run.wait(60) == 128 + signal.SIGINT
            wait_for(lambda: is_gone(copy), 30, 0.05)


def a_deployment_is_handed_over(town, client, warm):
    signals = next(v for k, v in deployments(client, town.workspace).items() if "signal" in k)
    copies = []

    def look():
        copies.extend(warm.children())

    assert finish(client, signals, look, name="one", hours="13")["type"] == "COMPLETED"
    assert copies
    assert value(town.workspace, "select count(*) from signals where signal = 'one'") == 1
    wait_for(lambda: not warm.children(), 30, 0.05)


def test_runs_under_serve_are_copies_of_its_warm_process(published, prefect_api, fresh):
    town, api = published, prefect_api
    with serving(town, "--cron", NEVER, api=api) as (serve, _, client):
        warm = warm_process(serve)
        loaded = warm.memory_info().rss
        commands_behave_as_on_their_own(town, api, fresh)
        a_run_ends_with_its_command_and_the_reverse(town, api, warm)
        a_deployment_is_handed_over(town, client, warm)
        assert warm.memory_info().rss < loaded + 10_000_000

        # A run outlives the warm process, and a later one does without it.
        town.add(9)
        with ExitStack() as running:
            with Workspace.open(town.workspace).lock():
                run, _ = running.enter_context(waiting_run(town, api, warm))
                warm.kill()
            assert run.wait(120) == 0
        assert value(town.workspace, "select max(month(pickup_at)) from routed_trips") == 9
        alone = taxi_aim("run", "--workspace", town.workspace, api=api)
        assert (alone.returncode, WARM in alone.stderr) == (0, False)
        assert stops_cleanly(serve, signal.SIGTERM)


def test_a_command_under_other_conditions_looks_elsewhere(tmp_path, monkeypatch):
    usual = address_for(tmp_path)
    (tmp_path / "link").symlink_to(tmp_path)
    monkeypatch.setenv("TAXI_AIM_RESOURCES__THREADS", "1")
    assert address_for(tmp_path / "link") == usual
    assert address_for(tmp_path / "other") != usual
    for name in ("PREFECT_API_URL", "OMP_NUM_THREADS", "PYTHONPATH", "NUMBA_CACHE_DIR"):
        with monkeypatch.context() as changed:
            changed.setenv(name, "7")
            assert address_for(tmp_path) not in {usual, None}
    monkeypatch.setenv("TAXI_AIM_WARM", "0")
    assert address_for(tmp_path) is None


@pytest.mark.parametrize(
    "change", ["os.nice(1)", "resource.setrlimit(resource.RLIMIT_FSIZE, (10**9, 10**9))"]
)
def test_limits_of_a_command_are_conditions_too(change):
    script = f"""
import os, pathlib, resource
from flows.warm.address import address_for
before = address_for(pathlib.Path())
{change}
assert address_for(pathlib.Path()) != before
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_changed_code_is_noticed(tmp_path, monkeypatch):
    from flows.warm import loading

    (module := tmp_path / "module.py").touch()
    monkeypatch.setattr(loading.tasks, "__path__", [str(tmp_path)])
    before = loading.code_stamp()
    assert loading.code_stamp() == before
    os.utime(module, (0, 0))
    assert loading.code_stamp() != before


def test_compiled_code_is_loaded_ahead():
    import numpy as np

    from taxi_aim.ingest.outcomes import hash_rows

    hash_rows(np.arange(3))
    script = """
from flows.warm.loading import load_packages
load_packages()
from taxi_aim.ingest.outcomes import mix
assert mix.signatures and not mix.stats.cache_misses
"""
    subprocess.run([sys.executable, "-c", script], check=True)
