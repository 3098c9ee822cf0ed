"""The server's process: Prefect's API and UI on an inherited socket, while a lease is held."""

import json
import os
import socket
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from filelock import FileLock

from flows.server.environment import DATABASE_URL, server_environment
from flows.server.lease import Address, ServerFiles
from taxi_aim.importing import no_garbage
from taxi_aim.workspace.folder import Workspace

if TYPE_CHECKING:
    from starlette.types import ASGIApp
    from uvicorn import Server


def main(home: str, descriptor: str) -> None:
    """Serve until no command needs the server any more."""
    files = ServerFiles(Path(home))
    with FileLock(files.alive):
        address = Address(**json.loads(files.address.read_bytes()))
        print(flush=True)  # noqa: T201 - tells the parent that the lock is held
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        started: list[Server] = []
        threading.Thread(target=_stop_when_unused, args=(files, started), daemon=True).start()
        _configure(files, address)
        with no_garbage():
            _require_own_database(files)
            import uvicorn

            app = _application(files, address)
        config = uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=3)
        started.append(uvicorn.Server(config))
        started[0].run([socket.socket(fileno=int(descriptor))])
        # Everything is saved; the threads that Prefect leaves would hold up the exit.
        os._exit(0)


def _configure(files: ServerFiles, address: Address) -> None:
    variables = server_environment(os.environ, files, address)
    os.environ.clear()
    os.environ.update(variables)


def _require_own_database(files: ServerFiles) -> None:
    """Exit if a settings file in the server's folder has overruled the database's address."""
    from prefect.settings import get_current_settings

    url = get_current_settings().server.database.connection_url
    if url is None or url.get_secret_value() != DATABASE_URL:
        sys.exit(f"a settings file in {files.home} names another database; remove that setting")


def _application(files: ServerFiles, address: Address) -> "ASGIApp":
    """Return the API, the UI and the published pages, behind the password or else the guard."""
    from prefect.server.api.server import create_app
    from prefect.settings import get_current_settings

    from flows.server.guard import guarded
    from flows.server.pages import with_pages
    from flows.server.patience import patient

    app = with_pages(patient(create_app(final=True)), Workspace(files.home.parent), address.auth)
    origins = get_current_settings().server.api.cors_allowed_origins.split(",")
    return app if address.auth else guarded(app, origins)


def _stop_when_unused(files: ServerFiles, started: list["Server"]) -> None:
    while files.home.exists():
        time.sleep(0.2)
        with suppress(OSError), files.turn().acquire(timeout=0.1):
            if not files.has_leases():
                files.address.unlink(missing_ok=True)
        # The last command to leave removes the address too. Once it is gone this server must end,
        # even if a lease appears, because that command starts a server of its own.
        if not files.address.exists():
            break
    if not started:
        os._exit(0)
    started[0].should_exit = True
    time.sleep(30)
    os._exit(1)


if __name__ == "__main__":
    main(*sys.argv[1:])
