"""Pointing this process at a Prefect server. Enter it before Prefect is imported."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

from flows.server.lease import Address, ServerFiles, lease_server, wait_until_ready
from taxi_aim.download.transfer import require_usable_proxies
from taxi_aim.errors import InputError, first_line
from taxi_aim.importing import no_garbage
from taxi_aim.workspace.folder import Workspace


@contextmanager
def prefect_server(
    workspace: Workspace,
    wanted: Address | None = None,
    meanwhile: Callable[[], None] = lambda: None,
) -> Iterator[str]:
    """The address of the server at ``PREFECT_API_URL``, else of the workspace's own.

    `meanwhile` is called as soon as Prefect's variables are set, before the server answers.
    """
    require_usable_proxies()
    # Prefect's own lines, and its tracebacks for a user's mistake, go to the UI alone.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    if url := os.environ.get("PREFECT_API_URL"):
        meanwhile()
        _load_flows()
        _require_answer(url)
        yield url.rstrip("/").removesuffix("/api")
        return
    files = ServerFiles.of(workspace)
    with lease_server(files, wanted) as address:
        os.environ.update(PREFECT_HOME=str(files.home), PREFECT_API_URL=f"{address.url}/api")
        if address.auth:
            os.environ["PREFECT_API_AUTH_STRING"] = address.auth
        for name in ("NO_PROXY", "no_proxy"):
            host = address.url.removeprefix("http://").rpartition(":")[0].strip("[]")
            os.environ[name] = ",".join(filter(None, [os.environ.get(name), host]))
        os.environ.setdefault("PREFECT_CLIENT_SERVER_VERSION_CHECK_ENABLED", "false")
        meanwhile()
        _load_flows()
        wait_until_ready(files, address)
        try:
            yield address.url
        finally:
            send_what_is_queued()


def _load_flows() -> None:
    with no_garbage():
        import_module("flows.pipeline")


def _require_answer(url: str) -> None:
    from prefect import get_client

    with get_client(sync_client=True) as client:
        try:
            client.read_flow_runs(limit=1)
        except Exception as error:
            cause = first_line(error)
            raise InputError(
                f"The Prefect server at PREFECT_API_URL={url} cannot be used ({cause}). Start it,"
                " set PREFECT_API_AUTH_STRING if it has a password, or unset PREFECT_API_URL."
            ) from error


def send_what_is_queued() -> None:
    """Task runs and logs reach the server from background threads, which must finish first."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    for worker in (APILogWorker, EventsWorker):
        with suppress(TimeoutError):
            worker.drain_all(timeout=20)
