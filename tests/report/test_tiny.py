from datetime import datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.commands import taxi_aim, value
from tests.report.browser import opened, picture


@pytest.fixture(scope="module")
def tiny_workspace(tmp_path_factory, prefect_api):
    """One street, with trips at noon only: three of the signals have no traffic."""
    folder = tmp_path_factory.mktemp("tiny")
    (folder / "streets").mkdir()
    (folder / "streets/nodes.csv").write_text("node_id,lat,lon\n1,39.5,-71.5\n2,39.505,-71.5\n")
    (folder / "streets/edges.csv").write_text("from_node,to_node\n1,2\n2,1\n")
    noons = [datetime(2012, 6, 1, 12) + timedelta(days=day) for day in range(10)]
    (folder / "trips.csv").write_text(
        "pickup_datetime,dropoff_datetime,pickup_latitude,pickup_longitude,"
        "dropoff_latitude,dropoff_longitude\n"
        + "".join(f"{at},{at + timedelta(minutes=4)},39.5,-71.5,39.505,-71.5\n" for at in noons)
    )
    inputs = folder / "trips.csv", "--streets", folder / "streets"
    done = taxi_aim("run", *inputs, "--workspace", folder / "workspace", api=prefect_api)
    assert done.returncode == 0, done.stderr
    return folder / "workspace"


def test_two_nodes_and_a_signal_without_traffic_make_a_report(browser, tiny_workspace):
    assert value(tiny_workspace, "select count(*) from hotspots where signal = 'weekday_08h'") == 0
    with opened(browser, tiny_workspace) as page:
        expect(page.locator("#busiest button")).to_have_text(
            ["39.5000, -71.5000", "39.5050, -71.5000"]
        )
        expect(page.locator(".caution")).to_contain_text("--zones FILE")
        expect(page.locator("#ranking button")).to_have_text("Street at 39.5025, -71.5000")
        busy = picture(page)
        page.select_option("#signal", "weekday_08h")
        expect(page.locator("#no-hotspots")).to_be_visible()
        assert picture(page) != busy
        for layer, reason in (("Speed", "No speeds were learned"), ("Pickups", "Pickups an hour")):
            page.click(f"#layers >> text={layer}")
            expect(page.locator("#legend")).to_contain_text(reason)
        page.fill("#search", "Main Street")
        expect(page.locator("#results")).to_contain_text("These streets have no names")


def test_their_figures_and_layers_can_be_saved(tiny_workspace, tmp_path):
    figures = taxi_aim("report", "--figures", tmp_path, "--workspace", tiny_workspace)
    options = "--signal", "weekday_08h", "--output", tmp_path, "--workspace", tiny_workspace
    layers = taxi_aim("export", *options)

    assert (figures.stderr, layers.stderr) == ("", "")
    assert {"weekday_08h-signal-map.png", "taxi-aim.gpkg"} < {f.name for f in tmp_path.iterdir()}
