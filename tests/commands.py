"""The installed command and the warehouse, as a user meets them."""

import io
import os
import subprocess
import sys
import time
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from unittest.mock import patch

import pytest

from flows.cli import main
from taxi_aim.warehouse.connect import connect

ROOT = Path(__file__).resolve().parent.parent
TAXI_AIM = Path(sys.executable).with_name("taxi-aim")
BY_LENGTH = "[routing]\nweight = 'length'\n"


def server_password():
    """The ``user:password`` of the server that the fixture `prefect_api` has started."""
    return os.environ["PREFECT_API_AUTH_STRING"]


def environment(api=None, **more):
    own = {key: value for key, value in os.environ.items() if not key.startswith("PREFECT_")}
    if api:
        own |= {"PREFECT_API_URL": api, "PREFECT_API_AUTH_STRING": server_password()}
    return own | more


def taxi_aim(*arguments, api=None, cwd=None, **variables):
    """Run the command to its end, against the Prefect server at `api` or the workspace's own."""
    return subprocess.run(
        [TAXI_AIM, *map(str, arguments)],
        env=environment(api, **variables),
        cwd=cwd,
        capture_output=True,
        text=True,
        check=False,
        timeout=900,
    )


def taxi_aim_here(*arguments, api=None):
    """Run the command in this process, which saves the seconds of loading its packages.

    A command that starts a flow needs `api`, and the fixture `flows`.
    """
    line, out, err = ["taxi-aim", *map(str, arguments)], io.StringIO(), io.StringIO()
    with (
        patch.object(sys, "argv", line),
        patch.dict(os.environ, {"PREFECT_API_URL": api} if api else {}),
        redirect_stdout(out),
        redirect_stderr(err),
        pytest.raises(SystemExit) as stop,
    ):
        main()
    status = stop.value.code or 0
    if isinstance(status, str):  # Python would print it, and end with status 1
        print(status, file=err)
        status = 1
    return subprocess.CompletedProcess(line, status, out.getvalue(), err.getvalue())


def query(workspace, sql, *parameters):
    with connect(workspace) as connection:
        return connection.execute(sql, parameters).fetchall()


def value(workspace, sql, *parameters):
    return query(workspace, sql, *parameters)[0][0]


def wait_for(condition, seconds=180, pause_s=0.5):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(pause_s)
    return result
