"""The ``serve`` command."""

import os
import signal
import sys
import threading
import time
from typing import TYPE_CHECKING, Annotated

import typer

from flows.cli.app import DEFAULT_WORKSPACE, WorkspaceOption, app
from flows.cli.launch import show_progress
from taxi_aim.errors import InputError, WorkspaceError
from taxi_aim.workspace.folder import Workspace

if TYPE_CHECKING:
    from flows.server.lease import Address


@app.command()
def serve(
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="0 takes any free one.")
    ] = 4200,
    cron: Annotated[
        str | None,
        typer.Option(
            metavar="EXPR", help="When to take up new files, in UTC. [default: */15 * * * *]"
        ),
    ] = None,
    host: Annotated[
        str,
        typer.Option(
            metavar="ADDRESS", help="Any but loopback needs a password in TAXI_AIM_PASSWORD."
        ),
    ] = "127.0.0.1",
    work_pool: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="Leave the runs to the workers of this process work pool."
        ),
    ] = None,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Start the Prefect server, its UI and the schedules. Ctrl-C stops them all.

    With PREFECT_API_URL set, the deployments are registered on that server instead.
    """
    from flows.server.session import prefect_server

    shared = bool(os.environ.get("PREFECT_API_URL"))
    wanted = None if shared else _address(host, port)
    opened = Workspace.create(workspace)
    if opened.settings().inputs.streets is None:
        typer.echo(
            "Warning: runs will fail until `taxi-aim run` is given trips and streets.", err=True
        )
    show_progress()
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: sys.exit(0))
    # Runs start as `python -m`, which would let a tasks.py in this folder hide ours.
    os.environ["PYTHONSAFEPATH"] = "1"
    os.chdir(opened.root)
    with prefect_server(opened, wanted) as url:
        _check_cron(cron)
        lost = threading.Event()
        if not shared:
            threading.Thread(target=_watch_server, args=(opened, lost), daemon=True).start()
        try:
            _run_schedules(opened, url, cron, work_pool, shared=shared)
        finally:
            if lost.is_set():
                raise WorkspaceError(
                    f"The Prefect server stopped; see {opened.root}/prefect/server.log."
                )


def _run_schedules(
    workspace: Workspace, url: str, cron: str | None, work_pool: str | None, *, shared: bool
) -> None:
    from flows.server.schedules import build_deployments, run_here, send_to_pool

    def announce() -> None:
        typer.echo(f"Prefect UI: {url}")
        typer.echo(f"Deployments: {', '.join(each.name for each in deployments)}")

    deployments = build_deployments(workspace, cron, shared_server=shared, work_pool=work_pool)
    if not work_pool:
        run_here(deployments, announce)
        return
    send_to_pool(deployments, work_pool)
    announce()
    typer.echo(f"Start a worker: PREFECT_API_URL={url}/api prefect worker start --pool {work_pool}")
    while not shared:
        time.sleep(3600)


def _address(host: str, port: int) -> "Address":
    from flows.server.lease import Address, is_loopback

    password = os.environ.get("TAXI_AIM_PASSWORD")
    auth = f"admin:{password}" if password else os.environ.get("PREFECT_SERVER_API_AUTH_STRING")
    if not is_loopback(host) and not auth:
        raise InputError(
            f"Listening on {host} would let anyone who reaches it start runs. Set a password in"
            " TAXI_AIM_PASSWORD, and log in with admin:PASSWORD."
        )
    return Address(host, port, auth or None, ui=True)


def _check_cron(cron: str | None) -> None:
    from prefect.client.schemas.schedules import CronSchedule

    try:
        if cron is not None:
            CronSchedule(cron=cron)
    except ValueError as error:
        raise InputError(f"{cron!r} is not a cron expression such as '0 3 * * *'.") from error


def _watch_server(workspace: Workspace, lost: threading.Event) -> None:
    """End this process when its server dies, so that a supervisor starts both again."""
    from flows.server.lease import ServerFiles
    from taxi_aim.workspace.folder import is_locked

    while is_locked(ServerFiles.of(workspace).alive):
        time.sleep(1)
    lost.set()
    os.kill(os.getpid(), signal.SIGTERM)
