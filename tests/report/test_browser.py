from xml.etree import ElementTree as ET

import pytest
from matplotlib.image import imread
from playwright.sync_api import expect

from tests.commands import query, value
from tests.report.browser import opened, picture
from tests.report.odd_town import MARKUP, SIGNAL


def hover_over(page, street):
    edge, x0, y0, x1, y1 = page.evaluate(
        "(name) => { const e = streets.edgeNames.indexOf(name);"
        " return [streets.edgeIds[e], ...streetMap.segment(e)]; }",
        street,
    )
    page.hover("#map", position={"x": (x0 + x1) / 2, "y": (y0 + y1) / 2})
    return edge


def test_each_signal_lists_its_hotspots_and_shows_their_bands(browser, demo_workspace):
    with opened(browser, demo_workspace) as page:
        expect(page.locator(".caution")).to_contain_text("Synthetic")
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
        shown = float(page.inner_text("#tooltip div >> nth=0").split()[0])
        assert shown == pytest.approx(mean, rel=0.01)
        page.click("#play")
        expect(page.locator("#legend")).not_to_contain_text("Friday 21:00")
        page.click("#back")
        expect(page.locator("#legend")).to_contain_text("Signal: all")
        expect(page.locator("#play")).to_have_text("Play")


def test_a_contrast_shows_its_differences(browser, odd_workspace):
    extra = value(
        odd_workspace, "select extra_trips from hotspots where signal = 'cut' and rank = 1"
    )
    with opened(browser, odd_workspace) as page:
        expect(page.locator("#extra-heading")).to_be_hidden()
        page.select_option("#signal", "cut")
        expect(page.locator("#legend")).to_contain_text(f"against {SIGNAL}")
        shown = page.locator("#hotspots tbody td.number").nth(1).inner_text()
    assert float(shown.replace("−", "-")) == pytest.approx(extra, rel=0.01)


def test_names_that_look_like_markup_stay_text(browser, odd_workspace):
    with opened(browser, odd_workspace) as page:
        page.select_option("#signal", label=SIGNAL)
        hover_over(page, MARKUP)

        expect(page.locator("#tooltip b")).to_have_text(MARKUP)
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
        for form in ("png", "svg", "pdf"):
            with page.expect_download() as download:
                page.click(f"#band-energy >> text={form.upper()}")
            download.value.save_as(tmp_path / f"figure.{form}")

    assert imread(tmp_path / "figure.png").std() > 0.01
    assert SIGNAL in "".join(ET.parse(tmp_path / "figure.svg").getroot().itertext())  # noqa: S314
    pdf = (tmp_path / "figure.pdf").read_bytes()
    table = pdf[int(pdf.split()[-2]) :].splitlines()
    assert table[0] == b"xref"
    for number, entry in enumerate(table[3:9], start=1):
        assert pdf[int(entry[:10]) :].startswith(b"%d 0 obj" % number)
