import pytest
from typer.testing import CliRunner

import flows.cli.inspect  # noqa: F401 - registers the command
from flows.cli.app import app
from taxi_aim.errors import NotTripsError
from tests.streets import block

TEXT = (
    "VendorID,Begin,trip_distance,PULocationID,DOLocationID\n2,01/02/2019 "
    "10:00,2.5,4,7\n1,03/02/2019 11:00,,13,24\n2,never,1,4,7\n"
)


@pytest.fixture
def inspect(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("trips", "work"):
        (tmp_path / name).mkdir()
    for name, text in {"a.csv": TEXT, "b.csv": TEXT, "notes.txt": "Two months.\n"}.items():
        (tmp_path / "trips" / name).write_text(text)
    (tmp_path / "work" / "taxi-aim.toml").write_text('[reading]\ndate_order = "day-first"\n')
    return lambda *arguments: CliRunner().invoke(
        app, ["inspect", *arguments, "--workspace", "work"]
    )


def test_it_shows_the_columns_units_and_dates(inspect):
    shown = inspect("trips/a.csv").stdout
    assert "<- Begin" in shown
    assert "trip_distance (miles)" in shown
    assert "2019-02-01 10:00:00 to 2019-02-03 11:00:00" in shown
    assert "3, of which 1 unreadable" in shown


def test_csv_has_one_header_and_every_readable_row(inspect):
    result = inspect("trips", "--format", "csv")
    header = (
        "pickup_at,dropoff_at,pickup_lat,pickup_lon,dropoff_lat,dropoff_lon,"
        "pickup_zone,dropoff_zone,distance_m,vendor"
    )
    rows = ["2019-02-01 10:00:00,,,,,,4,7,4023.36,2", "2019-02-03 11:00:00,,,,,,13,24,,1"]
    assert result.stdout.splitlines() == [header, *rows, *rows]
    assert "notes.txt" in result.stderr


def test_a_vendor_stays_text_in_a_spreadsheet(inspect, tmp_path):
    (tmp_path / "trips/a.csv").write_text(TEXT.replace("\n2,01", "\n=1+1,01"))
    rows = inspect("trips/a.csv", "--format", "csv").stdout.splitlines()
    assert [row.rpartition(",")[2] for row in rows] == ["vendor", "'=1+1", "1"]


def test_a_named_file_of_something_else_fails(inspect):
    assert isinstance(inspect("trips/notes.txt").exception, NotTripsError)


def test_streets_are_shown_with_what_is_kept_dropped_and_one_way(inspect, tmp_path):
    (tmp_path / "streets").mkdir()
    block.write_tagged(tmp_path / "streets", "csv", [(1, 5, {"highway": "steps", "name": "=A1"})])
    for arguments in (["streets"], ["streets/edges.csv"], ["--streets", "streets"]):
        result = inspect(*arguments)
        assert "13 nodes and 28 edges" in result.stdout
        assert "4 edges; the others make 12 two-way streets" in result.stdout
        assert "1 highway=steps" in result.stdout
        assert ("Europe/Vienna" in result.stdout, result.stderr) == (True, "")
    rows = inspect("streets", "--format", "csv").stdout.splitlines()
    assert rows[0].startswith("from_node,to_node,one_way,length_m")
    assert [row[:3] for row in rows if ",true," in row] == ["2,5", "5,4", "5,8", "6,5"]


def test_trips_that_are_named_like_streets_are_shown_as_trips(inspect, tmp_path):
    (tmp_path / "road_trips.csv").write_text(TEXT)
    assert "<- Begin" in inspect("road_trips.csv").stdout
