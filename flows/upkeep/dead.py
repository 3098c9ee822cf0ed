"""Ending the runs and task runs whose process has died, and so could not say so itself."""

from contextlib import suppress
from typing import Any

from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter
from prefect.client.schemas.objects import State as RunState
from prefect.exceptions import ObjectNotFound
from prefect.states import Cancelled, Crashed

from flows.upkeep.runs import OUR_FLOWS, Runs, in_states, seconds_in_state
from taxi_aim.workspace.presence import drop_mark, has_died, marked_runs

FINAL = ("COMPLETED", "FAILED", "CRASHED", "CANCELLED")
# Task runs report in the background, so their last state can arrive after that of their run.
_REPORTING_S = 30


def end_dead_runs(runs: Runs) -> None:
    """Mark dead runs as crashed, or as cancelled if that was asked for."""
    workspace = runs.workspace
    # These are listed first, so that a run that begins meanwhile keeps its mark.
    marked = marked_runs(workspace)
    unfinished = {str(run.id): run for run in runs.find_anyones("PENDING", "RUNNING", "CANCELLING")}
    for run_id, run in unfinished.items():
        # A run from before the workspace was moved names another folder, but has its mark here.
        ours = runs.owns(run) or run_id in marked
        if ours and run.state and has_died(workspace, run_id, seconds_in_state(run)):
            end = Cancelled if run.state.is_cancelling() else Crashed
            state: RunState[Any] = end(message="Its process ended before the run did.")
            # Without force, the server keeps a final state that has arrived meanwhile.
            with suppress(ObjectNotFound):
                runs.client.set_flow_run_state(run.id, state)
    for run_id in marked - unfinished.keys():
        drop_mark(workspace, run_id)


def end_left_tasks(runs: Runs) -> None:
    """End the task runs that are still under way in runs that have ended."""
    tasks = runs.client.read_task_runs(
        flow_filter=OUR_FLOWS,
        flow_run_filter=FlowRunFilter.model_validate(in_states(*FINAL)),
        task_run_filter=TaskRunFilter.model_validate(in_states("PENDING", "RUNNING")),
    )
    if not tasks:
        return
    ended = runs.find_anyones(id={"any_": list({task.flow_run_id for task in tasks})})
    for run in ended:
        if not run.state:
            continue
        cut_short = run.state.is_crashed() or run.state.is_cancelled()
        if cut_short or seconds_in_state(run) > _REPORTING_S:
            end = Cancelled if run.state.is_cancelled() else Crashed
            for task in (task for task in tasks if task.flow_run_id == run.id):
                state: RunState[Any] = end(message="Its run ended before it did.")
                runs.client.set_task_run_state(task.id, state, force=True)
