"""The ``taxi-aim`` command. Its modules import heavy packages only inside their commands."""

import gc
import sys
from importlib import import_module

from typer import Typer

from flows.cli.app import app
from flows.cli.printing import printable
from taxi_aim.errors import TaxiAimError

# In the order of --help. Importing a module registers its commands.
_COMMAND_MODULES = (
    "run",
    "sql",
    "report",
    "questions",
    "analysis",
    "export",
    "status",
    "serve",
    "download",
    "inspect",
    "spectral",
)


def command_line() -> Typer:
    """The command group, with all its commands."""
    for module in _COMMAND_MODULES:
        import_module(f"flows.cli.{module}")
    return app


def main() -> None:
    """Run the command line; a user's mistake ends in a message and status 1."""
    try:
        command_line()()
    except (TaxiAimError, OSError) as error:
        sys.exit(f"Error: {printable(str(error))}")
    finally:
        # Python's last collection, over all that a run has loaded, would take half a second.
        gc.freeze()
