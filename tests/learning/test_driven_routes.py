"""San Francisco's fares, against the routes that were matched from their GPS points."""

import numpy as np
import polars as pl
import pytest

from benchmarks.validation.driven import driven_counts, misplaced
from benchmarks.validation.variants import Trial, grid_of, snapped
from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets.read import read_network


def test_ten_thousand_fares_teach_routes_that_are_close_to_the_driven_ones(reference_data):
    folder = reference_data / "driven/san_francisco"
    network = read_network(folder / "streets", StreetSettings())
    grid = grid_of(network)
    fares = pl.read_parquet(folder / "trips.parquet").sample(fraction=1, shuffle=True, seed=0)
    taught, judged = fares.head(10_000), fares.tail(100_000)
    routes = pl.read_parquet(folder / "routes.parquet").join(judged, on="trip", how="semi")
    trial, driven, trips = Trial(network), driven_counts(routes, network), snapped(judged, grid)[0]

    learned = trial.counts(trial.learn(snapped(taught, grid)[0]).graph, trips)

    assert misplaced(trial.counts(trial.by_length, trips), driven, network) == pytest.approx(
        0.62, abs=0.01
    )
    # The starting costs give 0.52, and other draws of 10,000 fares from 0.38 to 0.43.
    assert misplaced(learned, driven, network) < 0.46
    # The starting costs give 0.76, and this draw 0.88.
    assert np.corrcoef(learned, driven)[0, 1] > 0.85
