"""Checking that the workers of a Dask cluster can do a run's work, before they are given any."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import httpx

from taxi_aim import __version__
from taxi_aim.errors import InputError

if TYPE_CHECKING:
    from distributed import Client

_log = logging.getLogger("taxi_aim.flows")


class _Findings(NamedTuple):
    version: str
    unseen: list[Path]
    reaches_server: bool


def require_able_workers(client: "Client", paths: Sequence[Path], api_url: str) -> None:
    """Refuse workers that have another release, or do not see all `paths`."""
    if not client.nthreads():
        _log.warning("Waiting for a worker to join the Dask scheduler")
        client.wait_for_workers(1)
    for worker, found in client.run(_look_around, paths, api_url, on_error="return").items():
        if isinstance(found, OSError):  # It is lost, and the scheduler will do without it.
            continue
        if not isinstance(found, _Findings) or found.version != __version__:
            has = found.version if isinstance(found, _Findings) else repr(found)
            raise InputError(
                f"The Dask worker {worker} cannot load taxi-aim {__version__} ({has}). Install"
                " that release there, and start the worker outside any folder with a flows/ or"
                " tasks.py of its own."
            )
        if unseen := [path for path in found.unseen if path.exists()]:
            raise InputError(
                f"The Dask worker {worker} does not see {unseen[0]}. Workers need the trip files"
                " and the workspace at the same paths, as on a shared disk."
            )
        if not found.reaches_server:
            _log.warning(
                "The Dask worker %s cannot reach the Prefect server, so the UI will lack its task"
                " runs. Serve the workspace with --host and this machine's address.",
                worker,
            )


def _look_around(paths: Sequence[Path], api_url: str) -> _Findings:
    try:
        reached = httpx.get(f"{api_url.rstrip('/')}/health", timeout=10).is_success
    except httpx.HTTPError:
        reached = False
    return _Findings(__version__, [path for path in paths if not path.exists()], reached)
