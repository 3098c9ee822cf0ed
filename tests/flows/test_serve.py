"""`taxi-aim serve` with its real server, runner, worker and UI."""

import json
import shutil
import signal
import socket
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import numpy as np
import psutil
import pytest

from taxi_aim.workspace.folder import Workspace
from tests.commands import TAXI_AIM, query, server_password, taxi_aim, value, wait_for
from tests.flows.serving import (
    NEVER,
    api_client,
    deployments,
    finish,
    serving,
    started,
    stops_cleanly,
)
from tests.local_services import local_services
from tests.town import CITY, town_trips


@pytest.fixture
def page():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("no chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        flags = [
            "--disable-background-networking",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
        ]
        browser = playwright.chromium.launch(executable_path=chromium, args=flags)
        page = browser.new_page(viewport={"width": 1400, "height": 1000})
        page.set_default_timeout(60_000)
        yield page
        browser.close()


WRITE_AND_LISTEN = """async ([api, name]) => {
    const body = new Blob([JSON.stringify({name})]);
    await fetch(`${api}/flows/`, {method: "POST", mode: "no-cors", body});
    const socket = new WebSocket(`${api.replace("http", "ws")}/events/in`);
    return new Promise(end => { socket.onopen = socket.onerror = event => end(event.type) });
}"""


def only_its_own_pages_can_use(url, page, client):
    by_name = url.replace("127.0.0.1", "localhost")
    page.goto(f"{by_name}/api/health")
    assert page.evaluate(WRITE_AND_LISTEN, [f"{by_name}/api", "own"]) == "open"
    assert page.evaluate(WRITE_AND_LISTEN, [f"{url}/api", "foreign"]) == "error"
    assert client.post("/flows/", json={"name": "x"}, headers={"Host": "a.test"}).status_code == 403
    names = {flow["name"] for flow in client.post("/flows/filter").json()}
    assert names & {"own", "foreign", "x"} == {"own"}


def leads_through(graph, *labels):
    """Whether the graph that the UI draws has a way along its edges through some task runs."""
    nodes = dict(graph["nodes"])

    def below(node):
        children = {child["id"] for child in nodes[node]["children"]}
        return children.union(*map(below, children))

    ids = {node["label"]: key for key, node in nodes.items()}
    return all(ids[after] in below(ids[before]) for before, after in pairwise(labels))


def links_open_in_a_sandbox(page):
    artifact = page.url
    page.get_by_role("link", name="Open the report").click()
    page.get_by_role("heading", name="Taxi traffic and its hotspots").wait_for()
    page.get_by_text("Avenue").first.wait_for()
    assert page.evaluate("window.origin") == "null"
    page.goto(artifact)
    page.get_by_role("link", name="Open the Data Docs").click()
    page.get_by_role("link", name="06.csv").click()
    page.get_by_text("Expectation Suite").first.wait_for(state="attached")


def a_run_can_be_cancelled(town, url, page, client):
    """Cancel a deployment's run and a command, while both wait for their turn."""

    def named(name, state):
        wanted = {"name": {"any_": [name]}, "state": {"name": {"any_": [state]}}}
        return client.post("/flow_runs/filter", json={"flow_runs": wanted}).json()

    signals = deployments(client, town.workspace)["compute-signal"]["id"]
    command = TAXI_AIM, "signal", "b", "--hours", 4, "--workspace", town.workspace
    with Workspace.open(town.workspace).lock(), started(*command, cwd=town.folder) as by_hand:
        parameters = {"parameters": {"name": "a", "hours": "3"}}
        client.post(f"/deployments/{signals}/create_flow_run", json=parameters).raise_for_status()
        (run,) = wait_for(lambda: named("signal-a", "Running"))
        page.goto(f"{url}/v2/runs/flow-run/{run['id']}")
        page.get_by_text("signal-a").first.wait_for()
        page.locator("main button[aria-haspopup=menu]").first.click()
        page.get_by_role("menuitem", name="Cancel").click()
        page.get_by_role("button", name="Cancel Flow Run").click()
        wait_for(lambda: not named("signal-a", "Running"))
        page.goto("about:blank")
        (run,) = wait_for(lambda: named("signal-b", "Running"))
        client.post(f"/flow_runs/{run['id']}/set_state", json={"state": {"type": "CANCELLING"}})
        assert by_hand.wait(60) == 1
        wait_for(lambda: named("signal-a", "Cancelled") and named("signal-b", "Cancelled"))
    page.goto(f"{url}/v2/runs")
    page.get_by_role("link", name="signal-a").wait_for()
    page.get_by_text("Cancelled", exact=True).first.wait_for()
    assert value(town.workspace, "select count(*) from signals where signal in ('a', 'b')") == 0


def test_a_scheduled_run_and_a_run_by_hand_can_be_read_in_the_ui(town, page):
    town.add(6)
    town.set("[inputs]\nsettle_s = 0")
    other = town.folder / "other.db"
    inputs = town.trips, "--streets", town.streets, "--workspace", town.workspace
    url = f"sqlite+aiosqlite:///{other}"
    by_hand = taxi_aim("run", *inputs, PREFECT_API_DATABASE_CONNECTION_URL=url)
    assert by_hand.returncode == 0, by_hand.stderr
    assert not other.exists()
    town.add(7, "<b>july*.csv")
    (town.trips / "empty.csv").touch()

    with serving(town, "--cron", "* * * * *") as (process, url, client):

        def ended():
            runs = client.post("/flow_runs/filter", json={"sort": "START_TIME_ASC"}).json()
            runs = [each for each in runs if each["end_time"]]
            return runs if len(runs) >= 2 else None

        first, scheduled, *_ = wait_for(ended)
        # Further runs would only slow the browser down.
        client.post(
            f"/deployments/{scheduled['deployment_id']}/pause_deployment"
        ).raise_for_status()
        assert (first["auto_scheduled"], first["state_name"]) == (False, "Completed")
        assert (scheduled["auto_scheduled"], scheduled["state_name"]) == (True, "FilesSetAside")
        assert scheduled["state"]["message"].startswith(f"1 file set aside: {town.trips}/empty.csv")
        assert value(town.workspace, "select max(month(pickup_at)) from routed_trips") == 7
        tasks = client.post(
            "/task_runs/filter", json={"flow_runs": {"id": {"any_": [first["id"]]}}}
        ).json()
        assert {"read 06.csv", "route 06.csv", "check 06.csv", "write report"} <= {
            each["name"] for each in tasks
        }
        assert {each["state_name"] for each in tasks} == {"Completed"}
        assert scheduled["name"] == "published <b>july*.csv, set aside empty.csv"
        blocks = {each["slug"] for each in client.post("/block_types/filter").json()}
        assert {"webhook", "slack-webhook", "sendgrid-email", "ms-teams-webhook"} <= blocks

        page.goto(f"{url}/v2/runs")
        page.get_by_role("link", name=first["name"]).wait_for()
        with page.expect_response("**/graph-v2*") as drawn:
            page.get_by_role("link", name=scheduled["name"]).click()
        way = "read <b>july*.csv", "route <b>july*.csv", "check <b>july*.csv", "signal all"
        assert leads_through(drawn.value.json(), *way, "publish warehouse")
        page.get_by_text("empty.csv is empty").first.wait_for()
        expected = {
            "trip-accounting": "missing_location",
            "quality": "Open the Data Docs",
            "hotspots": "Avenue",
            "progress": "100",
            "report": "Open the report",
        }
        page.get_by_role("tab", name="Artifacts").click()
        # The run's own page is left early, as its graph keeps a core busy without a graphics card.
        links = {
            key: page.get_by_role("link")
            .filter(has=page.get_by_text(key, exact=True))
            .first.get_attribute("href")
            for key in expected
        }
        for key, text in expected.items():
            page.goto(f"{url}{links[key]}")
            page.get_by_text(text).first.wait_for()

        links_open_in_a_sandbox(page)
        a_run_can_be_cancelled(town, url, page, client)
        only_its_own_pages_can_use(url, page, client)
        assert "already served" in taxi_aim("serve", "--workspace", town.workspace).stderr
        assert stops_cleanly(process, signal.SIGTERM)


def test_deployments_run_from_typed_parameters_on_an_existing_server(published, prefect_api):
    lat, lon = CITY.degrees(np.array([(0, 0), (5, 0), (5, 15), (0, 15), (0, 0)], float))
    box = [np.column_stack([lon, lat]).tolist()]
    zone = {
        "type": "Feature",
        "properties": {"LocationID": 1},
        "geometry": {"type": "Polygon", "coordinates": box},
    }
    (published.folder / "zones.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": [zone]})
    )
    import geopandas as gpd

    gpd.read_file(published.folder / "zones.geojson").to_file(published.folder / "zones.shp.zip")
    town_trips(8).write_parquet(published.folder / "august")
    with (
        local_services() as services,
        serving(published, "--cron", NEVER, api=prefect_api, **services.variables()) as (
            process,
            url,
            client,
        ),
    ):
        services.files = {
            "/trip-data/yellow_tripdata_2012-08.parquet": (
                published.folder / "august"
            ).read_bytes(),
            "/misc/taxi_zones.zip": (published.folder / "zones.shp.zip").read_bytes(),
        }
        assert f"{url}/api" == prefect_api
        found = {
            name.rpartition("-")[0]: each
            for name, each in deployments(client, published.workspace).items()
        }
        assert set(found) == {
            "take-up-new-files",
            "backfill-months",
            "compute-signal",
            "learn-routes",
        }
        assert found["take-up-new-files"]["schedules"][0]["schedule"]["cron"] == NEVER
        for each in found.values():
            parameters = each["parameter_openapi_schema"]["properties"].values()
            assert all(one["description"] and {"type", "anyOf"} & one.keys() for one in parameters)

        backfill = finish(
            client, found["backfill-months"], first_month="2012-08", last_month="2012-08"
        )
        assert backfill["type"] == "COMPLETED", backfill["message"]
        wrong = finish(client, found["compute-signal"], name="late", hours="25")
        assert wrong["message"].startswith("The signal late: hours: '25' is not one of the hours")

        assert value(published.workspace, "select max(month(pickup_at)) from routed_trips") == 8
        learned = "select learned_from_trips from route_model"
        before = value(published.workspace, learned)
        assert finish(client, found["learn-routes"])["type"] == "COMPLETED"
        assert value(published.workspace, learned) > before
        assert stops_cleanly(process, signal.SIGINT)


def test_a_process_worker_runs_the_deployments_of_a_pool(published, prefect_api):
    (published.folder / "tasks.py").write_text("raise SystemExit('the wrong tasks')")
    options = "--work-pool", "taxis", "--cron", NEVER, "--workspace", published.workspace
    assert taxi_aim("serve", *options, api=prefect_api).returncode == 0
    worker = Path(sys.executable).with_name("prefect"), "worker", "start", "--pool", "taxis"
    variables = {
        "PREFECT_HOME": str(published.folder / "home"),
        "PREFECT_WORKER_QUERY_SECONDS": "1",
    }

    with (
        started(*worker, cwd=published.folder, api=prefect_api, **variables),
        api_client(prefect_api, server_password()) as client,
    ):
        (deployment,) = (
            each
            for name, each in deployments(client, published.workspace).items()
            if "signal" in name
        )
        state = finish(client, deployment, name="noon", hours="12")

    assert state["type"] == "COMPLETED", state["message"]
    assert query(published.workspace, "select hours from signals where signal = 'noon'") == [
        ([12],)
    ]


def test_another_address_needs_a_password_and_a_password_is_enforced(published):
    town = published
    refused = taxi_aim("serve", "--host", "0.0.0.0", "--workspace", town.workspace)  # noqa: S104
    assert refused.returncode == 1
    assert "TAXI_AIM_PASSWORD" in refused.stderr

    with serving(town, "--cron", NEVER, TAXI_AIM_PASSWORD="s3cret") as (process, _, client):  # noqa: S106
        assert client.post("/flow_runs/count").status_code == 401
        by_hand = taxi_aim(
            "run", town.trips, "--streets", town.streets, "--workspace", town.workspace
        )
        assert by_hand.returncode == 0, by_hand.stderr
        completed = {"flow_runs": {"state": {"type": {"any_": ["COMPLETED"]}}}}
        assert client.post("/flow_runs/count", json=completed, auth=("admin", "s3cret")).json() == 1
        proxied = {"Host": "taxi.test", "Origin": "https://taxi.test"}
        assert client.post("/flows/count", headers=proxied, auth=("admin", "s3cret")).is_success

        # The server does not outlive its last user, however that ends.
        family = process.children(recursive=True)
        process.kill()
        assert not psutil.wait_procs(family, 40)[1]


def test_the_server_of_a_plain_run_has_a_password(prefect_api):
    with api_client(prefect_api, None) as client:
        assert client.post("/flows/count").status_code == 401


def test_a_taken_port_and_a_wrong_schedule_are_named(tmp_path, prefect_api):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = taxi_aim("serve", "--port", taken.getsockname()[1], "--workspace", tmp_path)
    assert (done.returncode, "Choose another with --port" in done.stderr) == (1, True)
    done = taxi_aim("serve", "--cron", "often", "--workspace", tmp_path, api=prefect_api)
    assert (done.returncode, "'often' is not a cron expression" in done.stderr) == (1, True)


def test_usage_reports_are_off_unless_the_user_turned_them_on():
    names = ["DO_NOT_TRACK", "PREFECT_SERVER_ANALYTICS_ENABLED", "GX_ANALYTICS_ENABLED"]
    script = f"import flows, os; print(*map(os.getenv, {names}))"
    assert subprocess.check_output([sys.executable, "-c", script], env={}).split() == [
        b"1",
        b"false",
        b"false",
    ]
    chosen = {"GX_ANALYTICS_ENABLED": "true"}
    assert subprocess.check_output([sys.executable, "-c", script], env=chosen).split() == [
        b"None",
        b"false",
        b"true",
    ]
