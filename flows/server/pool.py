"""Leaving the runs of the deployments to the workers of a pool."""

from contextlib import suppress
from typing import cast
from uuid import UUID

from prefect import get_client
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.actions import WorkPoolCreate
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectAlreadyExists
from prefect.workers.process import ProcessWorker

from flows.server.schedules import read_definition
from flows.upkeep.automations import save_automation
from flows.upkeep.runs import tag_of
from taxi_aim.workspace.folder import Workspace

_SILENCE_S = 120


def send_to_pool(
    workspace: Workspace, deployments: list[RunnerDeployment], work_pool: str, *, swept: bool
) -> None:
    """Register deployments for the workers of a pool, which is created if need be.

    Unless the runs are `swept`, the server itself must find the dead ones that hold the slots.
    """
    definition = dict(read_definition("work-pool"))
    job_variables, queue = definition.pop("job_variables"), f"schedule-{tag_of(workspace)}"
    template = ProcessWorker.get_default_base_job_template()
    with get_client(sync_client=True) as client:
        with suppress(ObjectAlreadyExists):
            client.create_work_pool(
                WorkPoolCreate(name=work_pool, base_job_template=template, **definition)
            )
        with suppress(ObjectAlreadyExists):
            client.create_work_queue(queue, concurrency_limit=1, work_pool_name=work_pool)
        ids = []
        for deployment in deployments:
            deployment.work_pool_name, deployment.job_variables = work_pool, job_variables
            deployment.work_queue_name = queue if deployment.schedules else None
            ids.append(cast("UUID", deployment.apply()))
        if not swept:
            _watch_heartbeats(client, f"taxi-aim-dead-runs-{tag_of(workspace)}", ids)


def _watch_heartbeats(client: SyncPrefectClient, name: str, deployments: list[UUID]) -> None:
    """Have the server mark a run as crashed when it falls silent before its end."""
    signs_of_life = ("Pending", "Submitting", "InfrastructurePending", "Running", "heartbeat")
    save_automation(
        client,
        {
            "name": name,
            "description": "Frees the work pool's slot of a run whose process has died.",
            "trigger": {
                "type": "event",
                "posture": "Proactive",
                "match": {"prefect.resource.id": "prefect.flow-run.*"},
                "match_related": {
                    "prefect.resource.id": [f"prefect.deployment.{each}" for each in deployments]
                },
                "after": [f"prefect.flow-run.{sign}" for sign in signs_of_life],
                "expect": ["prefect.flow-run.*"],
                "for_each": ["prefect.resource.id"],
                "within": _SILENCE_S,
            },
            "actions": [
                {
                    "type": "change-flow-run-state",
                    "state": "CRASHED",
                    "message": f"Its process gave no sign of life for {_SILENCE_S} seconds.",
                }
            ],
        },
    )
