"""Reports on the demo's results, changed to what other runs would have published."""

from dataclasses import replace
from datetime import datetime, time, timedelta

import numpy as np
import pytest
import shapely
from playwright.sync_api import expect

from taxi_aim.report import layers
from taxi_aim.report.notices import report_notices
from taxi_aim.report.published import read_published
from taxi_aim.report.write import report_page
from taxi_aim.store.stages import TRIP_ENDS
from taxi_aim.workspace.folder import Workspace
from tests.report.browser import drawn, go_to, number, opened, picture


@pytest.fixture(scope="module")
def published(demo_workspace):
    return read_published(Workspace.open(demo_workspace))


@pytest.fixture
def written(published, tmp_path):
    def write(manifest=None, **changes):
        changed = replace(
            published, manifest=published.manifest.model_copy(update=manifest), **changes
        )
        (tmp_path / "report.html").write_text(report_page(changed))
        return tmp_path

    return write


@pytest.fixture(scope="module")
def alerts(published):
    start = datetime.combine(published.days[5]["day"], time(18))
    common = {"started_at": start, "ended_at": start + timedelta(hours=3), "alerts": 2}
    place = published.streets.nodes[40] | {"name": None, "direction": "more"}
    network = dict.fromkeys(("node_id", "name", "lat", "lon")) | {"direction": "less"}
    return [
        common | place | {"trips": 90, "expected_trips": 12.0, "score": 9.0},
        common | network | {"trips": 40, "expected_trips": 400.0, "score": 5.0},
    ]


def test_an_alert_on_the_timeline_is_shown_on_the_map(browser, written, alerts):
    lat, lon = alerts[0]["lat"], alerts[0]["lon"]
    with opened(browser, report := written(alerts=alerts)) as page:
        pictures = {picture(page)}
        page.click("#timeline rect")
        expect(page.locator("#detail")).to_contain_text("40 trips began instead of the usual 400")
        pictures.add(picture(page))
        page.click("#timeline circle")
        expect(page.locator("#detail h2")).to_have_text(f"Alert: {lat:.4f}, {lon:.4f}")
        expect(page.locator("#alert-table .selected")).to_contain_text("90")
        expect(page.locator("#hotspots")).to_be_hidden()
        expect(page.locator("#map")).to_be_in_viewport(ratio=0.99)
        pictures.add(picture(page))
        page.wait_for_url(f"**/*&at={lat:.5f},{lon:.5f},*")
        address = page.url.partition("#")[2]
    assert len(pictures) == 3
    with opened(browser, report, f"#{address}") as page:
        expect(page.locator("#legend")).to_contain_text("90 trips began or ended here")


def test_counts_are_scaled_up_and_say_so(browser, written, alerts):
    def shown(factor):
        report = written({"scale_factor": factor}, alerts=alerts)
        with opened(browser, report, "#signal=weekday_08h") as page:
            firsts = ["#hotspots td.number >> nth=0", "#busiest td.number >> nth=0"]
            texts = [page.inner_text(part) for part in (*firsts, "#alert-table td.number >> nth=1")]
            for layer, hour in (
                ("Contrast", None),
                ("Traffic", None),
                ("Pickups", "8"),
                ("Speed", "8"),
            ):
                page.click(f"#layers >> text={layer}")
                if hour:
                    page.fill("#hour", hour)
                texts.append(page.inner_text("#ranking td.number >> nth=0"))
                is_scaled = factor != 1 and layer != "Speed"
                assert ("scaled ×" in page.inner_text("#legend")) == is_scaled
            assert ("multiplied by 1,000" in page.inner_text("main")) == (factor != 1)
            return np.array([number(text) for text in texts])

    np.testing.assert_allclose(shown(1000) / shown(1), [*[1000] * 6, 1], rtol=0.01)


def test_an_edge_is_drawn_along_its_shape(browser, published, written):
    streets = published.streets
    edge = streets.edge_names.index("Long Diagonal")
    tail, head = shapely.get_coordinates(shapely.from_wkb(streets.shapes[edge]))[[0, -1]]
    bend = (tail + head) / 2 + [4e-4, -4e-4]
    shapes = [*streets.shapes]
    shapes[edge] = shapely.LineString([tail, bend, head]).wkb
    with opened(browser, written(streets=replace(streets, shapes=shapes))) as page:
        go_to(page, "Long Diagonal")
        drawn(page)
        found, opacity = page.evaluate(
            """([lon, lat]) => {
              const pixel = streetMap.view.pixel([plane.x(lon), plane.y(lat)]);
              const around = streetMap.sheet.pen.getImageData(pixel[0] - 3, pixel[1] - 3, 7, 7);
              return [streetMap.find(...pixel), most(around.data)];
            }""",
            bend.tolist(),
        )
    assert found == {"edge": edge}
    assert opacity > 0


def test_a_large_region_carries_the_week_of_its_busiest_streets(browser, written, monkeypatch):
    for limit in ("_MOST_TRAFFIC_CELLS", "_MOST_OTHER_CELLS"):
        monkeypatch.setattr(layers, limit, 50 * 168)
    with opened(browser, written(), "#hour=8") as page:
        expect(page.locator("#legend")).to_contain_text("are not shown by hour")
        quiet = page.evaluate("() => streetMap.layers.lines.values.findIndex(Number.isNaN)")
        page.click("#ranking tbody tr >> nth=0")
        expect(page.locator("#detail .bars")).to_have_count(2)
        page.evaluate("(edge) => select({ edge })", quiet)
        expect(page.locator("#detail .bars")).to_have_count(0)
        assert "NaN" not in page.inner_text("main")


def test_a_layer_without_data_says_why(browser, published, written):
    outputs = published.manifest.outputs | {TRIP_ENDS.name: {}}
    facts = published.facts | {"weight": "length", "speeds_vary_by": None}
    with opened(browser, written({"outputs": outputs}, facts=facts), "#edge=0") as page:
        for layer, reason in (("Speed", "routing.weight"), ("Pickups", "from the next run on")):
            page.click(f"#layers >> text={layer}")
            expect(page.locator("#legend")).to_contain_text(reason)
            expect(page.locator("#ranking")).to_be_hidden()


@pytest.mark.parametrize(
    ("routed", "lost", "said"),
    [
        (
            20,
            "off_network",
            "Only 20% of the 100 trips are counted, so traffic is too low. 80% begin",
        ),
        (49, "too_short", "The commonest other outcome is `too_short`, with 51%."),
        (50, "off_network", None),
    ],
)
def test_a_notice_says_when_few_trips_were_routed(published, routed, lost, said):
    outcomes = [{"outcome": "routed", "trips": routed}, {"outcome": lost, "trips": 100 - routed}]
    notice = dict(report_notices(replace(published, outcomes=outcomes))).get(
        "Few trips were routed."
    )

    assert said in notice if said else notice is None


def test_places_named_by_zones_get_a_notice_on_street_names_only(published):
    streets = replace(published.streets, edge_names=[None] * len(published.streets.edge_names))
    notices = dict(report_notices(replace(published, streets=streets)))

    assert "--zones" not in notices["No street names."]
    assert list(dict(report_notices(published))) == ["Synthetic data."]
