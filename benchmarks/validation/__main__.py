"""Measure everything and rewrite the tables of docs/validation.md."""

import argparse
import sys
import tempfile
import warnings
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from benchmarks.measure import command, reference_data
from benchmarks.validation.claims import claims_table
from benchmarks.validation.driven import SanFrancisco
from benchmarks.validation.editions import editions_table
from benchmarks.validation.manhattan import Manhattan
from benchmarks.validation.page import replace_table
from benchmarks.validation.routes import RealTrips, read_sample, zones_table
from taxi_aim.atomic import write_text
from taxi_aim.settings.file import update_settings
from taxi_aim.spectral import SpectralWarning
from taxi_aim.streets.zones import read_zones
from taxi_aim.warehouse.connect import connect, read_manifest
from taxi_aim.workspace.folder import Workspace

_PAGE = Path(__file__).resolve().parents[2] / "docs" / "validation.md"


def main() -> None:
    """Run the pipeline on the reference data, measure, and rewrite the page."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.validation", description=__doc__)
    parser.add_argument(
        "--workspace", type=Path, help="one with the sample on Manhattan, by length"
    )
    parser.add_argument("--page", type=Path, default=_PAGE, help="the page to rewrite")
    options, data = parser.parse_args(), reference_data()
    # The ill-conditioned transforms are measured on purpose, and their conditions are printed.
    warnings.simplefilter("ignore", SpectralWarning)
    with tempfile.TemporaryDirectory(prefix="taxi-aim-") as folder:
        scratch = Path(folder)
        for name, table in chain(
            _manhattan(data, scratch, options.workspace or scratch / "shortest"),
            _san_francisco(data, scratch),
        ):
            print(table, end="\n\n", flush=True)
            page = options.page.read_text(encoding="utf-8")
            write_text(options.page, replace_table(page, name, table))


def _san_francisco(data: Path, scratch: Path) -> Iterator[tuple[str, str]]:
    city = SanFrancisco.run(data / "driven/san_francisco", scratch)
    yield "driven", city.driven_table()
    yield "streets", city.streets_table()
    yield "learning-from-zones", city.zones_table()


def _manhattan(data: Path, scratch: Path, by_length: Path) -> Iterator[tuple[str, str]]:
    sample = data / "trips/yellow_2010_2013"
    if not (by_length / "warehouse.duckdb").exists():
        update_settings(by_length, "routing", {"weight": "length"})
        command("run", sample, "--streets", data / "streets/manhattan", "--workspace", by_length)
    with connect(by_length) as connection:
        manifest = read_manifest(connection)
    if not all(sample.name in file.source_file for file in manifest.files.values()):
        sys.exit(f"{by_length} has other trips than those of {sample}.")
    if Workspace.open(by_length).settings().routing.weight != "length":
        sys.exit(f"{by_length} does not route by length, as the paper did.")
    zones, rows = read_zones(data / "zones/taxi_zones.zip"), read_sample(sample)
    trips = RealTrips.read(manifest, rows)
    city = Manhattan.run(trips, rows, data, scratch)
    yield "taximeter", city.meter_table(zones, scratch)
    yield "taximeter-floor", city.floor_table()
    yield "city-counts", city.counts_table(data / "manhattan_dot/dot_counts.parquet")
    yield "zones", zones_table(trips, zones, sample / "year=2010")
    yield "editions", editions_table(trips, rows, data)
    yield "claims", claims_table(data, manifest, zones)


if __name__ == "__main__":
    main()
