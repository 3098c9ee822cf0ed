"""The ``inspect`` command."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from flows.cli.app import DEFAULT_WORKSPACE, WorkspaceOption, app
from taxi_aim.errors import InputError, NotTripsError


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
    """Show how trip files are read: layout, columns, units and dates."""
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
                                typer.echo(f"{title}: {note}", err=True)
                            sys.stdout.writelines(readable_rows(connection, header=not shown))
                        else:
                            _show(title, describe(connection, part))
                        shown += 1
            except NotTripsError:
                if path.resolve() in named:
                    raise
                typer.echo(f"Skipped {path}: it holds no trips.", err=True)
    if not shown:
        raise InputError(f"No file in {', '.join(trips)} holds trips. Inspect one to see why.")


def _show(title: str, facts: list[tuple[str, str]]) -> None:
    typer.echo("\n".join([title, *(f"  {label:<11}{fact}" for label, fact in facts), ""]))
