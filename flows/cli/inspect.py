"""The ``inspect`` command."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flows.cli.app import DEFAULT_WORKSPACE, WorkspaceOption, app
from flows.cli.printing import printable

if TYPE_CHECKING:
    from taxi_aim.ingest.preview import Preview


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
    from taxi_aim.ingest.preview import preview_files
    from taxi_aim.settings import load_settings
    from taxi_aim.workspace.request import snapping_outputs

    settings = load_settings(workspace)

    def show_facts(preview: "Preview", _: int) -> None:
        _show(preview.title, preview.facts(settings, *snapping_outputs(workspace, settings)))

    show = _show_rows if output_format is InspectFormat.CSV else show_facts
    preview_files(trips, settings, show, _report_skipped)


def _show_rows(preview: "Preview", shown_before: int) -> None:
    for note in preview.part.notes:
        typer.echo(printable(f"{preview.title}: {note}"), err=True)
    sys.stdout.writelines(preview.csv(header=not shown_before))


def _report_skipped(path: Path) -> None:
    typer.echo(printable(f"Skipped {path}: it holds no trips."), err=True)


def _show(title: str, facts: list[tuple[str, str]]) -> None:
    lines = [title, *(f"  {label:<11}{fact}" for label, fact in facts), ""]
    typer.echo(printable("\n".join(lines)))
