"""The server's process: Prefect's API and UI on an inherited socket, while a lease is held."""

import gc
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

from flows.server.lease import Address, ServerFiles

if TYPE_CHECKING:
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
        gc.disable()
        import uvicorn
        from prefect.server.api.server import create_app

        app = create_app(final=True)
        gc.freeze()
        gc.enable()
        config = uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=3)
        started.append(uvicorn.Server(config))
        started[0].run([socket.socket(fileno=int(descriptor))])
        # Everything is saved; the threads that Prefect leaves would hold up the exit.
        os._exit(0)


def _configure(files: ServerFiles, address: Address) -> None:
    defaults = {
        "PREFECT_API_BLOCKS_REGISTER_ON_START": "false",
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
        # Months of scheduled runs would otherwise grow the database without end.
        "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "events,flow_runs",
        "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
        # Each looks every five seconds for something that these flows hardly ever cause.
        **{
            f"PREFECT_SERVER_SERVICES_{service}_LOOP_SECONDS": "60"
            for service in ("CLEANUP_RECONCILER", "LATE_RUNS", "PAUSE_EXPIRATIONS")
        },
        # Prefect's default would let any page that is open in a browser use the API.
        "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": address.url,
    }
    fixed = {
        "PREFECT_HOME": str(files.home),
        "PREFECT_API_URL": f"{address.url}/api",
        "PREFECT_SERVER_UI_ENABLED": str(address.ui),
        "PREFECT_SERVER_UI_API_URL": "/api",
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(files.home / "ui"),
        "PREFECT_SERVER_SERVICES_SCHEDULER_ENABLED": str(address.ui),
        "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
    }
    os.environ.update({**defaults, **os.environ, **fixed})
    os.environ.pop("PREFECT_SERVER_API_AUTH_STRING", None)
    if address.auth:
        os.environ["PREFECT_SERVER_API_AUTH_STRING"] = address.auth


def _stop_when_unused(files: ServerFiles, started: list["Server"]) -> None:
    while files.home.exists():
        time.sleep(0.2)
        with suppress(OSError), files.turn().acquire(timeout=0.1):
            if not files.has_leases():
                files.address.unlink(missing_ok=True)
        # The last command removes the address too, so a later lease is for the next server.
        if not files.address.exists():
            break
    if not started:
        os._exit(0)
    started[0].should_exit = True
    time.sleep(30)
    os._exit(1)


if __name__ == "__main__":
    main(*sys.argv[1:])
