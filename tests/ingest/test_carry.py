"""Stored trips on other streets, against reading their file on those streets."""

from itertools import count

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from taxi_aim.ingest.batch import write_batch
from taxi_aim.ingest.carry import carry_batch
from taxi_aim.ingest.outcomes import Rules
from taxi_aim.ingest.rows import screened_rows
from taxi_aim.routing.snap import build_grid
from taxi_aim.settings.pipeline import CleaningSettings
from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.store.stage import Output
from taxi_aim.store.stages import TRIPS
from taxi_aim.store.summaries import BatchSummary

STEP = 0.001  # 111 m between the nodes of one street that runs north
NODES = 40.7 + STEP * np.arange(12)


def grid_of(lat):
    return build_grid(lat, np.full(len(lat), -74.0), np.ones(len(lat), bool), 200)


@pytest.fixture(scope="module")
def new_output(tmp_path_factory):
    folder, numbers = tmp_path_factory.mktemp("carry"), count()

    def new_output():
        (path := folder / str(next(numbers))).mkdir()
        return Output(TRIPS, path)

    return new_output


@pytest.fixture(scope="module")
def read(new_output, tmp_path_factory):
    """Read one trip between every two nodes, and a very quick one, on some of those nodes."""
    rows = [
        f"2013-05-01 1{a % 3}:00:{b:02},2013-05-01 1{a % 3}:10:00,{start},-74,{end},-74,{a + b}"
        for a, start in enumerate(NODES)
        for b, end in enumerate(NODES)
    ]
    rows.append(f"2013-05-01 15:00:00,2013-05-01 15:00:03,{NODES[1]},-74,{NODES[2]},-74,")
    file = tmp_path_factory.mktemp("raw") / "trips.csv"
    header = "pickup_time,dropoff_time,pickup_lat,pickup_lon,dropoff_lat,dropoff_lon,distance_km"
    file.write_text("\n".join([header, *rows]))
    cleaning, reading = CleaningSettings(), ReadingSettings()

    def read(lat):
        rules = Rules(cleaning, grid_of(lat), None)
        write_batch(output := new_output(), screened_rows(file, reading, cleaning, 1), rules)
        return output

    return read


@pytest.fixture(scope="module")
def carry(read, new_output):
    stored = read(NODES)

    def carry(lat):
        carry_batch(output := new_output(), stored, grid_of(lat), 150)
        return output

    return carry


def table(output, name):
    return pl.read_parquet(output[name]).sort(pl.all())


@given(kept=st.sets(st.integers(0, 11), min_size=1), shift=st.floats(0.05, 0.4))
def test_ends_that_lay_on_their_nodes_go_where_reading_again_puts_them(read, carry, kept, shift):
    lat = NODES[sorted(kept, reverse=True)] + shift * STEP
    carried, again = carry(lat), read(lat)

    assert BatchSummary.load(carried).outcomes == BatchSummary.load(again).outcomes
    for name in ("trips", "pickups", "places", "sample"):
        assert table(carried, name).equals(table(again, name)), name
    assert np.array_equal(np.load(carried["origins"]), np.load(again["origins"]))


def test_moved_and_lost_trips_are_accounted_for(carry):
    summary = BatchSummary.load(carry(NODES[:10]))

    # Node 10 is 111 m from node 9, and node 11 is beyond the 200 m.
    assert summary.outcomes == {"routed": 11**2 + 1, "off_network": 12**2 - 11**2}
    assert (summary.carried.moved, summary.carried.lost) == (11**2 - 10**2, 12**2 - 11**2)
    assert summary.carried.moved_m / summary.carried.moved == pytest.approx(111, abs=1)


def test_the_metered_distance_and_the_zone_flag_stay_with_a_trip(carry):
    trips = table(carry(NODES[::-1].copy()), "trips").drop_nulls("distance_m")

    assert (trips["distance_m"] == 1000 * (22 - trips["origin"] - trips["destination"])).all()
    assert trips["by_zone"].to_list() == [False] * 144
