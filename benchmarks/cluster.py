"""Dask over a network: a scheduler and two workers on hosts of their own, one cut off midway."""

import subprocess
import time
from contextlib import ExitStack
from pathlib import Path

from benchmarks.hosts import hosts
from benchmarks.measure import TAXI_AIM, command, report
from benchmarks.services import Service, on_server, require, running, unfinished, until
from benchmarks.town import Town, all_rows

_DASK = TAXI_AIM.with_name("dask")


def across_hosts(work: Path) -> None:
    """Run twelve files on the cluster as the manual says, and compare with a run on one machine."""
    print("Dask on four hosts, with a worker cut off")
    town = Town(work / "cluster")
    for month in range(1, 13):
        town.add(month)
    inputs = [town.trips, "--streets", town.streets, "--workspace"]
    command("run", *inputs, town.folder / "alone")
    with ExitStack() as stack:
        own, middle, kept, lost = stack.enter_context(hosts(4))
        address = f"tcp://{middle.address}:8786"

        def start(name: str, line: list[object], ready: str, **variables: str) -> Service:
            service = Service(line, town.folder / f"{name}.log", variables)
            return stack.enter_context(running(service, ready))

        line: list[object] = [*middle.prefix, _DASK, "scheduler", "--no-dashboard"]
        scheduler = start("scheduler", [*line, "--host", middle.address], "Scheduler at")
        for host in (kept, lost):
            line = [*host.prefix, _DASK, "worker", address, "--nthreads", 1, "--no-dashboard"]
            start(host.address, line, "Registered to")
        line = [*own.prefix, TAXI_AIM, "serve", "--host", own.address, "--cron", "0 0 29 2 *"]
        password = {"TAXI_AIM_PASSWORD": "cluster"}
        start("serve", [*line, "--workspace", town.workspace], "Prefect UI", **password)
        line = [*own.prefix, TAXI_AIM, "run", *inputs, town.workspace, "--dask", address]
        run = start("run", line, "")

        def files_read() -> int:
            return len(town.outputs("trips"))

        until(lambda: files_read() >= 4 or run.process.poll() is not None, "four files", 0.01)
        lost.cut_off()
        cut_at, read = time.monotonic(), files_read()
        require(f"the worker was cut off after {read} of 12 files", holds=4 <= read < 12)
        until(lambda: "Remove worker" in scheduler.log.read_text(), "the scheduler to notice")
        report("Until the scheduler gave the worker up", f"{time.monotonic() - cut_at:.0f} s")
        try:
            status = run.process.wait(600)
        except subprocess.TimeoutExpired:
            status = None
        require(
            f"the run ended well\n{run.log.read_text() if status != 0 else ''}".strip(),
            holds=status == 0,
        )
        until(lambda: not unfinished(town.workspace), "all task runs to end")
    tasks = on_server(town.workspace, "select name from task_run where state_type = 'COMPLETED'")
    wanted = {(f"{verb} {month:02}.csv",) for verb in ("read", "route") for month in range(1, 13)}
    require("the UI has the workers' task runs, all completed", holds=wanted <= set(tasks))
    lines = on_server(town.workspace, "select 1 from log where message like 'read 12.csv: %'")
    require("the workers' log lines name their task", holds=bool(lines))
    same = all_rows(town.workspace, ("runs",)) == all_rows(town.folder / "alone", ("runs",))
    require("the tables equal those of a run on one machine", holds=same)
