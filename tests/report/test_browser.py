from xml.etree import ElementTree as ET

import pytest
from matplotlib.image import imread
from playwright.sync_api import expect

from tests.commands import query, value
from tests.report.browser import go_to, number, opened, picture
from tests.report.odd_town import MARKUP, SIGNAL


def hover_over(page, street):
    edge, position = go_to(page, street)
    page.hover("#map", position=position)
    return edge


def test_each_signal_lists_its_hotspots_and_shows_their_bands(browser, demo_workspace):
    with opened(browser, demo_workspace) as page:
        expect(page.locator(".caution")).to_contain_text("Synthetic")
        expect(page.locator("#figures figure")).to_have_count(0)
        page.get_by_role("button", name="The transform").click()
        pictures = set()
        for signal in ("all", "weekend_night"):
            page.select_option("#signal", signal)
            rows = query(
                demo_workspace,
                "select name, band_id from hotspots where signal = ? order by rank",
                signal,
            )
            expect(page.locator("#hotspots button")).to_have_text([name for name, _ in rows])
            expect(page.locator("#band-energy")).to_contain_text(signal)
            marked = "select name from hotspots where signal = ? and by_network order by rank"
            expect(page.locator("#hotspots tr:has(mark) button")).to_have_text(
                [name for (name,) in query(demo_workspace, marked, signal)]
            )
            pictures.add(picture(page))
            page.click("#hotspots tbody tr >> nth=1")
            page.click("#show-band")
            expect(page.locator("#legend")).to_contain_text(f"Band {rows[1][1]} holds")
            pictures.add(picture(page))
        assert len(pictures) == 4
        busiest = value(
            demo_workspace,
            "select arg_max(name, mean_trips) from signal_values join nodes using (node_id)"
            " where signal = 'weekend_night'",
        )
        expect(page.locator("#busiest button").first).to_have_text(busiest)


def test_the_map_pans_zooms_and_returns(browser, demo_workspace):
    with opened(browser, demo_workspace) as page:
        page.click("#zoom-all")
        pictures = [picture(page)]
        page.click("#zoom-in")
        pictures.append(picture(page))
        page.drag_and_drop(
            "#map",
            "#map",
            source_position={"x": 300, "y": 300},
            target_position={"x": 380, "y": 350},
        )
        pictures.append(picture(page))
        page.dispatch_event("#map", "wheel", {"deltaY": -200})
        pictures.append(picture(page))
        page.press("#map", "ArrowLeft")
        pictures.append(picture(page))
        assert len(set(pictures)) == 5
        page.hover("h1")
        page.click("#zoom-all")
        assert picture(page) == pictures[0]


def test_the_slider_shows_a_streets_mean_in_that_hour(browser, demo_workspace):
    with opened(browser, demo_workspace) as page:
        page.fill("#hour", str(4 * 24 + 21))
        expect(page.locator("#legend")).to_contain_text("Friday 21:00–22:00")
        edge = hover_over(page, "Long Diagonal")
        expect(page.locator("#tooltip b")).to_have_text("Long Diagonal")
        mean = value(
            demo_workspace,
            "select mean_trips from signal_on_edges(weekdays := [5], hours := [21])"
            " where edge_id = ?",
            edge,
        )
        shown = number(page.inner_text("#tooltip div >> nth=0"))
        assert shown == pytest.approx(mean, rel=0.01)
        page.press("#hour", "ArrowRight")
        expect(page.locator("#tooltip")).to_be_hidden()
        page.click("#play")
        expect(page.locator("#legend")).not_to_contain_text("Friday 22:00")
        page.click("#back")
        expect(page.locator("#legend")).to_contain_text("signal “all”")
        expect(page.locator("#play")).to_have_text("Play")


def test_one_time_is_shown_at_once(browser, demo_workspace):
    with opened(browser, demo_workspace) as page:
        page.click("summary")
        page.select_option("#signal", "weekday_08h")
        expect(page.locator("#profile .within")).to_have_count(5)
        expect(page.locator("#hour")).to_have_class("resting")

        page.fill("#hour", str(2 * 24 + 3))

        expect(page.locator("#signal :checked")).to_have_text("Wednesday 03:00–04:00")
        expect(page.locator("#profile .within")).to_have_count(0)
        for part in ("#hotspots", "#busiest", "#figures"):
            expect(page.locator(part)).to_be_hidden()
        assert "Mon–Fri" not in page.inner_text("main")
        assert page.evaluate("() => streetMap.markers") == []
        busiest = "select max(mean_trips) from signal_on_edges(weekdays := [3], hours := [3])"
        shown = number(page.inner_text("#ranking td.number >> nth=0"))
        assert shown == pytest.approx(value(demo_workspace, busiest), rel=0.01)


def test_a_click_on_a_street_gives_its_week(browser, demo_workspace):
    with opened(browser, demo_workspace) as page:
        edge, position = go_to(page, "Long Diagonal")
        page.click("#map", position=position)
        expect(page.locator("#detail")).to_contain_text(f"Edge {edge},")
        heights = page.locator("#detail .bars").first.evaluate(
            "(chart) => [...chart.querySelectorAll('rect')].map((bar) => bar.height.baseVal.value)"
        )
        page.locator("#detail .bars").first.click(position={"x": 1, "y": 20})
        expect(page.locator("#legend")).to_contain_text("Monday 00:00–01:00")

    week = """select coalesce(sum(trips), 0) / count(*) from signal_hours()
        left join (from edge_trips_hourly where edge_id = ?) using (hour_start)
        group by isodow(hour_start), hour(hour_start)
        order by isodow(hour_start), hour(hour_start)"""
    means = [mean for (mean,) in query(demo_workspace, week, edge)]
    assert heights == pytest.approx([30 * mean / max(means) for mean in means], abs=0.15)


def test_each_layer_shows_its_own_measure(browser, demo_workspace):
    with opened(browser, demo_workspace, "#signal=weekday_08h") as page:
        pictures, tops = set(), {}
        for layer in ("Traffic", "Pickups", "Contrast", "Speed"):
            page.click(f"#layers >> text={layer}")
            pictures.add(picture(page))
            tops[layer] = number(page.inner_text("#ranking td.number >> nth=0"))
        page.click("#ranking tbody tr >> nth=0")
        slowest = number(page.inner_text("#detail div:has-text('from node')"))
        page.select_option("#signal", "all")
        page.click("#layers >> text=Contrast")
        expect(page.locator("#legend")).to_contain_text("Choose another signal")

    mornings = "weekdays := range(1, 6), hours := [8]"
    expected = {
        "Traffic": f"select max(mean_trips) from signal_on_edges({mornings})",
        "Pickups": f"""select count(*) / (select count(*) from signal_hours({mornings}))
            from routed_trips join signal_hours({mornings})
            on hour_start = date_trunc('hour', pickup_at)
            group by origin_node order by 1 desc limit 1""",
        "Contrast": f"""select arg_max(extra, abs(extra)) from (
            select one.mean_trips - other.mean_trips * (
                select sum(mean_trips) filter (signal = 'weekday_08h')
                    / sum(mean_trips) filter (signal = 'all') from signal_values) as extra
            from signal_on_edges({mornings}) one join signal_on_edges() other using (edge_id))""",
        "Speed": f"""select count(*) / sum(1 / speed_kmh) from signal_hours({mornings})
            join edge_speeds on weekday = isodow(hour_start) and hour = hour(hour_start)
            where edge_id = {slowest}""",
    }
    assert len(pictures) == 4
    for layer, sql in expected.items():
        assert tops[layer] == pytest.approx(value(demo_workspace, sql), rel=0.01), layer


def test_a_contrast_shows_its_differences(browser, odd_workspace):
    extra = value(
        odd_workspace, "select extra_trips from hotspots where signal = 'cut' and rank = 1"
    )
    with opened(browser, odd_workspace) as page:
        expect(page.locator("#extra-heading")).to_be_hidden()
        page.select_option("#signal", "cut")
        expect(page.locator("#legend")).to_contain_text(f"against {SIGNAL}")
        shown = page.locator("#hotspots tbody td.number").nth(1).inner_text()
    assert number(shown) == pytest.approx(extra, rel=0.01)


def test_names_that_look_like_markup_stay_text(browser, odd_workspace):
    with opened(browser, odd_workspace) as page:
        page.select_option("#signal", label=SIGNAL)
        page.click("summary")
        page.fill("#search", MARKUP)
        expect(page.locator("#results span")).to_have_text([MARKUP])
        page.press("#search", "Enter")
        hover_over(page, MARKUP)

        expect(page.locator("#tooltip b")).to_have_text(MARKUP)
        expect(page.locator("#detail h2")).to_have_text(MARKUP)
        expect(page.locator("#legend")).to_contain_text(SIGNAL)
        expect(page.locator("#signal-map")).to_contain_text(SIGNAL)
        assert page.locator("script").count() == 2
        assert page.locator("img").count() == 0
        assert page.evaluate("() => window.broken") is None


def test_the_page_shows_the_days_left_out_and_what_is_estimated(browser, odd_workspace):
    left_out = value(odd_workspace, "select count(*) from coverage_days where not usable")
    rows = value(odd_workspace, "select sum(trips) from trip_accounting")
    with opened(browser, odd_workspace) as page:
        assert page.locator(".year .left-out").count() == left_out >= 3
        expect(page.locator("#gaps")).to_contain_text("2012-02-14")
        expect(page.locator(".caution")).to_contain_text("no drop-off time")
        expect(page.locator("#accounting")).to_contain_text(f"{rows:,} rows")


def test_a_figure_is_saved_in_each_format(browser, odd_workspace, tmp_path):
    with opened(browser, odd_workspace) as page:
        page.select_option("#signal", label=SIGNAL)
        page.click("summary")
        expect(page.locator("#band-energy button")).to_have_text(["PNG", "SVG"])
        for form in ("png", "svg"):
            with page.expect_download() as download:
                page.click(f"#band-energy >> text={form.upper()}")
            download.value.save_as(tmp_path / f"figure.{form}")

    assert imread(tmp_path / "figure.png").std() > 0.01
    assert SIGNAL in "".join(ET.parse(tmp_path / "figure.svg").getroot().itertext())  # noqa: S314
