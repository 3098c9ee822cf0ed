import random
from collections import deque

import numpy as np
import polars as pl
import pyarrow as pa
import pytest

from taxi_aim.ingest.batch import write_batch
from taxi_aim.ingest.outcomes import Rules
from taxi_aim.ingest.rows import screened_rows
from taxi_aim.routing.counts import CountFiles, write_counts
from taxi_aim.routing.graph import build_graph
from taxi_aim.routing.pace import Pace
from taxi_aim.routing.snap import build_grid
from taxi_aim.routing.snapped import SnappedTrips
from taxi_aim.routing.trees import Trees
from taxi_aim.settings.pipeline import CleaningSettings
from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.store.stage import Output
from taxi_aim.store.stages import TRIPS
from tests.trips.test_forms import as_file, make_trips

COLUMNS = "pickup_at dropoff_at pickup_lat pickup_lon dropoff_lat dropoff_lon miles vendor"


@pytest.fixture(scope="module")
def count(tmp_path_factory):
    """From a file to its accounting and its hourly counts, on a ring road with 40 stops."""
    lat, lon = np.random.default_rng(0).uniform((40.7, -74.03), (40.8, -73.93), (40, 2)).T
    stops, lengths = np.arange(40), np.full(40, 500.0)
    graph = build_graph(lat, lon, stops, np.roll(stops, -1), lengths, lengths)
    trees = Trees.create(tmp_path_factory.mktemp("trees"), graph)
    deque(trees.build(trees.missing(trees.graph.node), 1))
    cleaning, reading = CleaningSettings(), ReadingSettings()
    rules = Rules(cleaning, build_grid(lat, lon, stops >= 0, 2000), None)

    def count(file):
        batch = Output(TRIPS, tmp_path_factory.mktemp("batch"))
        summary = write_batch(batch, screened_rows(file, reading, cleaning, 1), rules)
        files = CountFiles(*(batch.folder / f"{name}.counts" for name in CountFiles._fields))
        trips = SnappedTrips(batch["trips"])
        write_counts(
            files,
            trips,
            trees,
            pa.array(stops),
            Pace.by_length(trees.graph).with_settings(18, 10_800),
            1,
        )
        tables = (pl.read_parquet(file).rows() for file in (files.nodes, files.edges))
        return summary.outcomes, *tables

    return count


@pytest.mark.parametrize("seed", range(1000, 1020))
def test_the_same_trips_in_any_form_give_the_same_counts(count, tmp_path, seed):
    rng = random.Random(seed)
    trips = make_trips(rng)
    pl.DataFrame(trips, COLUMNS.split(), orient="row").write_parquet(tmp_path / "plain.parquet")
    (tmp_path / "written.csv").write_bytes(as_file(trips, rng))

    expected = count(tmp_path / "plain.parquet")

    assert expected[0]["routed"] > 15
    assert count(tmp_path / "written.csv") == expected
