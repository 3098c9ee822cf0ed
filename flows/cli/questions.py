"""A planner's commands: ``what-if``, ``corridor``, ``compare``, ``pickups`` and ``zones``."""

from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flows.cli.analysis import FromOption, ToOption
from flows.cli.app import DEFAULT_WORKSPACE, WorkspaceOption, app
from flows.cli.printing import printable
from flows.cli.rows import FormatOption, RowFormat, print_frames
from taxi_aim.errors import InputError
from taxi_aim.formats.scaling import scale_sentences
from taxi_aim.workspace.folder import Workspace

if TYPE_CHECKING:
    from polars import DataFrame

_ROWS_IN_A_TABLE = 20

FromDay = Annotated[
    str | None, typer.Option("--from", metavar="DAY", help="The first day, such as 2012-06-15.")
]
ToDay = Annotated[str | None, typer.Option("--to", metavar="DAY", help="The day after the last.")]
Weekdays = Annotated[str | None, typer.Option(metavar="RANGES", help="Such as mon-fri.")]
Hours = Annotated[str | None, typer.Option(metavar="RANGES", help="Such as 7-9, or 8,17.")]
Top = Annotated[
    int | None,
    typer.Option(min=1, help="How many rows to print. A table has 20, and csv and json have all."),
]
MapFile = Annotated[
    Path | None,
    typer.Option("--map", metavar="FILE", help="Also write a map of the difference, as HTML."),
]


class Segment(StrEnum):
    """What a row of a comparison is."""

    STREET = "street"
    EDGE = "edge"


class Area(StrEnum):
    """What a row of pickups is."""

    NODE = "node"
    ZONE = "zone"


@app.command("what-if")
def what_if(
    close: Annotated[
        list[str] | None,
        typer.Option(
            metavar="STREET",
            help="A street, or a stretch such as '5th Ave from 42nd to 34th'; may be repeated.",
        ),
    ] = None,
    close_edge: Annotated[
        list[int] | None, typer.Option(metavar="ID", help="An edge_id; may be repeated.")
    ] = None,
    start: FromOption = None,
    end: ToOption = None,
    stranded: Annotated[
        bool, typer.Option("--stranded", help="List the trips without a path, not the edges.")
    ] = False,
    map_file: MapFile = None,
    top: Top = None,
    form: FormatOption = RowFormat.TABLE,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Close streets, and see where a period's trips would go instead. Congestion is ignored."""
    if not close and not close_edge:
        raise InputError("Nothing is closed: give --close STREET or --close-edge ID.")
    _check_map(map_file)
    from taxi_aim import analysis

    found = analysis.what_if(
        workspace, streets=close or (), edges=close_edge or (), start=start, end=end
    )
    notes = found.sentences()
    if map_file:
        from taxi_aim.report.difference import write_difference_map

        what = ", ".join([*(close or ()), *(f"edge {each}" for each in close_edge or ())])
        since, until = f" from {start}" * bool(start), f" up to {end}" * bool(end)
        when = f"The figures are totals over all trips{since}{until}."
        write_difference_map(
            Workspace.open(workspace),
            found.changes,
            map_file,
            title=f"Closing {what}",
            notes=[when, *notes],
            closed=found.closed_edges,
        )
        notes.append(f"Map: {map_file}")
    _answer(found.stranded if stranded else found.changes, form, top, notes)


@app.command()
def corridor(
    street: Annotated[
        str, typer.Argument(metavar="STRETCH", help="Such as '5th Ave from 42nd St to 34th St'.")
    ],
    start: FromDay = None,
    end: ToDay = None,
    weekdays: Weekdays = None,
    hours: Hours = None,
    form: FormatOption = RowFormat.TABLE,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """The traffic and travel time of a street between two cross streets, hour by hour."""
    from taxi_aim import analysis

    rows = analysis.corridor(
        workspace, street, start=start, end=end, weekdays=weekdays, hours=hours
    )
    note = (
        "There are no travel times, because this workspace has not learned its speeds."
        if rows["travel_time_s"].is_null().all()
        else "Travel times are those of a typical week, whichever days are chosen."
    )
    _answer(rows, form, len(rows), [note, *_scaling(rows)])


@app.command()
def compare(
    before: Annotated[
        str,
        typer.Argument(
            metavar="BEFORE", help="A day, a month such as 2012-10, a year, or FIRST..LAST."
        ),
    ],
    after: Annotated[str, typer.Argument(metavar="AFTER", help="The same for the second period.")],
    weekdays: Weekdays = None,
    hours: Hours = None,
    street: Annotated[
        str | None, typer.Option("--street", metavar="STREET", help="Only this street or stretch.")
    ] = None,
    by: Annotated[Segment, typer.Option(help="What a row is.")] = Segment.STREET,
    map_file: MapFile = None,
    top: Top = None,
    form: FormatOption = RowFormat.TABLE,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Compare the traffic of two periods, street by street."""
    _check_map(map_file)
    from taxi_aim import analysis

    def compared(by: Segment, street: str | None) -> "DataFrame":
        return analysis.compare_periods(
            workspace, before, after, weekdays=weekdays, hours=hours, street=street, by=by.value
        )

    rows = compared(by, street)
    notes = ["The figures are mean trips an hour, over the usable days.", *_scaling(rows)]
    if map_file:
        from taxi_aim.report.difference import write_difference_map

        edges = compared(Segment.EDGE, None).select(
            "edge_id", trips_before="mean_trips_before", trips_after="mean_trips_after"
        )
        limits = {"Weekdays": weekdays, "Hours": hours}
        write_difference_map(
            Workspace.open(workspace),
            edges,
            map_file,
            title=f"{after} compared with {before}".replace("..", " to "),
            notes=[*(f"{name}: {text}." for name, text in limits.items() if text), *notes],
            unit="trips an hour",
        )
        notes.append(f"Map: {map_file}")
    _answer(rows, form, top, notes)


@app.command()
def pickups(
    start: FromDay = None,
    end: ToDay = None,
    weekdays: Weekdays = None,
    hours: Hours = None,
    zone: Annotated[
        str | None, typer.Option("--zone", metavar="ZONE", help="Only in this zone or borough.")
    ] = None,
    place: Annotated[
        str | None, typer.Option("--at", metavar="PLACE", help="Only at this intersection.")
    ] = None,
    by: Annotated[Area, typer.Option(help="What a row is.")] = Area.NODE,
    top: Top = None,
    form: FormatOption = RowFormat.TABLE,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Where trips begin and end, by intersection or by zone."""
    from taxi_aim import analysis

    rows = analysis.pickups(
        workspace,
        start=start,
        end=end,
        weekdays=weekdays,
        hours=hours,
        zone=zone,
        place=place,
        by=by.value,
    )
    drawn = "Where a row is estimated, ends were placed at random within zones. Use --by zone."
    _answer(rows, form, top, [*[drawn] * rows["estimated"].any(), *_scaling(rows)])


@app.command()
def zones(
    start: FromDay = None,
    end: ToDay = None,
    weekdays: Weekdays = None,
    hours: Hours = None,
    origin: Annotated[
        str | None, typer.Option(metavar="ZONE", help="Only from this zone or borough.")
    ] = None,
    destination: Annotated[
        str | None, typer.Option(metavar="ZONE", help="Only to this zone or borough.")
    ] = None,
    wide: Annotated[
        bool, typer.Option("--wide", help="A row for each origin, a column for each destination.")
    ] = False,
    top: Top = None,
    form: FormatOption = RowFormat.TABLE,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """The trips from each zone to each zone."""
    from taxi_aim import analysis

    rows = analysis.zone_matrix(
        workspace,
        start=start,
        end=end,
        weekdays=weekdays,
        hours=hours,
        origin=origin,
        destination=destination,
    )
    _answer(_wide(rows) if wide else rows, form, top, _scaling(rows))


def _wide(pairs: "DataFrame") -> "DataFrame":
    """Give each destination a column, which is named by its zone's id."""
    import polars as pl

    labels = pairs.select(pl.col("^(origin_zone|origin_name|scale_factor)$")).columns
    named = pairs.sort("destination_zone", nulls_last=True).with_columns(
        pl.format("to_{}", pl.col("destination_zone").cast(pl.String).fill_null("no_zone")).alias(
            "to"
        )
    )
    matrix = named.pivot("to", index=labels, values="trips", aggregate_function="sum")
    return matrix.sort("origin_zone", nulls_last=True)


def _check_map(file: Path | None) -> None:
    if file and file.suffix.lower() not in {".html", ".htm"}:
        raise InputError(f"--map writes a web page, so {file} must end in .html.")


def _scaling(rows: "DataFrame") -> list[str]:
    is_scaled = "scale_factor" in rows.columns and len(rows)
    return scale_sentences(rows["scale_factor"][0]) if is_scaled else []


def _answer(rows: "DataFrame", form: RowFormat, top: int | None, notes: Sequence[str]) -> None:
    """Print rows and then notes. Beside CSV or JSON, the notes go to standard error."""
    is_table = form is RowFormat.TABLE
    shown = rows.head(top or (_ROWS_IN_A_TABLE if is_table else len(rows)))
    print_frames([shown], form)
    if is_table and len(shown) < len(rows):
        cut = f"These are {len(shown):,} of {len(rows):,} rows. For all, use --format csv."
        notes = [cut, *notes]
    if notes:
        typer.echo("\n" * is_table + printable("\n".join(notes)), err=not is_table)
