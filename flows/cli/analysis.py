"""The commands on routes: ``route``, ``trajectories``, ``select-link`` and ``turns``."""

from enum import StrEnum
from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

from flows.cli.app import DEFAULT_WORKSPACE, WorkspaceOption, app
from flows.cli.rows import FormatOption, RowFormat, print_frames
from taxi_aim.atomic import new_file
from taxi_aim.errors import InputError

_PLACE = "Two streets, such as 'E 42nd St & 5th Ave'; or LAT,LON; or a node_id."

FromOption = Annotated[
    str | None,
    typer.Option("--from", metavar="TIME", help="Such as 2012-06-15 or 2012-06-15T21:00."),
]
ToOption = Annotated[
    str | None, typer.Option("--to", metavar="TIME", help="The end, which is not included.")
]


class Grouping(StrEnum):
    """What a row of a select-link analysis is."""

    PAIR = "pair"
    ORIGIN = "origin"
    DESTINATION = "destination"


@app.command()
def route(
    origin: Annotated[str, typer.Argument(metavar="FROM", help=_PLACE)],
    destination: Annotated[str, typer.Argument(metavar="TO", help="The same for the end.")],
    at: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help="When it sets out, such as 2012-06-15T21:00. Now if unset."
        ),
    ] = None,
    form: FormatOption = RowFormat.TABLE,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """The likely path of a taxi between two places, and its duration."""
    from taxi_aim import analysis

    steps = analysis.likely_route(workspace, origin, destination, at=at)
    if form is not RowFormat.TABLE:
        print_frames([steps], form)
        return
    metres, seconds = steps.select("distance_m", "duration_s").row(-1)
    digits = {"lat": 6, "lon": 6, "distance_m": 0, "duration_s": 0}
    print_frames([steps.with_columns(steps[key].round(n) for key, n in digits.items())], form)
    typer.echo(f"\n{metres / 1000:.2f} km in {seconds / 60:.1f} minutes.")


@app.command()
def trajectories(
    start: FromOption = None,
    end: ToOption = None,
    form: FormatOption = RowFormat.TABLE,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a .parquet file instead.")
    ] = None,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """The nodes that the trips of a period pass, with their times."""
    if output and output.suffix != ".parquet":
        raise InputError("--output writes a .parquet file. For text, use --format csv > FILE.")
    from taxi_aim import analysis

    frames = analysis.trajectories(workspace, start=start, end=end)
    if output is None:
        print_frames(frames, form)
        return
    import pyarrow.parquet as pq

    first = next(frames)
    with new_file(output) as draft, pq.ParquetWriter(draft, first.to_arrow().schema) as writer:
        for frame in chain([first], frames):
            writer.write_table(frame.to_arrow())
    typer.echo(output)


@app.command("select-link")
def select_link(
    street: Annotated[
        str | None,
        typer.Argument(metavar="[STREET]", help="A street, or a stretch of one; or use --edge."),
    ] = None,
    edge: Annotated[
        list[int] | None, typer.Option(metavar="ID", help="An edge_id; may be repeated.")
    ] = None,
    start: FromOption = None,
    end: ToOption = None,
    by: Annotated[Grouping, typer.Option(help="What a row is.")] = Grouping.PAIR,
    form: FormatOption = RowFormat.TABLE,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Where the trips that use a street come from and go to."""
    from taxi_aim import analysis

    ends = analysis.select_link(
        workspace, street=street, edges=edge or (), start=start, end=end, by=by.value
    )
    print_frames([ends], form)


@app.command()
def turns(
    node: Annotated[str, typer.Argument(metavar="PLACE", help=_PLACE)],
    start: FromOption = None,
    end: ToOption = None,
    form: FormatOption = RowFormat.TABLE,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """The turning movements at an intersection."""
    from taxi_aim import analysis

    print_frames([analysis.turning_movements(workspace, node, start=start, end=end)], form)
