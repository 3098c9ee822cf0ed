import polars as pl
import pytest
from playwright.sync_api import expect

from taxi_aim.report.difference import write_difference_map
from taxi_aim.workspace.folder import Workspace
from tests.commands import query
from tests.report.browser import drawn, go_to, opened
from tests.report.odd_town import MARKUP

COLUMNS = {"edge_id": pl.Int64, "trips_before": pl.Float64, "trips_after": pl.Float64}


def changes(*rows):
    return pl.DataFrame(rows, COLUMNS, orient="row")


def files_in(folder):
    return {file: file.stat().st_mtime_ns for file in folder.rglob("*")}


def test_the_page_shows_what_changes_in_and_beyond_the_region(browser, odd_workspace, tmp_path):
    ((closed, beyond),) = query(
        odd_workspace,
        """select min(edge_id) filter (edges.name = ?), min(edge_id) filter (not in_region)
        from edges join nodes on from_node = node_id""",
        MARKUP,
    )
    rows, files = changes((closed, 1200, 0), (beyond, 0.2, 30.2)), files_in(odd_workspace)
    words = {"title": MARKUP, "notes": [MARKUP], "unit": "<b>cabs"}
    output = tmp_path / "new/map.html"

    write_difference_map(Workspace.open(odd_workspace), rows, output, closed=[closed], **words)

    assert files_in(odd_workspace) == files
    with opened(browser, output) as page:
        expect(page.locator("h1, #notes")).to_have_text([MARKUP, MARKUP])
        expect(page.locator("#falls td.number")).to_have_text(["1,200", "0", "−1,200"])
        expect(page.locator("#rises td.number")).to_have_text(["0.2", "30.2", "+30"])
        expect(page.locator("#legend")).to_contain_text("closed")
        page.hover("#map", position=go_to(page, MARKUP)[1])
        expect(page.locator("#tooltip b")).to_have_text(f"{MARKUP} (closed)")
        expect(page.locator("#tooltip")).to_contain_text("1,200 <b>cabs before, 0 after")
        page.click("#rises tbody tr")
        page.wait_for_url(f"**/*#edge={beyond}&*")
        assert page.evaluate("() => window.broken") is None


def test_the_map_opens_on_the_change(browser, demo_workspace, tmp_path):
    write_difference_map(Workspace.open(demo_workspace), changes((7, 5, 9)), tmp_path / "map.html")
    with opened(browser, tmp_path / "map.html") as page:
        drawn(page)
        assert page.evaluate("() => streetMap.view.zoom > 2 * streetMap.wholeZoom")
        assert page.evaluate("() => streetMap.view.holds(...streetMap.view.pixel(edgeMiddle(7)))")


def test_no_change_gives_a_page_that_says_so(browser, demo_workspace, tmp_path):
    write_difference_map(Workspace.open(demo_workspace), changes(), tmp_path / "map.html")
    with opened(browser, tmp_path / "map.html") as page:
        page.click("#map", position=go_to(page, "Long Diagonal")[1])
        expect(page.locator("#detail")).to_contain_text("No change")
        expect(page.locator("#tally")).to_contain_text("0 with more traffic, 0 with less")


def test_an_unknown_edge_is_refused(demo_workspace, tmp_path):
    with pytest.raises(ValueError, match="no edge 999999"):
        write_difference_map(
            Workspace.open(demo_workspace), changes((999_999, 1, 2)), tmp_path / "x"
        )
