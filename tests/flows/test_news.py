"""A crowd at one corner of the town: as an alert, as a contrast, and in tiles."""

from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest
from prefect import get_client
from prefect.client.schemas.filters import ArtifactFilter

from benchmarks.receiver import webhook
from flows.server.session import send_what_is_queued
from taxi_aim.report.figure_files import write_figures
from taxi_aim.settings.file import update_settings
from taxi_aim.workspace.folder import Workspace
from tests.commands import query, value, wait_for
from tests.town import CITY, all_rows, town_trips, write_trips

CORNER, NODE = (4, 11), 4 * CITY.streets + 11
EVENING = datetime(2012, 7, 31, 23)


def add_crowd(town, trips=300):
    """Trips from all over the town, which end at the corner in two hours across a month's end."""
    lat, lon = CITY.degrees(np.array([CORNER], float))
    pickups = pl.Series([EVENING + i * timedelta(minutes=110) / trips for i in range(trips)])
    crowd = town_trips(1).filter(pl.col("pickup_longitude") < -70).head(trips)
    crowd = crowd.with_columns(
        pickup_datetime=pickups,
        dropoff_datetime=pickups + timedelta(minutes=5),
        dropoff_latitude=lat[0],
        dropoff_longitude=lon[0],
    )
    write_trips(town.trips / "crowd.csv", crowd)
    town.add(8)
    town.set("[coverage]\nkeep_biased_days = true")


def artifact(state, key):
    wanted = ArtifactFilter(flow_run_id={"any_": [state.state_details.flow_run_id]})
    with get_client(sync_client=True) as client:
        return {a.key: a.data for a in client.read_artifacts(artifact_filter=wanted)}.get(key)


def events(state):
    send_what_is_queued()
    run = {"id": [f"prefect.flow-run.{state.state_details.flow_run_id}"]}
    wanted = {"event": {"prefix": ["taxi-aim."]}, "related": run}
    with get_client(sync_client=True) as client:
        return client.request("POST", "/events/filter", json={"filter": wanted}).json()["events"]


def test_a_crowd_is_announced_once_and_found_by_a_contrast(published, run, flows):
    workspace = published.workspace
    add_crowd(published)

    with webhook() as receiver:
        published.set(f"[notify]\nurl = '{receiver.url}'")
        state, again = run(), run()
    update_settings(workspace, "notify", {"url": None})

    ((start, end, direction, name, extra),) = query(
        workspace,
        """select started_at, ended_at, direction, name, trips - expected_trips
        from alerts where node_id = ?""",
        NODE,
    )
    assert (start, end, direction) == (EVENING, EVENING + timedelta(hours=2), "more")
    assert extra == pytest.approx(300, abs=25)
    assert "new alert" in state.message
    assert name.split(" & ")[0] in artifact(state, "alerts")
    (event,) = wait_for(lambda: events(state), 60)
    assert event["event"] == "taxi-aim.alerts.raised"
    assert event["payload"]["alerts"][0]["node_id"] == NODE
    assert name in event["payload"]["text"]
    assert [(each["kind"], name in each["body"]) for each in receiver.taken] == [("alerts", True)]
    assert (artifact(again, "alerts"), events(again)) == (None, [])

    before = all_rows(workspace)
    flows.define_signal(workspace, "crowd", from_day="2012-07-31", to_day="2012-08-02")
    flows.define_signal(workspace, "rest", months="6", against="crowd")
    top = "select node_id, direction, extra_trips from hotspots where signal = 'rest' and rank = 1"
    ((node, direction, extra_trips),) = query(workspace, top)
    assert (node, direction, extra_trips < 0) == (NODE, "less", True)
    same = flows.define_signal(workspace, "same", against="all", return_state=True)
    assert "against all, which has the very same usable hours" in same.message

    flows.define_signal(workspace, "rest", delete=True)
    assert "rest" not in (workspace / "taxi-aim.toml").read_text()
    assert query(workspace, "from hotspots where signal = 'rest'") == []
    assert all_rows(workspace)["alerts"] == before["alerts"]


def test_a_region_beyond_the_dense_limit_gets_hotspots_and_says_what_it_lacks(town, run):
    write_trips(town.trips / "week.csv", town_trips(6, 300).head(2000))
    town.set("[spectral]\nmax_dense_nodes = 50\n[routing]\nweight = 'length'")

    state = run()

    workspace, notes = town.workspace, " ".join(state.result().results.notes)
    assert "found in tiles" in notes
    assert "too little history for alerts" in notes
    assert "too little history for alerts" in artifact(state, "alerts")
    assert query(workspace, "from components") == query(workspace, "from component_energy") == []
    ((transform, covered, in_bands),) = query(
        workspace,
        """select transform, energy_covered, sum(energy_share) from signals
        join band_energy using (signal) where signal = 'all' and band_id > 0 group by all""",
    )
    assert (transform, covered) == ("tiles", pytest.approx(in_bands))
    assert value(workspace, "select count(by_network) from hotspots where signal = 'all'") >= 5
    assert "By network" in artifact(state, "hotspots")
    report = (workspace / "report.html").read_text()
    assert "Analysed in tiles" in report
    assert f"cover {covered:.0%} of its energy" in report
    names = {file.stem for file in write_figures(Workspace.open(workspace), town.folder, "svg")}
    assert "all-band-energy" in names
    assert "eigenvalue-plane" not in names
