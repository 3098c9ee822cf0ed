"""Finding, starting and sharing the Prefect server of a workspace.

Each command that needs the server holds a lease: a locked file, which the system unlocks however
the command ends. The server stops when the last lease is gone, so runs can share it, and it never
outlives them.
"""

import ipaddress
import json
import logging
import os
import secrets
import socket
import subprocess
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from filelock import FileLock

from taxi_aim.errors import InputError, WorkspaceError
from taxi_aim.workspace.folder import Workspace, is_locked

LOOPBACK = "127.0.0.1"
PAGES_PATH = "/published"  # under which the server has the report and the Data Docs
_LONGEST_LOG_BYTES = 5_000_000

_log = logging.getLogger("taxi_aim.server")


def is_loopback(host: str) -> bool:
    """Return whether a host name or IP address can only mean this machine."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


@dataclass(frozen=True)
class Address:
    """Where a server listens, and its ``user:password``. Only `serve` asks for the UI."""

    host: str = LOOPBACK
    port: int = 0
    auth: str | None = None
    ui: bool = False

    @property
    def url(self) -> str:
        """Return the URL at which this machine reaches the server."""
        host = {"0.0.0.0": LOOPBACK, "::": "::1"}.get(self.host, self.host)  # noqa: S104
        return f"http://{f'[{host}]' if ':' in host else host}:{self.port}"


@dataclass(frozen=True)
class ServerFiles:
    """The server's state within a workspace."""

    home: Path

    @classmethod
    def of(cls, workspace: Workspace) -> "ServerFiles":
        """Return the server files of a workspace."""
        return cls(workspace.root / "prefect")

    @property
    def address(self) -> Path:
        """The file with the `Address`. It exists while the server takes new leases."""
        return self.home / "server.json"

    @property
    def alive(self) -> Path:
        """The file that the server's process keeps locked for as long as it lives."""
        return self.home / "server.lock"

    @property
    def log(self) -> Path:
        """What the server prints."""
        return self.home / "server.log"

    def turn(self) -> FileLock:
        """Return the lock to hold while taking a lease, or deciding to stop the server."""
        return FileLock(self.home / "turn.lock")

    def has_leases(self) -> bool:
        """Return whether any command still needs the server. Hold `turn` while you ask."""
        for lease in list(self.home.glob("lease-*.lock")):
            if is_locked(lease):
                return True
            lease.unlink(missing_ok=True)
        return False

    def running(self) -> Address | None:
        """The address of the server, if it is up or starting."""
        if self.address.exists() and is_locked(self.alive):
            with suppress(FileNotFoundError):
                return Address(**json.loads(self.address.read_bytes()))
        return None


@contextmanager
def lease_server(files: ServerFiles, wanted: Address | None = None) -> Iterator[Address]:
    """Hold a lease on the workspace's server, and yield its address. It may not answer yet.

    With `wanted`, wait until no server runs, and start one there. Otherwise share the running one,
    or start one with a random password, which other commands read from its address file.
    """
    files.home.mkdir(exist_ok=True)
    lease = FileLock(files.home / f"lease-{uuid.uuid4().hex}.lock")
    process = None
    while wanted and (other := files.running()):
        if other.ui:
            raise InputError(f"This workspace is already served at {other.url}.")
        _log.info("Waiting for a run that has a server of its own")
        time.sleep(5)
    try:
        with files.turn():
            lease.acquire()
            address = files.running()
            if address is None:
                private = Address(auth=f"admin:{secrets.token_urlsafe()}")
                address, process = _start(files, wanted or private)
        yield address
    finally:
        with files.turn():
            lease.release()
            last = not files.has_leases()
            if last:
                files.address.unlink(missing_ok=True)
        if last and process:
            with suppress(subprocess.TimeoutExpired):
                process.wait(30)


def wait_until_ready(files: ServerFiles, address: Address) -> None:
    """Return once the server answers. There is no time limit, as a cold start can be slow."""
    import httpx

    with httpx.Client(trust_env=False, verify=False) as client:  # noqa: S501 - plain HTTP
        while is_locked(files.alive):
            with suppress(httpx.TransportError):
                if client.get(f"{address.url}/api/health").is_success:
                    return
            time.sleep(0.1)
    said = files.log.read_text(errors="replace").strip().splitlines()[-1:]
    raise WorkspaceError(f"The Prefect server did not start ({''.join(said)}). See {files.log}.")


def _start(files: ServerFiles, wanted: Address) -> tuple[Address, subprocess.Popen[bytes]]:
    while is_locked(files.alive):  # An earlier server is still saving its last events.
        time.sleep(0.05)
    _log.info("Starting the workspace's Prefect server")
    family = socket.AF_INET6 if ":" in wanted.host else socket.AF_INET
    try:
        listener = socket.create_server((wanted.host, wanted.port), family=family, backlog=512)
    except OSError as error:
        raise InputError(
            f"Cannot listen on {wanted.host} port {wanted.port}: {error.strerror}."
            " Choose another with --port."
        ) from error
    address = Address(**{**asdict(wanted), "port": listener.getsockname()[1]})
    files.address.unlink(missing_ok=True)
    files.address.touch(0o600)
    files.address.write_text(json.dumps(asdict(address)))
    too_long = files.log.exists() and files.log.stat().st_size > _LONGEST_LOG_BYTES
    with listener, files.log.open("wb" if too_long else "ab") as log:
        process = subprocess.Popen(  # noqa: S603
            [
                sys.executable,
                "-P",
                "-m",
                "flows.server.process",
                files.home,
                str(listener.fileno()),
            ],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=log,
            pass_fds=[listener.fileno()],
            cwd=files.home,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            # Ctrl-C must reach the run first, so that it can still record how it ended.
            start_new_session=True,
        )
    if process.stdout:
        with process.stdout:
            process.stdout.readline()  # It holds its lock from here on.
    return address, process
