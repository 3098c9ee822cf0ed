"""The ``inspect`` command."""

import sys
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flows.cli.app import DEFAULT_WORKSPACE, WorkspaceOption, app
from flows.cli.printing import printable
from taxi_aim.errors import InputError, NotTripsError

if TYPE_CHECKING:
    from taxi_aim.ingest.preview import TripPreview
    from taxi_aim.ingest.street_preview import StreetPreview


class InspectFormat(StrEnum):
    """What ``inspect`` prints."""

    TEXT = "text"
    CSV = "csv"


@app.command()
def inspect(
    trips: Annotated[
        list[str] | None,
        typer.Argument(metavar="PATHS", help="Trip files, folders or globs; or a street network."),
    ] = None,
    streets: Annotated[
        str | None,
        typer.Option(metavar="PATH", help="A street network, whatever else lies beside it."),
    ] = None,
    output_format: Annotated[
        InspectFormat,
        typer.Option(
            "--format", help="With csv: every readable trip before any cleaning, or every edge."
        ),
    ] = InspectFormat.TEXT,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Show how trips or streets are read, and what a run would keep or set aside."""
    from taxi_aim.ingest.preview import TripPreview
    from taxi_aim.streets.read import may_be_streets
    from taxi_aim.workspace.request import foresee_reading

    if not (trips or streets):
        raise typer.BadParameter("Name trip files or a street network.", param_hint="PATHS")
    preview = TripPreview(*foresee_reading(workspace))
    printer = _Printer(as_csv=output_format is InspectFormat.CSV)
    named = [
        name for name in trips or () if name.strip() and may_be_streets(Path(name).expanduser())
    ]
    if others := [name for name in trips or () if name not in named]:
        _show_trips(others, preview, printer, quietly=False)
    for name in named:
        _show_either(name, preview, printer)
    if streets:
        _show_streets(streets, preview, printer)


@dataclass
class _Printer:
    as_csv: bool
    header: str = ""

    def show(self, preview: "TripPreview | StreetPreview", path: Path) -> None:
        from taxi_aim.trips.read import damage_reported

        if not self.as_csv:
            for title, facts in preview.facts(path):
                lines = [title, *(f"  {label:<11}{fact}" for label, fact in facts), ""]
                typer.echo(printable("\n".join(lines)))
            return
        for title, notes, header, pieces in preview.rows(path):
            for note in notes:
                typer.echo(printable(f"{title}: {note}"), err=True)
            if header != self.header:
                sys.stdout.write(header)
            self.header = header
            with damage_reported(path):
                sys.stdout.writelines(pieces)


def _show_trips(
    patterns: list[str], preview: "TripPreview", printer: _Printer, *, quietly: bool
) -> None:
    """Show all files of trips. One that holds none is skipped, unless it was named."""
    from taxi_aim.trips.discover import find_trip_files

    named = {Path(name).expanduser().resolve() for name in patterns if Path(name).is_file()}
    files, skipped = find_trip_files(patterns), []
    for path in files:
        try:
            printer.show(preview, path)
        except NotTripsError:
            if path.resolve() in named:
                raise
            skipped.append(path)
    found = len(skipped) < len(files)
    for path in skipped if found or not quietly else ():
        typer.echo(printable(f"Skipped {path}: it holds no trips."), err=True)
    if not found:
        raise InputError(f"No file in {', '.join(patterns)} holds trips. Inspect one to see why.")


def _show_either(name: str, preview: "TripPreview", printer: _Printer) -> None:
    """A name such as ``lines.csv`` proves nothing, and a folder of trips may hold streets too."""
    try:
        _show_trips([name], preview, printer, quietly=True)
    except InputError as as_trips:
        try:
            _show_streets(name, preview, printer)
        except InputError as as_streets:
            if isinstance(as_trips, NotTripsError) or not Path(name).is_file():
                raise
            both = dict.fromkeys(map(str, (as_streets, as_trips)))
            raise InputError("\nIf it holds trips: ".join(both)) from None


def _show_streets(name: str, trips: "TripPreview", printer: _Printer) -> None:
    from taxi_aim.ingest.street_preview import StreetPreview

    printer.show(StreetPreview(trips.settings.streets), Path(name).expanduser().absolute())
