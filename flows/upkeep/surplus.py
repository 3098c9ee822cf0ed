"""Deleting the runs that say nothing: missed ones that another makes up for, and quiet ones."""

import logging
from datetime import UTC, datetime, timedelta

from prefect.client.schemas.objects import FlowRun

from flows.upkeep.runs import Runs
from taxi_aim.workspace.state import plural

NOTHING_NEW = "NothingNew"
_KEEP_QUIET = timedelta(days=2)

_log = logging.getLogger("taxi_aim.flows")


def clear_quiet_runs(runs: Runs) -> None:
    """Delete the runs that had nothing new, once they are two days old."""
    old = {"before_": datetime.now(UTC) - _KEEP_QUIET}
    # Those of other workspaces go too. A moved workspace would otherwise keep its earlier ones.
    quiet = runs.find_anyones(state={"name": {"any_": [NOTHING_NEW]}}, end_time=old)
    runs.delete(list(quiet), "COMPLETED")


def thin_missed_runs(runs: Runs) -> None:
    """Leave one of the scheduled runs that wait, or none if a person has started the same."""
    due = _due(runs)
    by_hand = {run.deployment_id for run in due if not run.auto_scheduled}
    latest = {run.deployment_id: run for run in due}
    surplus = [
        run
        for run in _taking_up(due)
        if run.deployment_id in by_hand or run is not latest[run.deployment_id]
    ]
    runs.delete(surplus, "SCHEDULED")


def make_up_for_missed_runs(runs: Runs) -> None:
    """Delete the scheduled runs that wait, because the caller is about to look for new files."""
    if missed := _taking_up(_due(runs)):
        _log.info("This run makes up for %s", plural(len(missed), "missed run"))
        runs.delete(missed, "SCHEDULED")


def _due(runs: Runs) -> list[FlowRun]:
    return runs.find("SCHEDULED", next_scheduled_start_time={"before_": datetime.now(UTC)})


def _taking_up(runs: list[FlowRun]) -> list[FlowRun]:
    """Return the scheduled runs that only look for new files. Users can schedule other work too."""
    return [
        run
        for run in runs
        if run.auto_scheduled
        and {name for name, value in run.parameters.items() if value}
        == {"workspace", "wait_for_copies"}
    ]
