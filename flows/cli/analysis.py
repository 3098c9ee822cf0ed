"""The commands on routes: ``route``, ``trajectories``, ``select-link`` and ``turns``."""

from collections.abc import Iterable
from enum import StrEnum
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flows.cli.app import DEFAULT_WORKSPACE, WorkspaceOption, app
from flows.cli.rows import FormatOption, RowFormat, print_rows
from taxi_aim.atomic import new_file
from taxi_aim.errors import InputError
from taxi_aim.formats.writing import ROWS_PER_PAGE

if TYPE_CHECKING:
    from polars import DataFrame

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
    origin: Annotated[str, typer.Argument(metavar="FROM", help="A node_id, or a node's name.")],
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
    """The likely path of a taxi between two nodes, and its duration."""
    from taxi_aim import analysis

    steps = analysis.likely_route(workspace, origin, destination, at=at)
    if form is not RowFormat.TABLE:
        _print_frames([steps], form)
        return
    metres, seconds = steps.select("distance_m", "duration_s").row(-1)
    digits = {"lat": 6, "lon": 6, "distance_m": 0, "duration_s": 0}
    _print_frames([steps.with_columns(steps[key].round(n) for key, n in digits.items())], form)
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
        _print_frames(frames, form)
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
        str | None, typer.Argument(metavar="[STREET]", help="A street's name; or use --edge.")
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
    _print_frames([ends], form)


@app.command()
def turns(
    node: Annotated[str, typer.Argument(metavar="NODE", help="A node_id, or a node's name.")],
    start: FromOption = None,
    end: ToOption = None,
    form: FormatOption = RowFormat.TABLE,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """The turning movements at an intersection."""
    from taxi_aim import analysis

    _print_frames([analysis.turning_movements(workspace, node, start=start, end=end)], form)


def _print_frames(frames: Iterable["DataFrame"], form: RowFormat) -> None:
    rest = iter(frames)
    first = next(rest)
    pages = (
        page.rows() for frame in chain([first], rest) for page in frame.iter_slices(ROWS_PER_PAGE)
    )
    print_rows(first.columns, pages, form)
