"""Large trip files, resampled from the real ones so that no two trips are alike."""

import os
import zipfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.measure import reference_data
from benchmarks.quick_csv import csv_lines
from taxi_aim.ahead import ahead
from taxi_aim.arrays import METRES_PER_DEGREE, Floats, Integers

TRIPS_A_MONTH = 14_583_334  # 700 million in 48 months
MONTHS = [(year, month) for year in range(2010, 2014) for month in range(1, 13)]
_TRIPS_A_PIECE = 1_000_000
_MONEY = ("fare_amount", "extra", "mta_tax", "tip_amount", "tolls_amount", "total_amount")


def resampled(year: int, month: int, count: int, seed: int = 0) -> Iterator[pl.DataFrame]:
    """Trips drawn from a real month, in the columns of the 2010-2013 files and in no order.

    Each end moves by 100 to 200 m, the pickup by up to half an hour and the duration by a tenth.
    """
    file = reference_data() / f"trips/yellow_2010_2013/year={year}/month={month}/part-0.parquet"
    real = pl.read_parquet(file, hive_partitioning=False).with_columns(
        pl.col("^.*_datetime$").dt.epoch("s"), pl.col("^.*itude$").fill_null(0)
    )
    random = np.random.default_rng([seed, year, month])
    texts = [random.bytes(16).hex().upper() for _ in range(13_000)]
    hashes = pl.Series(texts, dtype=pl.Enum(texts))
    real = real.cast({"vendor_name": pl.Enum(real["vendor_name"].drop_nulls().unique())})
    for done in range(0, count, _TRIPS_A_PIECE):
        size = min(_TRIPS_A_PIECE, count - done)
        drawn = real.select(
            "vendor_name", "passenger_count", "trip_distance", "^.*(itude|_datetime)$"
        )[random.integers(0, len(real), size)]
        pickup_at, dropoff_at, duration_s = _times(drawn, year, month, random)
        yield pl.DataFrame(
            {
                "medallion": hashes.gather(random.integers(0, len(hashes), size)),
                "hack_license": hashes.gather(random.integers(0, len(hashes), size)),
                "vendor_id": drawn["vendor_name"],
                "rate_code": np.ones(size, np.int8),
                "store_and_fwd_flag": pl.repeat("N", size, dtype=pl.Enum(["N"]), eager=True),
                "pickup_datetime": pickup_at,
                "dropoff_datetime": dropoff_at,
                "passenger_count": drawn["passenger_count"],
                "trip_time_in_secs": duration_s,
                "trip_distance": drawn["trip_distance"].round(2),
                **_moved(drawn, "pickup", random),
                **_moved(drawn, "dropoff", random),
            }
        )


def write_month(folder: Path, year: int, month: int, count: int = TRIPS_A_MONTH) -> Path:
    """A month as CSV, on the disk and not just in its cache."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"trip_data_{year}-{month:02}.csv"
    with path.open("wb") as file, ThreadPoolExecutor(2) as pool:
        for piece in ahead(resampled(year, month, count)):
            if not file.tell():
                file.write(f"{','.join(piece.columns)}\n".encode())
            file.writelines(pool.map(csv_lines, piece.iter_slices(_TRIPS_A_PIECE // 4)))
        file.flush()
        os.fsync(file.fileno())
    return path


def zipped(file: Path) -> Path:
    """Replace a file by a zip of it, as the trips of 2010-2013 are published."""
    path = file.with_suffix(".zip")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.write(file, file.name)
    file.unlink()
    os.sync()
    return path


def write_zone_month(folder: Path, month: int) -> Path:
    """A month of 2019 as the TLC publishes it: Parquet, with zones in place of coordinates."""
    year = 2019
    file = reference_data() / f"trips/yellow_2019_zones/year={year}/month={month}/part-0.parquet"
    real = pl.read_parquet(file, hive_partitioning=False)
    random = np.random.default_rng([year, month])
    drawn = real.select(
        pl.col("^.*_datetime$").dt.epoch("s"),
        pl.when(pl.col("vendor_name") == "CMT").then(1).otherwise(2).alias("vendor"),
        pl.col("^.*_location_id$").cast(pl.Int32),
        *("passenger_count", "trip_distance", *_MONEY),
    )[random.integers(0, len(real), TRIPS_A_MONTH)]
    pickup_at, dropoff_at, _ = _times(drawn, year, month, random)
    path = folder / f"yellow_tripdata_{year}-{month:02}.parquet"
    drawn.select(
        pl.col("vendor").alias("VendorID"),
        pl.Series("tpep_pickup_datetime", pickup_at).dt.cast_time_unit("us"),
        pl.Series("tpep_dropoff_datetime", dropoff_at).dt.cast_time_unit("us"),
        *("passenger_count", "trip_distance"),
        pl.col("pickup_location_id").alias("PULocationID"),
        pl.col("dropoff_location_id").alias("DOLocationID"),
        *_MONEY,
    ).write_parquet(path, row_group_size=1 << 20)
    return path


def _times(
    trips: pl.DataFrame, year: int, month: int, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, Integers]:
    """Move the trips' times a little, but not out of their month."""
    first = np.datetime64(f"{year}-{month:02}")
    start_s, stop_s = np.array([first, first + 1], "datetime64[s]").astype(np.int64)
    pickup_s, size = trips["pickup_datetime"].to_numpy(), len(trips)
    duration_s = (trips["dropoff_datetime"].to_numpy() - pickup_s) * random.uniform(0.9, 1.1, size)
    moved_s = pickup_s + random.integers(-1800, 1800, size)
    pickup_s, whole_s = start_s + (moved_s - start_s) % (stop_s - start_s), duration_s.astype(int)
    ends = ((each * 1000).astype("datetime64[ms]") for each in (pickup_s, pickup_s + whole_s))
    return next(ends), next(ends), whole_s


def _moved(trips: pl.DataFrame, end: str, random: np.random.Generator) -> dict[str, Floats]:
    lat, lon = trips[f"{end}_latitude"].to_numpy(), trips[f"{end}_longitude"].to_numpy()
    bearing = random.random(len(lat), np.float32) * np.float32(2 * np.pi)
    degrees = random.uniform(100, 200, len(lat)) / METRES_PER_DEGREE * (lat != 0)
    return {
        f"{end}_longitude": (lon + degrees * np.sin(bearing) / np.cos(np.radians(40.75))).round(6),
        f"{end}_latitude": (lat + degrees * np.cos(bearing)).round(6),
    }
