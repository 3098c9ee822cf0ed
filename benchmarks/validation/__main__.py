"""Measure everything and rewrite the tables of docs/validation.md."""

import argparse
import sys
import tempfile
import warnings
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from benchmarks.measure import command, reference_data
from benchmarks.validation.alerts import Plantings, quiet_table, strongest_table
from benchmarks.validation.claims import claims_table
from benchmarks.validation.driven import DOWNTOWN, SanFrancisco
from benchmarks.validation.editions import editions_table
from benchmarks.validation.hotspots import Hotspots, by_network_table
from benchmarks.validation.manhattan import Manhattan
from benchmarks.validation.page import markdown_table, replace_table
from benchmarks.validation.patterns import PATTERN_HEADINGS, pattern_row
from benchmarks.validation.routes import RealTrips, read_sample, zones_table
from benchmarks.validation.tiles import tiles_table
from benchmarks.validation.weights import weights_table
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
    parser.add_argument(
        "--only",
        choices=("routes", "hotspots", "weights"),
        help="routes with the paper's claims, hotspots with alerts, or Manhattan by length",
    )
    options, data = parser.parse_args(), reference_data()
    # The ill-conditioned transforms are measured on purpose, and their conditions are printed.
    warnings.simplefilter("ignore", SpectralWarning)
    with tempfile.TemporaryDirectory(prefix="taxi-aim-") as folder:
        scratch = Path(folder)
        parts = {
            "routes": chain(
                _manhattan(data, scratch, options.workspace or scratch / "shortest"),
                _san_francisco(data, scratch),
            ),
            "hotspots": _hotspots_and_alerts(data, scratch),
            "weights": _weights(data),
        }
        for name, table in parts[options.only] if options.only else chain(*parts.values()):
            print(table, end="\n\n", flush=True)
            page = options.page.read_text(encoding="utf-8")
            write_text(options.page, replace_table(page, name, table))


def _hotspots_and_alerts(data: Path, scratch: Path) -> Iterator[tuple[str, str]]:
    sample, cabs, driven = scratch / "sample", scratch / "cabs", data / "driven/san_francisco"
    trips, manhattan = data / "trips/yellow_2010_2013", data / "streets/manhattan"
    command("run", trips, "--streets", manhattan, "--workspace", sample)
    streets = "--streets", driven / "streets", f"--region={DOWNTOWN}"
    command("run", driven / "trips.parquet", *streets, "--workspace", cabs)
    midtown = scratch / "midtown"
    command(
        "run", trips, "--streets", data / "streets/osm/manhattan.osm.pbf", "--workspace", midtown
    )
    places = {"Manhattan": sample, "Midtown alone": midtown, "Downtown San Francisco": cabs}
    yield "by-network", by_network_table(places)
    yield "venues", Hotspots.read(sample, data / "trips/dense").venues_table()
    yield "tiles", tiles_table({"Manhattan": sample, "San Francisco": cabs})
    yield "plantings", Plantings.read(cabs).table()
    yield "strongest-places", strongest_table(cabs)
    yield "strongest-days", strongest_table(sample, "node_id is null")
    yield "quiet", quiet_table(scratch)
    rows = (
        pattern_row("The four-year sample, by day", sample, 24),
        pattern_row("Downtown San Francisco, by three hours", cabs, 3),
    )
    yield "patterns", markdown_table(PATTERN_HEADINGS, rows)


def _weights(data: Path) -> Iterator[tuple[str, str]]:
    yield "weights", weights_table(data)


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
