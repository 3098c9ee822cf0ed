"""The flows. Prefect's UI takes the descriptions of their parameters from these docstrings."""

from functools import partial
from pathlib import Path
from typing import Any

from prefect import flow
from prefect.client.schemas.objects import State as RunState
from prefect.runtime import flow_run

from flows.session import in_workspace, report_failure
from tasks.download import download_month, download_zones
from taxi_aim.download import Service
from taxi_aim.download.backfill import find_lacking
from taxi_aim.download.tlc import month_range
from taxi_aim.settings.pipeline import InputSettings
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.request import (
    Request,
    add_signal,
    delete_signal,
    drop_files,
    learn_again,
    take_up,
)
from taxi_aim.workspace.state import in_short

__all__ = ["backfill_months", "define_signal", "forget_files", "learn_routes", "run_pipeline"]

_COMMON: dict[str, Any] = {
    "persist_result": False,
    "on_failure": [report_failure],
    "on_crashed": [report_failure],
}


@flow(name="taxi-aim-run", flow_run_name="take up new files", **_COMMON)
def run_pipeline(
    workspace: Path,
    trips: list[str] | None = None,
    streets: str | None = None,
    zones: str | None = None,
    region: str | None = None,
    dask: str | None = None,
    *,
    wait_for_copies: bool = False,
) -> RunState[Any]:
    """Take up new and changed trip files, and publish counts, signals and hotspots.

    Args:
        workspace: The folder that holds the settings, the counts and the warehouse.
        trips: Files, folders or globs to add to those that the workspace remembers.
        streets: A street file, or a folder with a nodes and an edges table, to use from now on.
        zones: Zone polygons to use from now on.
        region: The part to analyse: a polygon file, a bounding box, or names of zones or boroughs.
        dask: The address of a Dask scheduler, or "local".
        wait_for_copies: Act as a scheduled run does. It leaves files that are still being written
            for a later run, and fails only for files that were not set aside before.

    """
    given = InputSettings(trips=tuple(trips or ()), streets=streets, zones=zones, region=region)
    ask = partial(take_up, given=given, wait=wait_for_copies)
    return in_workspace(workspace, ask, dask, takes_up=True, scheduled=wait_for_copies)


@flow(name="taxi-aim-backfill", flow_run_name="backfill-{first_month}-{last_month}", **_COMMON)
def backfill_months(
    workspace: Path,
    first_month: str,
    last_month: str,
    service: Service = "yellow",
    dask: str | None = None,
) -> RunState[Any]:
    """Download TLC's files for a range of months, and publish them with what is there.

    Args:
        workspace: The folder that holds the settings, the counts and the warehouse.
        first_month: The first month, such as 2019-01.
        last_month: The last month, inclusive. Recent ones that are not published are passed over.
        service: Yellow or green cabs, for-hire vehicles (fhv), or high-volume ones (fhvhv).
        dask: The address of a Dask scheduler, or "local".

    """

    def download(opened: Workspace) -> Request:
        lacking = find_lacking(opened, service, month_range(first_month, last_month))
        months, settings = lacking.months.items(), lacking.settings
        trips = [str(file) for month, file in months if download_month(file, month, settings)]
        zones = str(download_zones(opened.downloads, settings)) if lacking.zones else None
        return take_up(opened, InputSettings(trips=tuple(trips), zones=zones))

    return in_workspace(workspace, download, dask)


@flow(name="taxi-aim-signal", flow_run_name="signal-{name}", **_COMMON)
def define_signal(
    workspace: Path,
    name: str,
    years: str | None = None,
    months: str | None = None,
    weekdays: str | None = None,
    hours: str | None = None,
    from_day: str | None = None,
    to_day: str | None = None,
    against: str | None = None,
    *,
    delete: bool = False,
) -> RunState[Any]:
    """Define a signal, transform it and publish it. Nothing is routed or decomposed again.

    Args:
        workspace: The folder that holds the settings, the counts and the warehouse.
        name: The name of the signal in the warehouse.
        years: Years such as 2010-2011,2013; all if empty.
        months: Months such as 6-8 or nov-feb; all if empty.
        weekdays: Weekdays such as mon-fri or sat,sun; all if empty.
        hours: Hours by their start, such as 21 or 22-1; all if empty.
        from_day: The first day, such as 2012-10-29.
        to_day: The day after the last.
        against: Another signal. The hotspots are then the places at which the two differ most.
        delete: Delete the signal instead.

    """
    given = {"years": years, "months": months, "weekdays": weekdays, "hours": hours}
    given |= {"from_day": from_day, "to_day": to_day, "against": against}
    parts = {key: text for key, text in given.items() if text}
    ask = (
        partial(delete_signal, name=name) if delete else partial(add_signal, name=name, parts=parts)
    )
    return in_workspace(workspace, ask)


@flow(name="taxi-aim-learn", flow_run_name="learn the routes again", **_COMMON)
def learn_routes(workspace: Path, dask: str | None = None) -> RunState[Any]:
    """Learn the routes and speeds again from all stored trips, recount them, and publish.

    Args:
        workspace: The folder that holds the settings, the counts and the warehouse.
        dask: The address of a Dask scheduler, or "local".

    """
    return in_workspace(workspace, learn_again, dask)


def _forgetting() -> str:
    # The last folders tell files apart that all have one name, as in year=2013/month=12/part-0.
    ends = [str(Path(*Path(file).parts[-3:])) for file in flow_run.parameters["files"]]
    return f"forget {in_short(ends)}"


@flow(name="taxi-aim-forget", flow_run_name=_forgetting, **_COMMON)
def forget_files(workspace: Path, files: list[str]) -> RunState[Any]:
    """Drop the counts of some files. They are taken up again only if named, or if they change.

    Args:
        workspace: The folder that holds the settings, the counts and the warehouse.
        files: Files, folders or globs; they need not exist any more.

    """
    return in_workspace(workspace, partial(drop_files, patterns=files))
