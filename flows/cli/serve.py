"""The ``serve`` command."""

import os
import shlex
import signal
import sys
import tempfile
import threading
import time
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated

import typer

from flows.cli.app import DEFAULT_WORKSPACE, WorkspaceOption, app
from flows.cli.launch import show_progress
from taxi_aim.errors import InputError, WorkspaceError
from taxi_aim.workspace.folder import Workspace

if TYPE_CHECKING:
    from flows.server.lease import Address
    from flows.warm.keeping import WarmProcess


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
    from flows.warm.address import address_for
    from flows.warm.keeping import WarmProcess

    shared = bool(os.environ.get("PREFECT_API_URL"))
    wanted = None if shared else _address(host, port)
    _check_cron(cron)
    opened = Workspace.create(workspace)
    if opened.settings().inputs.streets is None:
        typer.echo(
            "Warning: runs will fail until `taxi-aim run` is given trips and streets.", err=True
        )
    show_progress()
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: sys.exit(0))
    # Its address depends on the variables as the user has set them, before we add ours.
    only_registers = shared and work_pool
    warm = WarmProcess(None if only_registers else address_for(opened.root))
    # Runs start as `python -m`, which would let a tasks.py in this folder hide ours.
    os.environ["PYTHONSAFEPATH"] = "1"
    os.chdir(opened.root)
    with prefect_server(opened, wanted, warm.start) as url, warm:
        lost = threading.Event()
        if not shared:
            threading.Thread(target=_watch_server, args=(opened, lost), daemon=True).start()
        try:
            _run_schedules(opened, url, cron, work_pool, warm, shared=shared)
        finally:
            if lost.is_set():
                raise WorkspaceError(
                    f"The Prefect server stopped; see {opened.root}/prefect/server.log."
                )


def _run_schedules(
    workspace: Workspace,
    url: str,
    cron: str | None,
    work_pool: str | None,
    warm: "WarmProcess",
    *,
    shared: bool,
) -> None:
    from flows.server.pool import send_to_pool
    from flows.server.schedules import build_deployments, missed_while_paused, run_here
    from flows.upkeep.receiver import offer_blocks
    from flows.upkeep.sweep import follow_settings, runs_of, sweep, sweeping

    deployments, missed = build_deployments(workspace, cron, shared_server=shared), []
    with runs_of(workspace) as runs:
        if not shared:
            offer_blocks()
        follow_settings(runs, serving=True)
        sweep(runs)
        missed = missed_while_paused(runs, deployments)

    warm.wait_until_loaded()

    def begin() -> None:
        with runs_of(workspace) as runs:
            for deployment in missed:
                runs.client.create_flow_run_from_deployment(deployment)
        typer.echo(f"Prefect UI: {url}")
        typer.echo(f"Deployments: {', '.join(each.name for each in deployments)}")

    if not work_pool:
        warm.take_deployments()
        with sweeping(workspace):
            run_here(deployments, begin)
        return
    send_to_pool(workspace, deployments, work_pool, swept=not shared)
    begin()
    typer.echo(f"Start a worker: {_worker_command(url, work_pool)}")
    if not shared:
        with sweeping(workspace):
            threading.Event().wait()


def _worker_command(url: str, work_pool: str) -> str:
    variables = [f"PREFECT_API_URL={url}/api"]
    if auth := os.environ.get("PREFECT_API_AUTH_STRING"):
        variables.append(f"PREFECT_API_AUTH_STRING={auth.partition(':')[0]}:PASSWORD")
    return f"{' '.join(variables)} prefect worker start --pool {shlex.quote(work_pool)}"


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
    from concurrent.futures import ProcessPoolExecutor

    if cron is None:
        return
    # Prefect reads its variables when it is imported, and the server's address is not known yet.
    with ProcessPoolExecutor(1) as elsewhere, tempfile.TemporaryDirectory() as home:
        if not elsewhere.submit(_is_cron, cron, home).result():
            raise InputError(f"{cron!r} is not a cron expression such as '0 3 * * *'.")


def _is_cron(cron: str, prefect_home: str) -> bool:
    os.environ["PREFECT_HOME"] = prefect_home
    from prefect.client.schemas.schedules import CronSchedule

    with suppress(ValueError):
        return bool(CronSchedule(cron=cron))
    return False


def _watch_server(workspace: Workspace, lost: threading.Event) -> None:
    """End this process when its server dies, so that a supervisor starts both again."""
    from flows.server.lease import ServerFiles
    from taxi_aim.workspace.folder import is_locked

    while is_locked(ServerFiles.of(workspace).alive):
        time.sleep(1)
    lost.set()
    os.kill(os.getpid(), signal.SIGTERM)
