from datetime import date

import pytest

from taxi_aim.download import tlc
from taxi_aim.errors import DownloadError, InputError


def ago(months):
    today = date.today()
    year, month = divmod(today.year * 12 + today.month - 1 - months, 12)
    return f"{year}-{month + 1:02}"


def publish(services, *months, service="yellow"):
    services.files |= {f"/trip-data/{service}_tripdata_{each}.parquet": b"PAR1" for each in months}


def test_month_ranges():
    assert tlc.month_range("2018-11", "2019-2") == ["2018-11", "2018-12", "2019-01", "2019-02"]
    for first, last in (("2019-13", "2020-01"), ("2019-02", "2019-01"), ("../x", "2019-01")):
        with pytest.raises(InputError):
            tlc.month_range(first, last)


def test_being_turned_away_is_not_taken_for_an_unpublished_month(services, settings, tmp_path):
    file = tlc.trip_file(tmp_path, "yellow", ago(1))
    services.faults = [(404, b"")]
    assert not tlc.fetch_trips(file, settings)
    services.faults = [(403, b"<html>Request blocked.</html>")] * 3
    with pytest.raises(DownloadError, match="403"):
        tlc.fetch_trips(file, settings)
    services.faults = [(200, b"<html>Please log in</html>")]
    with pytest.raises(DownloadError, match=r"not a \.parquet file"):
        tlc.fetch_trips(file, settings)
    assert not file.exists()


def test_the_command_passes_over_an_unpublished_month(services, download):
    publish(services, ago(3), ago(2))
    services.files["/misc/taxi_zones.zip"] = b"PK zones"
    done = download("--months", f"{ago(3)}..{ago(1)}", "--zones")
    assert done.returncode == 0, done.stderr
    names = [line.rpartition("/")[2] for line in done.stdout.splitlines()]
    assert names == [*(f"yellow_tripdata_{ago(n)}.parquet" for n in (3, 2)), "taxi_zones.zip"]
    assert f"{ago(1)}.parquet is not published" in done.stderr


def test_the_command_fails_if_no_month_is_published(download):
    done = download("--months", f"{ago(6)}..{ago(0)}")
    assert done.returncode == 1
    assert "Error: TLC has published no yellow trips" in done.stderr


@pytest.mark.parametrize(
    ("published", "missing"),
    [((), 7), ((30, 28), 29), ((4, 2), 3)],
    ids=["old", "old gap", "recent gap"],
)
def test_a_month_that_ought_to_exist_is_an_error(services, download, published, missing):
    publish(services, *map(ago, published))
    months = missing, *published
    done = download("--months", f"{ago(max(months))}..{ago(min(months))}")
    assert done.returncode == 1
    assert f"ought to have published the yellow trips of {ago(missing)}" in done.stderr
    assert "two months" not in done.stderr


def test_a_later_month_of_another_service_makes_no_gap(services, settings, tmp_path):
    publish(services, ago(2), service="fhvhv")
    assert tlc.fetch_trips(tlc.trip_file(tmp_path, "fhvhv", ago(2)), settings)
    assert not tlc.fetch_trips(tlc.trip_file(tmp_path, "fhv", ago(3)), settings)


@pytest.mark.parametrize(
    ("service", "month", "first"),
    [
        ("yellow", "2005-01", "2009-01"),
        ("green", "2013-12", "2014-01"),
        ("fhv", "2017-05", "2015-01, but say where a trip ends only from 2017-06"),
        ("fhvhv", "2019-01", "2019-02"),
    ],
)
def test_a_month_before_the_first_names_the_first(download, service, month, first):
    done = download("--months", month, "--service", service)
    assert done.returncode == 1
    assert f"begin with {first}" in done.stderr
