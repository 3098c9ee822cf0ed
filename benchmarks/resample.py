"""Large trip files, resampled from the real ones so that no two trips are alike."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.measure import reference_data
from taxi_aim.arrays import METRES_PER_DEGREE, Floats

TRIPS_A_MONTH = 14_583_334  # 700 million in 48 months
MONTHS = [(year, month) for year in range(2010, 2014) for month in range(1, 13)]
_TRIPS_A_PIECE = 1_000_000


def resampled(year: int, month: int, count: int, seed: int = 0) -> Iterator[pl.DataFrame]:
    """Trips drawn from a real month, in the columns of the 2010-2013 files and in no order.

    Each end moves by 100 to 200 m, the pickup by up to half an hour and the duration by a tenth.
    """
    file = reference_data() / f"trips/yellow_2010_2013/year={year}/month={month}/part-0.parquet"
    real = pl.read_parquet(file, hive_partitioning=False).with_columns(
        pl.col("^.*_datetime$").dt.epoch("s"), pl.col("^.*itude$").fill_null(0)
    )
    first = np.datetime64(f"{year}-{month:02}")
    start_s, stop_s = np.array([first, first + 1], "datetime64[s]").astype(np.int64)
    random = np.random.default_rng([seed, year, month])
    hashes = pl.Series([random.bytes(16).hex().upper() for _ in range(13_000)])
    for done in range(0, count, _TRIPS_A_PIECE):
        size = min(_TRIPS_A_PIECE, count - done)
        drawn = real.select(
            "vendor_name", "passenger_count", "trip_distance", "^.*(itude|_datetime)$"
        )[random.integers(0, len(real), size)]
        pickup_s = drawn["pickup_datetime"].to_numpy()
        duration_s = (drawn["dropoff_datetime"].to_numpy() - pickup_s) * random.uniform(
            0.9, 1.1, size
        )
        pickup_s = start_s + (pickup_s + random.integers(-1800, 1800, size) - start_s) % (
            stop_s - start_s
        )
        yield pl.DataFrame(
            {
                "medallion": hashes.gather(random.integers(0, len(hashes), size)),
                "hack_license": hashes.gather(random.integers(0, len(hashes), size)),
                "vendor_id": drawn["vendor_name"],
                "rate_code": np.ones(size, np.int8),
                "store_and_fwd_flag": pl.repeat("N", size, eager=True),
                "pickup_datetime": (pickup_s * 1000).astype("datetime64[ms]"),
                "dropoff_datetime": ((pickup_s + duration_s.astype(int)) * 1000).astype(
                    "datetime64[ms]"
                ),
                "passenger_count": drawn["passenger_count"],
                "trip_time_in_secs": duration_s.astype(int),
                "trip_distance": drawn["trip_distance"].round(2),
                **_moved(drawn, "pickup", random),
                **_moved(drawn, "dropoff", random),
            }
        )


def write_month(folder: Path, year: int, month: int, count: int = TRIPS_A_MONTH) -> Path:
    """A month as CSV, on the disk and not just in its cache."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"trip_data_{year}-{month:02}.csv"
    pieces = resampled(year, month, count)
    with path.open("wb") as file, ThreadPoolExecutor(1) as pool:
        ahead = pool.submit(next, pieces, None)
        while (piece := ahead.result()) is not None:
            ahead = pool.submit(next, pieces, None)
            piece.write_csv(file, include_header=not file.tell(), datetime_format="%F %T")
        file.flush()
        os.fsync(file.fileno())
    return path


def _moved(trips: pl.DataFrame, end: str, random: np.random.Generator) -> dict[str, Floats]:
    lat, lon = trips[f"{end}_latitude"].to_numpy(), trips[f"{end}_longitude"].to_numpy()
    bearing = random.random(len(lat), np.float32) * np.float32(2 * np.pi)
    degrees = random.uniform(100, 200, len(lat)) / METRES_PER_DEGREE * (lat != 0)
    return {
        f"{end}_longitude": (lon + degrees * np.sin(bearing) / np.cos(np.radians(40.75))).round(6),
        f"{end}_latitude": (lat + degrees * np.cos(bearing)).round(6),
    }
