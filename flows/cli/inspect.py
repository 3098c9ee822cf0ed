"""The ``inspect`` command."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flows.cli.app import DEFAULT_WORKSPACE, WorkspaceOption, app
from flows.cli.printing import printable
from taxi_aim.errors import InputError, NotTripsError

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

    from taxi_aim.settings import Settings
    from taxi_aim.trips.read import TripPart


class InspectFormat(StrEnum):
    """What ``inspect`` prints."""

    TEXT = "text"
    CSV = "csv"


@app.command()
def inspect(
    trips: Annotated[list[str], typer.Argument(help="Trip files, folders or globs.")],
    output_format: Annotated[
        InspectFormat,
        typer.Option("--format", help="With csv: every readable row, before any cleaning."),
    ] = InspectFormat.TEXT,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Show how trip files are read: layout, columns, units, dates and what would be set aside."""
    from tempfile import TemporaryDirectory

    import duckdb

    from taxi_aim.settings import load_settings
    from taxi_aim.trips.discover import find_trip_files
    from taxi_aim.trips.inspection import describe, readable_rows
    from taxi_aim.trips.read import damage_reported, trip_parts

    settings = load_settings(workspace)
    named = {Path(pattern).expanduser().resolve() for pattern in trips if Path(pattern).is_file()}
    shown = 0
    with TemporaryDirectory(prefix="taxi-aim-") as scratch, duckdb.connect() as connection:
        connection.execute("set enable_progress_bar = false")
        for path in find_trip_files(trips):
            try:
                with damage_reported(path):
                    for part in trip_parts(connection, path, settings.reading, Path(scratch)):
                        title = str(path.parent / part.name)
                        if output_format is InspectFormat.CSV:
                            for note in part.notes:
                                typer.echo(printable(f"{title}: {note}"), err=True)
                            sys.stdout.writelines(readable_rows(connection, header=not shown))
                        else:
                            facts = describe(connection, part)
                            _show(title, facts + _set_aside(connection, part, settings, workspace))
                        shown += 1
            except NotTripsError:
                if path.resolve() in named:
                    raise
                typer.echo(printable(f"Skipped {path}: it holds no trips."), err=True)
    if not shown:
        raise InputError(f"No file in {', '.join(trips)} holds trips. Inspect one to see why.")


def _set_aside(
    connection: "DuckDBPyConnection", part: "TripPart", settings: "Settings", workspace: Path
) -> list[tuple[str, str]]:
    from taxi_aim.ingest.preview import preview, rules_of
    from taxi_aim.ingest.rows import screen

    return preview(
        screen(connection, part, settings.cleaning), settings, rules_of(workspace, settings)
    )


def _show(title: str, facts: list[tuple[str, str]]) -> None:
    lines = [title, *(f"  {label:<11}{fact}" for label, fact in facts), ""]
    typer.echo(printable("\n".join(lines)))
