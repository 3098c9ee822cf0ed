"""Registering the deployments of ``deployments/``, and running them here."""

import asyncio
import signal
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from importlib import import_module
from typing import Any
from uuid import UUID

import yaml
from cronsim import CronSim, CronSimError
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from prefect.types.entrypoint import EntrypointType

from flows.upkeep.runs import Runs, tag_of
from taxi_aim import __version__
from taxi_aim.resources import resource
from taxi_aim.workspace.folder import Workspace


def build_deployments(
    workspace: Workspace, cron: str | None, *, shared_server: bool
) -> list[RunnerDeployment]:
    """The deployments for one workspace; `cron` replaces the schedule of those that have one."""
    # Several workspaces can use one server, and must not take over each other's schedules.
    suffix = f"-{tag_of(workspace)}" if shared_server else ""
    deployments = []
    for name, definition in read_definition("deployments").items():
        module, _, flow = definition["flow"].rpartition(".")
        deployments.append(
            RunnerDeployment.from_flow(
                getattr(import_module(module), flow),
                name=name + suffix,
                cron=definition.get("cron") and (cron or definition["cron"]),
                parameters={"workspace": str(workspace.root), **definition.get("parameters", {})},
                version=__version__,
                tags=["taxi-aim"],
                entrypoint_type=EntrypointType.MODULE_PATH,
                paused=False,
            )
        )
    return deployments


def missed_while_paused(runs: Runs, deployments: list[RunnerDeployment]) -> list[UUID]:
    """Return the deployments that were due while they were paused, as by the end of `serve`.

    Prefect keeps no run for such a time. Ask before the deployments are registered again.
    """
    missed = []
    for deployment in deployments:
        for schedule in deployment.schedules or []:
            with suppress(ObjectNotFound):
                known = runs.client.read_deployment_by_name(deployment.full_name)
                if not known.paused:
                    continue
                # Its schedule was saved when the last `serve` began.
                since = [each.updated for each in known.schedules if each.updated]
                ran = runs.find(deployment_id={"any_": [known.id]}, start_time={"is_null_": False})
                since += [run.start_time for run in ran if run.start_time]
                cron = getattr(schedule.schedule, "cron", "")
                if since and was_due(cron, max(since), datetime.now(UTC)):
                    missed.append(known.id)
    return missed


def was_due(cron: str, since: datetime, until: datetime) -> bool:
    """Tell whether a schedule has a time between two others. In doubt it has."""
    try:
        return next(CronSim(cron, since.astimezone(UTC))) <= until
    except StopIteration:
        return False
    except CronSimError:  # Prefect knows some forms that this reader does not, such as @daily.
        return True


def run_here(deployments: list[RunnerDeployment], on_ready: Callable[[], None]) -> None:
    """Run deployments in child processes until SIGINT or SIGTERM, then pause their schedules."""

    async def serve() -> None:
        # The schedule has one slot of its own, so its runs cannot keep a person's from starting.
        scheduled, by_hand = runners = [
            Runner(name="taxi-aim", limit=limit, query_seconds=3, prefetch_seconds=3)
            for limit in (1, 2)
        ]
        for deployment in deployments:
            await (scheduled if deployment.schedules else by_hand).aadd_deployment(deployment)

        def stop(*_: object) -> None:
            for runner in runners:
                runner.handle_sigterm()

        tasks = [asyncio.create_task(runner.start()) for runner in runners]
        while not all(runner.started for runner in runners):
            if (await asyncio.wait(tasks, timeout=0.05))[0]:
                break
        # Each runner takes SIGTERM for itself alone as it starts, so this must come afterwards.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, stop)
        on_ready()
        await asyncio.gather(*tasks)

    asyncio.run(serve())


def read_definition(name: str) -> Any:  # noqa: ANN401
    """Read a file of ``deployments/``."""
    return yaml.safe_load(resource(f"deployments/{name}.yaml").read_text(encoding="utf-8"))
