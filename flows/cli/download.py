"""The ``download`` command."""

import re
import shlex
from typing import Annotated

import typer

from flows.cli.app import DEFAULT_WORKSPACE, WorkspaceOption, app, workspace_flag
from flows.cli.launch import show_progress
from taxi_aim.download import Service
from taxi_aim.errors import DownloadError, InputError
from taxi_aim.workspace.folder import Workspace


@app.command()
def download(
    months: Annotated[
        str | None,
        typer.Option(metavar="RANGE", help="TLC's trips of a month, or of 2019-01..2019-12."),
    ] = None,
    service: Annotated[
        Service,
        typer.Option(
            help="Cabs, for-hire vehicles (fhv), or high-volume ones such as Uber (fhvhv)."
        ),
    ] = "yellow",
    zones: Annotated[bool, typer.Option("--zones", help="TLC's taxi zones.")] = False,
    place: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The streets of a place, such as 'Manhattan, New York'."),
    ] = None,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Fetch trips, zones or streets into the workspace. An interrupted download resumes."""
    from taxi_aim.download import osm, tlc

    if not (months or zones or place):
        raise InputError("Say what to download: --months, --zones or --place.")
    ends = re.split(r"\.\.|[:/]", months, maxsplit=1) if months else []
    wanted = tlc.month_range(ends[0], ends[-1]) if ends else []
    opened = Workspace.create(workspace)
    settings = opened.settings().download
    show_progress()
    files = tlc.trip_files(opened.downloads, service, wanted).values()
    trips = sorted(file for file in files if tlc.fetch_trips(file, settings))
    fetched, arguments = [*trips], [str(trips[0].parent)] if trips else []
    if zones:
        fetched.append(tlc.fetch_zones(opened.downloads, settings))
        arguments += ["--zones", str(fetched[-1])]
    if place:
        fetched.append(osm.fetch_streets(opened.downloads, place, settings))
        arguments += ["--streets", str(fetched[-1])]
    for file in fetched:
        typer.echo(file)
    if wanted and not trips:
        raise DownloadError(
            f"TLC has published no {service} trips of {months} yet. Name earlier months, or try"
            " again later."
        )
    if arguments:
        typer.echo(
            f"Next: taxi-aim run {shlex.join(arguments)}{workspace_flag(opened.root)}", err=True
        )
