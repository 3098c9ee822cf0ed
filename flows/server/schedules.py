"""Registering the deployments of ``deployments/``, and running them."""

import asyncio
import signal
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

import yaml
from prefect import get_client
from prefect.client.schemas.actions import WorkPoolCreate
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectAlreadyExists
from prefect.runner import Runner
from prefect.types.entrypoint import EntrypointType
from prefect.workers.process import ProcessWorker

from taxi_aim import __version__
from taxi_aim.resources import resource
from taxi_aim.store.fingerprint import fingerprint
from taxi_aim.workspace.folder import Workspace


def build_deployments(
    workspace: Workspace, cron: str | None, *, shared_server: bool, work_pool: str | None = None
) -> list[RunnerDeployment]:
    """The deployments for one workspace; `cron` replaces the schedule of those that have one."""
    # Several workspaces can use one server, and must not take over each other's schedules.
    suffix = f"-{fingerprint(workspace.root)[:6]}" if shared_server else ""
    deployments = []
    for name, definition in _read("deployments").items():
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
                work_pool_name=work_pool,
                job_variables=_read("work-pool")["job_variables"] if work_pool else None,
            )
        )
    return deployments


def run_here(deployments: list[RunnerDeployment], on_ready: Callable[[], None]) -> None:
    """Run deployments in child processes until SIGINT or SIGTERM, then pause their schedules."""

    async def serve() -> None:
        runner = Runner(name="taxi-aim", limit=2, query_seconds=3, prefetch_seconds=3)
        for deployment in deployments:
            await runner.aadd_deployment(deployment)
        signal.signal(signal.SIGINT, runner.handle_sigterm)
        on_ready()
        await runner.start()

    asyncio.run(serve())


def send_to_pool(deployments: list[RunnerDeployment], work_pool: str) -> None:
    """Register deployments for the workers of a pool, which is created if need be."""
    definition = {key: each for key, each in _read("work-pool").items() if key != "job_variables"}
    template = ProcessWorker.get_default_base_job_template()
    with get_client(sync_client=True) as client, suppress(ObjectAlreadyExists):
        client.create_work_pool(
            WorkPoolCreate(name=work_pool, base_job_template=template, **definition)
        )
    for deployment in deployments:
        deployment.apply()


def _read(name: str) -> Any:  # noqa: ANN401
    return yaml.safe_load(resource(f"deployments/{name}.yaml").read_text(encoding="utf-8"))
