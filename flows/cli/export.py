"""The ``export`` command."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from flows.cli.app import DEFAULT_WORKSPACE, WorkspaceOption, app


class LayerFormat(StrEnum):
    """The kinds of file that a layer can be."""

    GPKG = "gpkg"
    GEOJSON = "geojson"
    GEOPARQUET = "geoparquet"
    CSV = "csv"


@app.command()
def export(
    layers: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[LAYERS]...",
            help="Any of nodes, edges, signals, hotspots, traffic and alerts; all by default.",
        ),
    ] = None,
    form: Annotated[
        LayerFormat, typer.Option("--format", help="gpkg is one GeoPackage with all layers.")
    ] = LayerFormat.GPKG,
    output: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The folder to write to; the workspace's export/."),
    ] = None,
    signal: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this signal; may be repeated.")
    ] = None,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Write streets, their traffic and speeds, hotspots and alerts for GIS or a spreadsheet."""
    from taxi_aim.export.layers import LAYERS, export_layers

    folder = output or workspace.expanduser() / "export"
    for file in export_layers(
        workspace, folder, form=form.value, layers=layers or LAYERS, signals=signal or ()
    ):
        typer.echo(file)
