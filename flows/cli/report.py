"""The ``report`` command."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from flows.cli.app import DEFAULT_WORKSPACE, WorkspaceOption, app
from taxi_aim.errors import InputError
from taxi_aim.workspace.folder import Workspace


class FigureFormat(StrEnum):
    """The kinds of file that a figure can be."""

    PNG = "png"
    SVG = "svg"
    PDF = "pdf"


@app.command()
def report(
    output: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Where to write it, if not in the workspace."),
    ] = None,
    figures: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save the figures of every signal here.")
    ] = None,
    form: Annotated[
        FigureFormat | None, typer.Option("--format", help="Of the figures; png by default.")
    ] = None,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Write the report, one HTML file that needs no network, or save its figures."""
    opened = Workspace.open(workspace)
    if form and not figures:
        raise InputError("--format is that of the figures: add --figures DIR.")
    if output and output.is_dir():
        raise InputError(f"{output} is a folder: give --output a file, such as report.html.")
    if figures and figures.is_file():
        raise InputError(f"{figures} is a file: give --figures a folder.")
    if output or not figures:
        from taxi_aim.report.write import write_report

        write_report(opened, output or opened.report)
        typer.echo(output or opened.report)
    if figures:
        from taxi_aim.report.figure_files import write_figures

        for file in write_figures(opened, figures, (form or FigureFormat.PNG).value):
            typer.echo(file)
