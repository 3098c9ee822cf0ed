"""The quality gate: DuckDB measures, Great Expectations judges."""

from tasks.registry import makes
from taxi_aim.quality.validator import Validator
from taxi_aim.settings.pipeline import QualitySettings
from taxi_aim.store.stage import Output
from taxi_aim.store.stages import (
    NETWORK_CHECKS,
    OVERLAPS,
    RESULT_CHECKS,
    ROUTE_CHECKS,
    SHARED_PERIODS,
    TRIP_CHECKS,
)


@makes(NETWORK_CHECKS, "check network")
def check_network(output: Output, network: Output, validator: Validator, label: str) -> None:
    """Check the reduced network."""
    from taxi_aim.quality.measures import measure_network

    measure_network(output, network)
    validator.check(output, label, {})


@makes(ROUTE_CHECKS, "check routes")
def check_routes(output: Output, model: Output, validator: Validator) -> None:
    """Check that the learned speeds are plausible, and that they predict other trips."""
    from taxi_aim.quality.measures import measure_routes

    measure_routes(output, model)
    validator.check(output, "routes", {})


@makes(TRIP_CHECKS, "check {file}")
def check_trips(
    output: Output,
    network: Output,
    trips: Output,
    counts: Output,
    thresholds: QualitySettings,
    validator: Validator,
    label: str,
) -> None:
    """Check the trips of one file, and their counts."""
    from taxi_aim.quality.measures import measure_trips

    measure_trips(output, network, trips, counts)
    validator.check(output, label, thresholds.model_dump())


@makes(RESULT_CHECKS, "check results")
def check_results(output: Output, signals: dict[str, Output], validator: Validator) -> None:
    """Check that signals and energies add up."""
    from taxi_aim.quality.measures import measure_results

    measure_results(output, signals.values())
    validator.check(output, "results", {})


@makes(SHARED_PERIODS, "look for files of the same period")
def compare_periods(output: Output, trips: dict[str, Output]) -> None:
    """Find the batches that cover the same hours as a larger one."""
    from taxi_aim.ingest.overlap import find_shared_periods

    find_shared_periods(output, trips)


@makes(OVERLAPS, "look for repeated trips in {file}")
def check_overlap(output: Output, trips: Output, periods: Output) -> None:
    """Measure how much of a batch is also in the larger batches of its period."""
    from taxi_aim.ingest.overlap import measure_overlap

    measure_overlap(trips, periods).save(output)
