"""The quality gate: DuckDB measures, Great Expectations judges."""

from pathlib import Path

from tasks.output import stage
from taxi_aim.atomic import new_folder
from taxi_aim.quality.validator import Validator
from taxi_aim.settings.pipeline import QualitySettings


@stage("check network")
def check_network(output: Path, validator: Validator, label: str, network: Path) -> None:
    """Check the reduced network."""
    from taxi_aim.quality.measures import measure_network

    with new_folder(output) as folder:
        measure_network(folder, network)
        validator.check("network", folder, label, {})


@stage("check {label}")
def check_trips(
    output: Path,
    validator: Validator,
    label: str,
    network: Path,
    batch: Path,
    counts: Path,
    thresholds: QualitySettings,
) -> None:
    """Check the trips of one file, and their counts."""
    from taxi_aim.quality.measures import measure_trips

    with new_folder(output) as folder:
        measure_trips(folder, network, batch, counts)
        validator.check("trips", folder, label, thresholds.model_dump())


@stage("check results")
def check_results(output: Path, validator: Validator, signals: list[Path]) -> None:
    """Check that signals and energies add up."""
    from taxi_aim.quality.measures import measure_results

    with new_folder(output) as folder:
        measure_results(folder, signals)
        validator.check("results", folder, "results", {})


@stage("look for repeated trips in {label}")
def check_overlap(output: Path, label: str, batch: Path, others: list[Path]) -> None:  # noqa: ARG001
    """Measure how much of a batch is also in other batches of the same period."""
    from taxi_aim.ingest.overlap import measure_overlap

    with new_folder(output) as folder:
        measure_overlap(batch, others).save(folder)
