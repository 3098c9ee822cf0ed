"""For-hire files, generated with the columns and types of TLC's, from the host to the counts."""

from datetime import date, timedelta

import geopandas as gpd
import polars as pl

from tests.commands import BY_LENGTH, query
from tests.town import Town, town_trips, with_zones, write_zones

BASE = pl.lit("B00001")


def in_june(year):
    trips = with_zones(town_trips(6))
    return trips.with_columns(pl.col("^.*_datetime$").dt.offset_by(f"{year - 2012}y"))


def for_hire(trips):
    return trips.select(
        dispatching_base_num=BASE,
        pickup_datetime="pickup_datetime",
        dropOff_datetime="dropoff_datetime",
        PUlocationID=pl.col("PULocationID").cast(pl.Float64),
        DOlocationID=pl.col("DOLocationID").cast(pl.Float64),
        SR_Flag=None,
        Affiliated_base_number=BASE,
    )


def high_volume(trips):
    pickup, dropoff = pl.col("pickup_datetime"), pl.col("dropoff_datetime")
    return trips.select(
        hvfhs_license_num=pl.lit("HV0003"),
        dispatching_base_num=BASE,
        originating_base_num=BASE,
        request_datetime=pickup - timedelta(minutes=9),
        on_scene_datetime=pickup - timedelta(minutes=2),
        pickup_datetime=pickup,
        dropoff_datetime=dropoff,
        PULocationID="PULocationID",
        DOLocationID="DOLocationID",
        trip_miles="trip_miles",
        trip_time=(dropoff - pickup).dt.total_seconds(),
        **dict.fromkeys(["base_passenger_fare", "tolls", "bcf", "sales_tax", "tips"], 1.0),
        airport_fee=None,
        shared_request_flag=pl.lit("N"),
    )


def test_for_hire_months_are_fetched_and_counted(flows, download, services, tmp_path):
    town = Town(tmp_path)
    gpd.read_file(write_zones(tmp_path / "zones.geojson")).to_file(tmp_path / "zones.shp.zip")
    services.files["/misc/taxi_zones.zip"] = (tmp_path / "zones.shp.zip").read_bytes()
    files = {"fhv_tripdata_2018-06": for_hire(in_june(2018))}
    files["fhvhv_tripdata_2019-06"] = high_volume(in_june(2019))
    for name, trips in files.items():
        trips.write_parquet(tmp_path / name)
        services.files[f"/trip-data/{name}.parquet"] = (tmp_path / name).read_bytes()

    assert download("--months", "2018-06", "--service", "fhv").returncode == 0
    assert download("--months", "2019-06", "--service", "fhvhv").returncode == 0
    folder = tmp_path / "downloads" / "trips"
    town.set(f"{BY_LENGTH}[inputs]\nstreets = '{town.streets}'\ntrips = ['{folder}']")

    # A schedule may ask before TLC has published. That is no failure.
    month = f"{date.today():%Y-%m}"
    assert flows.backfill_months(town.workspace, month, month, "fhvhv").published
    assert f"/trip-data/fhvhv_tripdata_{month}.parquet" in [
        each["path"] for each in services.requests
    ]

    counted = query(town.workspace, "select pickup_at from routed_trips")
    for trips in files.values():
        found = [each for (each,) in counted if each.year == trips["pickup_datetime"][0].year]
        assert len(found) > 0.9 * len(trips)
        assert set(found) <= set(trips["pickup_datetime"])
