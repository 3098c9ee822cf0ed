"""Starting `taxi-aim serve`, and using its server."""

import subprocess
from contextlib import contextmanager, suppress

import psutil
from prefect.client.base import PrefectHttpxSyncClient

from tests.commands import TAXI_AIM, environment, server_password, wait_for

NEVER = "0 0 29 2 *"


@contextmanager
def started(*command, cwd, api=None, **variables):
    """A process that is ended, with all that it started, whatever the test does."""
    process = psutil.Popen(
        list(map(str, command)),
        cwd=cwd,
        env=environment(api, **variables),
        stdout=subprocess.PIPE,
        text=True,
    )
    with process:
        try:
            yield process
        finally:
            with suppress(psutil.NoSuchProcess):
                for each in [*process.children(recursive=True), process]:
                    each.kill()


@contextmanager
def serving(town, *options, api=None, **variables):
    (town.folder / "tasks.py").write_text("raise SystemExit('the wrong tasks')")
    command = TAXI_AIM, "serve", "--port", 0, "--workspace", town.workspace, *options
    with started(*command, cwd=town.folder, api=api, **variables) as process:
        url = process.stdout.readline().removeprefix("Prefect UI: ").strip()
        assert url.startswith("http://127.0.0.1:")
        with api_client(f"{url}/api", api and server_password()) as client:
            yield process, url, client


def api_client(url, password):
    """Prefect's own, which asks again when the server has just closed an idle connection."""
    auth = tuple(password.split(":")) if password else None
    return PrefectHttpxSyncClient(base_url=url, auth=auth, timeout=60, raise_on_all_errors=False)


def stops_cleanly(process, stop):
    family = process.children(recursive=True)
    process.send_signal(stop)
    return process.wait(60) == 0 and not psutil.wait_procs(family, 10)[1]


def deployments(client, workspace):
    found = client.post("/deployments/filter").json()
    return {
        each["name"]: each for each in found if each["parameters"]["workspace"] == str(workspace)
    }


def finish(client, deployment, meanwhile=lambda: None, **parameters):
    """Trigger a deployment as the UI does, and return the state in which its run ends."""
    reply = client.post(
        f"/deployments/{deployment['id']}/create_flow_run", json={"parameters": parameters}
    )
    run_id = reply.raise_for_status().json()["id"]

    def final_state():
        meanwhile()
        state = client.get(f"/flow_runs/{run_id}").json()["state"]
        return state if state["type"] in {"COMPLETED", "FAILED", "CRASHED"} else None

    return wait_for(final_state)
