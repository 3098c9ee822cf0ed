"""Each hard expectation on our own outputs fails when those outputs are damaged."""

import shutil

import polars as pl
import pytest

from taxi_aim.quality.measures import (
    measure_network,
    measure_results,
    measure_routes,
    measure_trips,
)
from taxi_aim.quality.validator import shared_validator
from taxi_aim.settings.pipeline import QualitySettings
from taxi_aim.store.stage import Output
from taxi_aim.store.stages import (
    COUNTS,
    NETWORK,
    NETWORK_CHECKS,
    PLACED_TRIPS,
    RESULT_CHECKS,
    ROUTE_CHECKS,
    ROUTE_MODEL,
    SIGNALS,
    TRIP_CHECKS,
)
from taxi_aim.store.summaries import ModelSummary
from taxi_aim.warehouse.connect import connect, read_manifest


@pytest.fixture(scope="module")
def validator():
    with shared_validator() as validator:
        yield validator


@pytest.mark.parametrize(
    ("output", "file", "damage", "expectation"),
    [
        (
            "network",
            "edges",
            lambda rows: rows.with_columns(-pl.col("length_m")),
            "lengths_are_in_range",
        ),
        (
            "network",
            "edges",
            lambda rows: rows.with_columns(pl.col("length_m") * 3.28),
            "lengths_are_metres",
        ),
        ("network", "edges", lambda rows: pl.concat([rows, rows.head(1)]), "edges_are_unique"),
        (
            "network",
            "nodes",
            lambda rows: rows.with_columns(snappable=False),
            "trips_can_begin_somewhere",
        ),
        ("model", "speeds", lambda rows: rows.with_columns(speed_kmh=131.0), "speeds_are_possible"),
        (
            "model",
            "speeds",
            lambda rows: rows.with_columns(speed_kmh=float("nan")),
            "speeds_are_possible",
        ),
        (
            "model",
            "speeds",
            lambda rows: rows.with_columns(
                speed_kmh=pl.when(pl.col("edge_id") % 20 == 0).then(1.0).otherwise("speed_kmh")
            ),
            "few_streets_have_extreme_speeds",
        ),
        ("trips", "trips", lambda rows: rows.slice(1), "rows_are_accounted_for"),
        ("counts", "nodes", lambda rows: rows.slice(1), "counts_add_up"),
        (
            "counts",
            "sample",
            lambda rows: rows.with_columns(pl.col("distance_m") * 1.6),
            "paths_match_the_taximeter",
        ),
        (
            "signal",
            "signal_values",
            lambda rows: rows.with_columns(pl.col("mean_trips") + 0.001),
            "signals_add_up",
        ),
        ("signal", "component_energy", lambda rows: rows.slice(1), "component_energies_sum_to_one"),
        (
            "signal",
            "component_energy",
            lambda rows: rows.with_columns(energy_share=float("nan")),
            "component_energies_sum_to_one",
        ),
        ("signal", "band_energy", lambda rows: rows.slice(1), "band_energies_sum_to_one"),
    ],
)
def test_damage_is_caught(demo_workspace, validator, tmp_path, output, file, damage, expectation):
    with connect(demo_workspace) as connection:
        manifest = read_manifest(connection)
    file_id = next(iter(manifest.files))
    stored = {
        "network": manifest.output(NETWORK),
        "model": manifest.output(ROUTE_MODEL),
        "trips": manifest.output(PLACED_TRIPS, file_id),
        "counts": manifest.output(COUNTS, file_id),
        "signal": manifest.output(SIGNALS, "all"),
    }
    copies = {
        key: Output(original.stage, shutil.copytree(original.folder, tmp_path / key))
        for key, original in stored.items()
    }

    def unmet():
        if output == "network":
            measure_network(check := Output(NETWORK_CHECKS, tmp_path), copies["network"])
        elif output == "model":
            measure_routes(check := Output(ROUTE_CHECKS, tmp_path), copies["model"])
        elif output == "signal":
            measure_results(check := Output(RESULT_CHECKS, tmp_path), [copies["signal"]])
        else:
            check = Output(TRIP_CHECKS, tmp_path)
            measure_trips(check, copies["network"], copies["trips"], copies["counts"])
        verdict = validator.check(check, "test", QualitySettings().model_dump())
        return [finding.expectation for finding in verdict.findings if not finding.success]

    assert unmet() == []
    path = copies[output].folder / f"{file}.parquet"
    damage(pl.read_parquet(path.read_bytes())).write_parquet(path)
    assert expectation in unmet()


def test_a_model_that_predicts_worse_than_length_and_hour_is_a_warning(
    demo_workspace, validator, tmp_path
):
    with connect(demo_workspace) as connection:
        stored = read_manifest(connection).output(ROUTE_MODEL)
    model, check = (
        Output(ROUTE_MODEL, shutil.copytree(stored.folder, tmp_path / "model")),
        Output(ROUTE_CHECKS, tmp_path),
    )
    ModelSummary.load(model).model_copy(update={"duration_error": 0.5}).save(model)

    measure_routes(check, model)

    (warning,) = validator.check(check, "test", {}).failures(hard=False)
    assert warning.startswith("durations_are_predicted")
