"""Running a flow from a command, and telling the user how it went."""

import logging
import time
from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING

import typer

from flows.cli.printing import printable
from flows.warm import handover
from taxi_aim.errors import TaxiAimError

if TYPE_CHECKING:
    from taxi_aim.workspace.folder import Workspace

FILES_SET_ASIDE = 3


class _Progress(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self._started = time.monotonic()

    def emit(self, record: logging.LogRecord) -> None:
        if not getattr(record, "reported", False):
            minutes, seconds = divmod(int(time.monotonic() - self._started), 60)
            level = "Warning: " if record.levelno >= logging.WARNING else ""
            typer.echo(
                f"[{minutes}:{seconds:02}] {level}{printable(record.getMessage())}", err=True
            )


def show_progress() -> None:
    """Print what the library logs to standard error."""
    logger = logging.getLogger("taxi_aim")
    logger.setLevel(logging.INFO)
    if not any(isinstance(handler, _Progress) for handler in logger.handlers):
        logger.addHandler(_Progress())
    logger.propagate = False


def launch(
    flow: str,
    workspace: "Workspace",
    parameters: Mapping[str, object],
    *,
    signal: str | None = None,
) -> None:
    """Run the flow ``module.name`` to its end and print its summary, with `signal`'s hotspots."""
    from flows.server.session import prefect_server
    from taxi_aim.quality.validator import shared_validator

    workspace.settings()  # A mistake in them is reported before a server is started.
    show_progress()
    if handover.is_warm:
        logging.getLogger("taxi_aim.server").info("Running in the warm process of `serve`")
    with shared_validator() as validator:
        # Great Expectations can load on a second core while this process loads Prefect.
        validator.start()
        with prefect_server(workspace):
            module, _, name = flow.rpartition(".")
            run = getattr(import_module(module), name)
            state = run(workspace=workspace.root, **parameters, return_state=True)
            if state.is_cancelled() or state.is_cancelling():
                raise TaxiAimError("The run was cancelled on the Prefect server.")
            result = state.result(raise_on_failure=False)
    from flows.cli.summary import print_outcome
    from flows.session import FilesSetAsideError

    if isinstance(result, FilesSetAsideError):
        print_outcome(workspace, result.outcome, signal)
        raise typer.Exit(FILES_SET_ASIDE if result.outcome.published else 1)
    if isinstance(result, BaseException):
        raise result
    print_outcome(workspace, result, signal)
