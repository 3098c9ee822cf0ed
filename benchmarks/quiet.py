"""What a week of scheduled runs with nothing new adds to the Prefect server.

The 672 runs follow each other in one process, through the states that a runner gives them. After
every four, the times in the server's database are set back by an hour.
"""

import multiprocessing
import os
import time
from pathlib import Path

from benchmarks.measure import TAXI_AIM, command, report, size_gb
from benchmarks.services import Service, on_server, require, running
from benchmarks.town import Town

_TIMES = {"flow_run": "end_time", "events": "occurred", "event_resources": "occurred"}


def quiet_week(work: Path) -> None:
    """Report the size of the server's folder day by day."""
    print("A week of runs with nothing new, every 15 minutes")
    town = Town(work / "quiet")
    town.add(6)
    command("run", town.trips, "--streets", town.streets, "--workspace", town.workspace)
    # A pool without workers leaves the runs to this benchmark.
    line = [TAXI_AIM, "serve", "--port", 0, "--cron", "0 0 29 2 *", "--work-pool", "nobody"]
    hourly = {"PREFECT_SERVER_SERVICES_DB_VACUUM_LOOP_SECONDS": "3"}
    serve = Service([*line, "--workspace", town.workspace], town.folder / "serve.log", hourly)
    with running(serve, "Start a worker"), multiprocessing.get_context("spawn").Pool(1) as runner:
        url = serve.log.read_text().partition("Prefect UI: ")[2].split()[0]
        sizes = [_settled_size_mb(town.workspace)]
        for day in range(1, 8):
            for _ in range(24):
                runner.apply(_run_quietly, (f"{url}/api", town.folder, 4))
                for table, column in _TIMES.items():
                    earlier = f"strftime('%Y-%m-%d %H:%M:%f000', {column}, '-1 hour')"
                    on_server(town.workspace, f"update {table} set {column} = {earlier}")
            sizes.append(_settled_size_mb(town.workspace))
            ((kept,),) = on_server(
                town.workspace, "select count(*) from flow_run where state_name = 'NothingNew'"
            )
            memory = sum(process.memory_info().rss for process in serve.family()) / 1e6
            remark = f"{kept} such runs kept, {memory:.0f} MB of memory"
            report(f"Added by day {day}", f"{sizes[-1] - sizes[0]:5.1f} MB", remark)
    require("the week adds at most 10 MB", holds=max(sizes) - sizes[0] <= 10)
    require("no such run is kept for three days", holds=0 < kept < 3 * 96)


def _settled_size_mb(workspace: Path) -> float:
    time.sleep(4)
    # SQLite's journal does not grow with the runs: it is written over whenever it reaches 4 MB.
    on_server(workspace, "pragma wal_checkpoint(truncate)")
    return size_gb(workspace / "prefect") * 1000


def _run_quietly(api_url: str, folder: Path, count: int) -> None:
    os.environ.update(
        PREFECT_API_URL=api_url,
        PREFECT_HOME=str(folder / "client"),
        PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL="CRITICAL",
    )
    from flows.pipeline import run_pipeline  # noqa: I001 - it sets variables that Prefect reads
    from prefect import get_client
    from prefect.flow_engine import run_flow
    from prefect.states import Pending, Submitting

    with get_client(sync_client=True) as client:
        deployment = client.read_deployment_by_name(f"{run_pipeline.name}/take-up-new-files")
        for _ in range(count):
            run = client.create_flow_run_from_deployment(deployment.id)
            client.set_flow_run_state(run.id, Pending())
            client.set_flow_run_state(run.id, Submitting())
            run = client.read_flow_run(run.id)
            run_flow(run_pipeline, flow_run=run, parameters=run.parameters)
