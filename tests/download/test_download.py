import json

import pytest

from taxi_aim.download import osm, tlc
from taxi_aim.errors import DownloadError, InputError
from taxi_aim.settings.download import DownloadSettings
from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets.read import read_network
from tests.commands import taxi_aim
from tests.local_services import local_services

MONTH = "/trip-data/yellow_tripdata_2019-01.parquet"
CONTENT = b"PAR1" + bytes(range(256)) * 400
AREA = [
    {"osm_type": "node", "osm_id": 1, "category": "place"},
    {"osm_type": "relation", "osm_id": 77, "category": "boundary", "display_name": "Smallville"},
]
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


@pytest.fixture
def services():
    with local_services() as services:
        services.files = {
            MONTH: CONTENT,
            "/misc/taxi_zones.zip": b"PK zones",
            "/search": json.dumps(AREA).encode(),
            "/interpreter": json.dumps(STREETS).encode(),
        }
        yield services


@pytest.fixture
def settings(services):
    return DownloadSettings(**services.settings)


@pytest.fixture
def file(tmp_path):
    return tlc.trip_file(tmp_path, "yellow", "2019-01")


def test_a_download_outlasts_faults_and_resumes(services, settings, file):
    services.faults = [(503, b""), "cut"]
    assert tlc.fetch_trips(file, settings)
    assert file.read_bytes() == CONTENT
    assert services.requests[-1]["Range"] == f"bytes={len(CONTENT) // 2}-"
    assert tlc.fetch_trips(file, settings)
    assert len(services.requests) == 3


@pytest.mark.parametrize("later", [CONTENT, b"PAR1 revised" * 20_000], ids=["same", "revised"])
def test_half_a_file_never_has_the_final_name(services, settings, file, later):
    services.faults = ["cut"] * 3
    with pytest.raises(DownloadError, match="could not be fetched"):
        tlc.fetch_trips(file, settings)
    assert not file.exists()

    services.files[MONTH] = later
    assert tlc.fetch_trips(file, settings)
    assert "Range" in services.requests[-1]
    assert file.read_bytes() == later


def test_waits_double(services, settings, file, monkeypatch):
    waits = []
    monkeypatch.setattr("tenacity.nap.time.sleep", waits.append)
    services.faults = [(429, b""), (500, b"")]
    tlc.fetch_trips(file, settings)
    assert waits == [0.01, 0.02]


def test_being_turned_away_is_not_taken_for_an_unpublished_month(services, settings, file):
    services.faults = [(404, b"")]
    assert not tlc.fetch_trips(file, settings)
    services.faults = [(403, b"<html>Request blocked.</html>")] * 3
    with pytest.raises(DownloadError, match="403"):
        tlc.fetch_trips(file, settings)
    services.faults = [(200, b"<html>Please log in</html>")]
    with pytest.raises(DownloadError, match=r"not a \.parquet file"):
        tlc.fetch_trips(file, settings)
    assert not file.exists()


def test_streets_of_a_place_are_fetched_whole(services, settings, tmp_path):
    partial = json.dumps({**STREETS, "remark": "runtime error: Query timed out"}).encode()
    services.faults = [None, (504, b""), (200, partial)]

    file = osm.fetch_streets(tmp_path, "../Small Ville", settings)

    assert file == tmp_path / "streets_small-ville.json"
    assert json.loads(file.read_bytes()) == STREETS
    assert read_network(file, StreetSettings()).edges["name"].to_list() == ["Elm", "Elm"]
    assert "relation(77);map_to_area" in services.requests[-1]["form"]
    assert all(each["User-Agent"].startswith("taxi-aim/") for each in services.requests)


def test_an_unknown_place_is_named(services, settings, tmp_path):
    services.files["/search"] = json.dumps(AREA[:1]).encode()
    with pytest.raises(DownloadError, match="no area named 'Nowhere'"):
        osm.fetch_streets(tmp_path, "Nowhere", settings)


def test_month_ranges():
    assert tlc.month_range("2018-11", "2019-2") == ["2018-11", "2018-12", "2019-01", "2019-02"]
    for first, last in (("2019-13", "2020-01"), ("2019-02", "2019-01"), ("../x", "2019-01")):
        with pytest.raises(InputError):
            tlc.month_range(first, last)


def test_the_command_passes_over_an_unpublished_month(services, tmp_path):
    wanted = "--months", "2019-01..2019-02", "--zones", "--place", "Smallville"
    done = taxi_aim("download", *wanted, "--workspace", tmp_path, **services.variables())
    assert done.returncode == 0, done.stderr
    names = [line.rpartition("/")[2] for line in done.stdout.splitlines()]
    assert names == ["yellow_tripdata_2019-01.parquet", "taxi_zones.zip", "streets_smallville.json"]
    assert "2019-02.parquet is not published" in done.stderr
