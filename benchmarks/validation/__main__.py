"""Measure everything and rewrite the tables of docs/validation.md."""

import argparse
import sys
import tempfile
import warnings
from pathlib import Path

from benchmarks.measure import command, reference_data
from benchmarks.validation.claims import claims_table
from benchmarks.validation.editions import editions_table
from benchmarks.validation.page import replace_table
from benchmarks.validation.routes import RealTrips, read_sample, taximeter_table, zones_table
from taxi_aim.atomic import write_text
from taxi_aim.spectral import SpectralWarning
from taxi_aim.streets.zones import read_zones
from taxi_aim.warehouse.connect import connect, read_manifest

_PAGE = Path(__file__).resolve().parents[2] / "docs" / "validation.md"


def main() -> None:
    """Run the pipeline on the sample unless a workspace has that already, then measure."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.validation", description=__doc__)
    parser.add_argument("--workspace", type=Path, help="one with the sample on Manhattan")
    parser.add_argument("--page", type=Path, default=_PAGE, help="the page to rewrite")
    options, data = parser.parse_args(), reference_data()
    sample = data / "trips/yellow_2010_2013"
    # The ill-conditioned transforms are measured on purpose, and their conditions are printed.
    warnings.simplefilter("ignore", SpectralWarning)
    with tempfile.TemporaryDirectory(prefix="taxi-aim-") as scratch:
        folder = options.workspace or Path(scratch)
        if not (folder / "warehouse.duckdb").exists():
            command("run", sample, "--streets", data / "streets/manhattan", "--workspace", folder)
        zones = read_zones(data / "zones/taxi_zones.zip")
        with connect(folder) as connection:
            manifest = read_manifest(connection)
        if not all(sample.name in file.source_file for file in manifest.files.values()):
            sys.exit(f"{folder} has other trips than those of {sample}.")
        rows = read_sample(sample)
        trips = RealTrips.read(manifest, rows)
        tables = {
            "taximeter": taximeter_table(trips),
            "zones": zones_table(trips, zones, sample / "year=2010"),
            "editions": editions_table(trips, rows, data),
            "claims": claims_table(data, manifest, zones),
        }
    page = options.page.read_text(encoding="utf-8")
    for name, table in tables.items():
        print(table, end="\n\n")
        page = replace_table(page, name, table)
    write_text(options.page, page)


if __name__ == "__main__":
    main()
