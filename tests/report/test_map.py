"""Finding one's way: labels, the search, the address and small screens."""

from itertools import combinations

import pytest
from playwright.sync_api import expect

from taxi_aim.resources import read_schema
from taxi_aim.streets.spelling import name_key
from tests.commands import query
from tests.report.browser import drawn, go_to, opened, picture
from tests.report.odd_town import FORMULA, MARKUP

SPELLINGS = [
    *read_schema("street_spellings")["words"],
    *("E 42nd St.", "East42ndStreet", "Forty-Second Street", "1st Street", "21stStreet", "3rdave"),
    *(
        "St. Mark’s Place",
        "O'Farrell",
        "Rue de l'Église",
        "Straße des 17. Juni",
        "İstiklal",
        "ＡＢ１",
    ),
    *("улица Ленина", "中山路", "The Bowery", "constructor", "a_b [c] `d` {e}", "x\xa0y", "", "&"),
    *(MARKUP, FORMULA),
]


def test_the_page_spells_names_as_the_library_does(browser, demo_workspace):
    with opened(browser, demo_workspace) as page:
        keys = page.evaluate("(names) => names.map(nameKey)", SPELLINGS)

    assert keys == [name_key(name) for name in SPELLINGS]


def test_the_search_takes_places_as_people_type_them(browser, demo_workspace):
    crossing = "29th Street & 5th Avenue"
    ((node, lat, lon),) = query(
        demo_workspace, "select node_id, lat, lon from nodes where name = ?", crossing
    )
    found = {
        "Fifth Ave": "5th Avenue",
        "5th aven": "5th Avenue",
        "twenty-ninth st": "29th Street",
        "diagonal": "Long Diagonal",
        "edge 0": "Edge 0,",
    } | dict.fromkeys(
        (
            *(
                crossing,
                "5th Avenue & 29th Street",
                "29 St and Fifth Ave",
                "5 av/29",
                f"node {node}",
            ),
            *(f"{lat + 1e-4:.5f}, {lon:.5f}", f"({lon:.5f} {lat:.5f})"),
        ),
        f"Node {node},",
    )
    with opened(browser, demo_workspace) as page:
        for typed, shown in found.items():
            page.fill("#search", typed)
            page.press("#search", "Enter")
            expect(page.locator("#detail"), typed).to_contain_text(shown)
            if not shown.endswith(","):
                expect(page.locator("#detail h2"), typed).to_have_text(shown)
            page.click("#detail .close")
        for typed, reason in {"Elm Street": "No street", "10.5, 20.5": "not on this map"}.items():
            page.fill("#search", typed)
            expect(page.locator("#results")).to_contain_text(reason)


def test_streets_have_labels_and_arrows_when_there_is_room(browser, demo_workspace):
    with opened(browser, demo_workspace) as page:
        go_to(page, "Long Diagonal")
        drawn(page)
        assert "Long Diagonal" in page.evaluate("() => streetMap.sheet.labels")
        # A one-way arrow has its tip ahead, and its two other corners behind.
        ahead = page.evaluate(
            """() => {
              const [edge, corners, view] = [opposite.indexOf(-1), [], streetMap.view];
              const add = (...pixel) => corners.push(view.point(...pixel));
              const pen = { beginPath() {}, fill() {}, moveTo: add, lineTo: add };
              paintArrows(pen, view, [edge], "", 2);
              const toHead = (point) => distance(point, edgeEnds(edge)[1]);
              return corners.map((corner) => toHead(corner) < toHead(edgeMiddle(edge)));
            }"""
        )
    assert ahead == [True, False, False]


def test_the_address_keeps_the_view(browser, demo_workspace):
    parts = "#legend", "#detail", "#ranking"
    with opened(browser, demo_workspace) as page:
        page.select_option("#signal", "weekend_night")
        page.click("#layers >> text=Speed")
        page.fill("#hour", "50")
        edge, position = go_to(page, "Long Diagonal")
        page.click("#map", position=position)
        page.wait_for_url(f"**/*edge={edge}&*")
        address, texts = page.url.partition("#")[2], [page.inner_text(part) for part in parts]
        view = page.evaluate("() => ({ ...streetMap.view })")

    with opened(browser, demo_workspace, f"#{address}") as page:
        drawn(page)
        assert [page.inner_text(part) for part in parts] == texts
        assert page.evaluate("() => ({ ...streetMap.view })") == pytest.approx(view, 0.01, 1e-9)
        page.evaluate("() => { location.hash = 'signal=gone&hour=999&layer=x&edge=-1&at=a,,0'; }")
        expect(page.locator("#legend")).to_contain_text("Trips an hour, signal “all”")
        expect(page.locator("#detail")).to_be_hidden()


def test_the_page_works_in_a_sandbox_that_denies_it_its_history(browser, demo_workspace):
    headers = {"content-security-policy": "sandbox allow-scripts", "content-type": "text/html"}
    with browser.new_context() as context:
        context.route(
            "**/*",
            lambda route: route.fulfill(path=demo_workspace / "report.html", headers=headers),
        )
        context.add_init_script("history.replaceState = () => { throw new Error('denied'); };")
        page = context.new_page()
        page.goto("http://localhost/report.html")
        page.click("#layers >> text=Pickups")
        page.wait_for_url("**/*layer=pickups*")
        assert page.evaluate("window.origin") == "null"
        expect(page.locator("#legend")).to_contain_text("Pickups an hour")


def overlap(one, other):
    return all(
        one[at] < other[at] + other[size] - 1 and other[at] < one[at] + one[size] - 1
        for at, size in (("x", "width"), ("y", "height"))
    )


@pytest.mark.parametrize("size", [(390, 844), (1440, 900)])
def test_nothing_overlaps(browser, demo_workspace, size):
    parts = (
        "h1 #signal #layers #search #map #scale-bar .map-foot>p #legend #play #hour .side .trust"
    )
    with opened(browser, demo_workspace, size=size) as page:
        page.click("#zoom-out")
        page.click("#zoom-out")
        assert picture(page)
        boxes = {part: page.locator(part).bounding_box() for part in parts.split()}
        markers = page.evaluate("() => streetMap.markers.map(({ pixel }) => pixel)")
        assert len(markers) == page.locator("#hotspots tbody tr").count()
        assert page.evaluate("() => document.documentElement.scrollWidth") == size[0]

    assert [(a, b) for a, b in combinations(boxes, 2) if overlap(boxes[a], boxes[b])] == []
    squares = [{"x": x, "y": y, "width": 19, "height": 19} for x, y in markers]
    assert not any(overlap(*pair) for pair in combinations(squares, 2))
