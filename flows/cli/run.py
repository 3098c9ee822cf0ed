"""The commands that publish: ``run``, ``demo``, ``learn``, ``signal`` and ``forget``."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from flows.cli.app import DEFAULT_WORKSPACE, WorkspaceOption, app
from flows.cli.foresight import check_dask, check_inputs, check_request
from flows.cli.launch import launch, show_progress
from flows.warm.handover import hand_over
from taxi_aim.workspace.folder import Workspace


def _option(metavar: str, text: str) -> object:
    return typer.Option(metavar=metavar, help=text)


DaskOption = Annotated[
    str | None, _option("ADDRESS", "Spread the files over a Dask scheduler, or `local`.")
]


@app.command()
def demo(workspace: WorkspaceOption = DEFAULT_WORKSPACE) -> None:
    """Run the whole pipeline on a generated city. Nothing is downloaded."""
    from taxi_aim.demo.files import write_demo

    show_progress()
    opened = Workspace.create(workspace)
    opened.settings()  # A mistake in them is reported before the city is generated.
    inputs = write_demo(opened)
    check_inputs(opened, streets=str(inputs.streets))
    launch(
        "flows.pipeline.run_pipeline",
        opened,
        {"trips": [str(inputs.trips)], "streets": str(inputs.streets)},
    )
    typer.echo(f"\nThis city and its trips are synthetic. Planted hotspots: {inputs.planted}.")


@app.command()
def run(
    trips: Annotated[
        list[str] | None, typer.Argument(metavar="[TRIPS]...", help="Trip files, folders or globs.")
    ] = None,
    streets: Annotated[
        str | None,
        _option("PATH", "OpenStreetMap, GraphML, the lines of a GIS, or a folder of tables."),
    ] = None,
    zones: Annotated[
        str | None,
        _option("PATH", 'Zone polygons: a shapefile, zipped or not, or GeoJSON. "" unsets.'),
    ] = None,
    region: Annotated[
        str | None,
        _option(
            "R",
            "The part to analyse: a polygon file, west,south,east,north, or names of boroughs or"
            ' zones. "" unsets.',
        ),
    ] = None,
    dask: DaskOption = None,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Route trips, count them, find the hotspots and publish.

    The inputs are remembered, so a bare `run` takes up whatever is new in them. The status is 3
    if the run published but set a file aside.
    """
    hand_over(workspace)
    from taxi_aim.streets.files import network_files
    from taxi_aim.trips.discover import find_trip_files

    # These mistakes are reported before a workspace is made.
    check_dask(dask)
    if trips:
        find_trip_files(trips)
    if streets:
        network_files(Path(streets).expanduser())
    opened = Workspace.create(workspace) if trips or streets else _existing(workspace)
    check_inputs(opened, streets, zones, region)
    inputs = {"trips": trips, "streets": streets, "zones": zones, "region": region}
    launch("flows.pipeline.run_pipeline", opened, {**inputs, "dask": dask})


@app.command()
def learn(dask: DaskOption = None, workspace: WorkspaceOption = DEFAULT_WORKSPACE) -> None:
    """Learn the routes and speeds again from all stored trips, recount them, and publish.

    The trip files themselves are not needed.
    """
    hand_over(workspace)
    from taxi_aim.workspace.request import learn_again

    check_dask(dask)
    opened = Workspace.open(workspace)
    check_request(opened, learn_again)
    launch("flows.pipeline.learn_routes", opened, {"dask": dask})


@app.command()
def signal(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Its name in the warehouse.")],
    years: Annotated[str | None, _option("LIST", "Such as 2010-2011,2013.")] = None,
    months: Annotated[str | None, _option("LIST", "Such as 6-8 or nov-feb.")] = None,
    weekdays: Annotated[str | None, _option("LIST", "Such as fri or mon-fri.")] = None,
    hours: Annotated[str | None, _option("LIST", "By their start, such as 21 or 22-1.")] = None,
    from_day: Annotated[
        str | None, typer.Option("--from", metavar="DAY", help="Its first day: 2012-10-29.")
    ] = None,
    to_day: Annotated[
        str | None, typer.Option("--to", metavar="DAY", help="The day after its last.")
    ] = None,
    against: Annotated[
        str | None, _option("SIGNAL", "Find the places at which it differs most from this one.")
    ] = None,
    delete: Annotated[bool, typer.Option("--delete", help="Delete the signal.")] = False,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Define a signal, transform it and publish it. Lists have inclusive ranges, which may wrap."""
    hand_over(workspace)
    from taxi_aim.workspace.request import add_signal, delete_signal

    opened = Workspace.open(workspace)
    given = {"years": years, "months": months, "weekdays": weekdays, "hours": hours}
    given |= {"from_day": from_day, "to_day": to_day, "against": against}
    parts = {key: text for key, text in given.items() if text is not None}
    if not delete:
        check_request(opened, partial(add_signal, name=name, parts=parts))
    elif parts:
        raise typer.BadParameter("it takes only the signal's name", param_hint="--delete")
    else:
        check_request(opened, partial(delete_signal, name=name))
    parameters = {"name": name, **parts, "delete": delete}
    launch("flows.pipeline.define_signal", opened, parameters, signal=None if delete else name)


@app.command()
def forget(
    files: Annotated[
        list[str],
        typer.Argument(metavar="FILES...", help="Files, folders or globs, even if deleted."),
    ],
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Drop the counts of trip files. They come back only if they are named to `run`, or change."""
    hand_over(workspace)
    from taxi_aim.workspace.request import drop_files

    opened = Workspace.open(workspace)
    # A run that is under way may add the very files.
    if not opened.is_busy():
        check_request(opened, partial(drop_files, patterns=files))
    launch("flows.pipeline.forget_files", opened, {"files": files})


def _existing(workspace: Path) -> Workspace:
    """A folder with a settings file is a workspace about to begin."""
    begun = (workspace / "taxi-aim.toml").exists()
    return Workspace.create(workspace) if begun else Workspace.open(workspace)
