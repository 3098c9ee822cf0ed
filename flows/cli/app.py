"""The command group and the options that its commands share."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from taxi_aim import __version__

DEFAULT_WORKSPACE = Path("taxi-aim-workspace")

app = typer.Typer(
    name="taxi-aim",
    help="Route taxi trips over the streets, count the traffic by the hour and find its hotspots.",
    no_args_is_help=True,
    context_settings={"help_option_names": ["-h", "--help"]},
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _or_leading(context: typer.Context, option: typer.CallbackParam, folder: Path) -> Path:
    """Let a --workspace before the command's name win over the variable and the default."""
    source = context.get_parameter_source(str(option.name))
    leading = context.find_root().params.get("_workspace")
    trailing = source is not None and source.name == "COMMANDLINE"
    return folder if trailing or leading is None else Path(leading)


WorkspaceOption = Annotated[
    Path,
    typer.Option(
        "--workspace",
        envvar="TAXI_AIM_WORKSPACE",
        metavar="DIR",
        callback=_or_leading,
        help="The folder that holds the settings, the counts and the warehouse.",
    ),
]


def _show_version(wanted: bool) -> None:  # noqa: FBT001 - Typer passes it by position
    if wanted:
        typer.echo(f"taxi-aim {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    _workspace: Annotated[
        Path | None,
        typer.Option(
            "--workspace", metavar="DIR", help="The workspace, unless the command names one."
        ),
    ] = None,
    _version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Options that stand before any command."""


def workspace_flag(root: Path) -> str:
    """What a suggested command needs at its end to reach this workspace."""
    return "" if root == DEFAULT_WORKSPACE.resolve() else f" --workspace {shlex.quote(str(root))}"
