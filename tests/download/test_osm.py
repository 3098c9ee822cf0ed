import json

import pytest

from taxi_aim.download import osm
from taxi_aim.errors import DownloadError
from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets.read import read_network


def result(shape, number, tag, name):
    category, kind = tag.split("=")
    return {
        "osm_type": shape,
        "osm_id": number,
        "category": category,
        "type": kind,
        "display_name": name,
    }


POINT = result("node", 1, "place=suburb", "Smallville, Kansas")
TOWN = result("relation", 77, "boundary=administrative", "Smallville, Ohio")
STREETS = {
    "elements": [
        {"type": "node", "id": 1, "lat": 40.0, "lon": -74.0},
        {"type": "node", "id": 2, "lat": 40.001, "lon": -74.0},
        {
            "type": "way",
            "id": 9,
            "nodes": [1, 2],
            "tags": {"highway": "residential", "name": "Elm"},
        },
    ]
}


def aborted(cause):
    return 200, json.dumps({**STREETS, "remark": f"runtime error: {cause}"}).encode()


def finds(services, *results):
    services.files["/search"] = json.dumps(results).encode()


@pytest.fixture(autouse=True)
def smallville(services):
    finds(services, POINT, TOWN)
    services.files["/interpreter"] = json.dumps(STREETS).encode()


@pytest.fixture
def fetch(settings, tmp_path):
    return lambda: osm.fetch_streets(tmp_path, "Smallville", settings)


def test_streets_of_a_place_are_fetched_whole(services, settings, tmp_path):
    services.faults = [None, (504, b""), aborted("Query timed out")]

    file = osm.fetch_streets(tmp_path, "../Small Ville", settings)

    assert file == tmp_path / "streets_small-ville.json"
    assert json.loads(file.read_bytes()) == STREETS
    assert read_network(file, StreetSettings()).edges["name"].to_list() == ["Elm", "Elm"]
    assert "relation(77);map_to_area" in services.requests[-1]["form"]
    assert all(each["User-Agent"].startswith("taxi-aim/") for each in services.requests)


def test_an_unknown_place_is_named(services, settings, tmp_path):
    finds(services, POINT)
    with pytest.raises(DownloadError, match="no area named 'Nowhere'"):
        osm.fetch_streets(tmp_path, "Nowhere", settings)


@pytest.mark.parametrize(
    ("faults", "expected"),
    [
        ([(429, b""), (429, b"", {"Retry-After": "5"})], [30, 30]),
        ([None, (429, b""), (429, b"", {"Retry-After": "45"})], [30, 45]),
        ([None, (200, b"<p>runtime error: request_read_and_idx::rate_limited.</p>")], [30]),
        ([(503, b""), None, (504, b"")], [1, 1]),
    ],
    ids=["nominatim", "overpass", "limit in the text", "one request a second"],
)
def test_waits_keep_to_the_usage_policies(services, fetch, waits, faults, expected):
    services.faults = list(faults)
    fetch()
    assert waits == expected


@pytest.mark.parametrize(
    "faults",
    [[aborted("Query ran out of memory")], [aborted("Query timed out")] * 2],
    ids=["memory", "time"],
)
def test_a_query_that_is_too_large_is_not_repeated(services, fetch, tmp_path, faults):
    services.faults = [None, *faults]
    with pytest.raises(DownloadError, match=r"too large.*extract"):
        fetch()
    assert len(services.requests) == 1 + len(faults)
    assert not list(tmp_path.glob("*.json"))


def test_a_failed_query_is_not_said_to_resume(services, fetch):
    services.faults = [None, *[(429, b"")] * 3]
    with pytest.raises(DownloadError, match=r"pause of 30 s.*starts the query anew"):
        fetch()


@pytest.mark.parametrize(("before", "status"), [(0, 403), (1, 403), (1, 406)])
def test_a_block_ends_the_requests_and_is_explained(services, fetch, before, status):
    page = b"<html><head><title>No</title></head><p>Too many\n<b>searches</b></p></html>"
    services.faults = [None] * before + [(status, page)]
    with pytest.raises(DownloadError, match=r"blocked .*: Too many searches\).*usage policy, http"):
        fetch()
    assert len(services.requests) == before + 1


@pytest.mark.parametrize("tag", ["boundary=protected_area", "boundary=postal_code", "place=house"])
def test_an_area_of_another_kind_does_not_stand_in_for_a_district(services, fetch, tag):
    finds(services, POINT, result("way", 5, tag, "Smallville Marsh"))
    with pytest.raises(DownloadError, match=r"best match is Smallville, Kansas \(a point"):
        fetch()
    assert len(services.requests) == 1


@pytest.mark.parametrize("found", [[TOWN, POINT], [POINT, TOWN]], ids=["best", "second"])
def test_passing_over_the_best_match_gives_a_warning(services, download, found):
    finds(services, *found)
    done = download("--place", "Smallville")
    assert done.stdout.endswith("streets_smallville.json\n"), done.stderr
    warnings = [line for line in done.stderr.splitlines() if "Warning" in line]
    assert len(warnings) == found.index(TOWN)
    assert all("Kansas" in line and "Ohio" in line for line in warnings)
