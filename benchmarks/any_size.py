"""From nothing to hotspots on networks that are too large for the dense transform."""

import shutil
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

from benchmarks.generated import write_new_york
from benchmarks.measure import command, reference_data, report, size_gb, timed
from benchmarks.validation.variants import matrix_and_positions
from taxi_aim.settings.reading import StreetSettings
from taxi_aim.spectral import SpectralWarning, decompose, find_bands, find_tiled_bands
from taxi_aim.streets.read import read_network
from taxi_aim.warehouse.connect import connect


def whole_runs(work: Path) -> None:
    """One real day, with no region and the default settings."""
    print("A day of trips on a whole city, from nothing (target 720 s, 6 GB)")
    data, workspace = reference_data(), work / "any-size"
    networks = {"the five boroughs": data / "streets/new_york_tiger"} | {
        f"generated, {name}": write_new_york(work / name, share)
        for name, share in (("a quarter", 0.25), ("a half", 0.5), ("whole", 1))
    }
    for name, streets in networks.items():
        inputs = data / "trips/dense", "--streets", streets
        cost = command("run", *inputs, "--workspace", workspace, cold=True)
        with connect(workspace) as connection:
            ((nodes, hotspots, covered),) = connection.sql(
                """select (select count(*) from nodes), count(*), any_value(energy_covered)
                from hotspots join signals using (signal) where signal = 'all'"""
            ).fetchall()
        page_mb = (workspace / "report.html").stat().st_size / 1e6
        report(
            f"{name}, {nodes:,} nodes",
            cost,
            f"{hotspots} hotspots, {covered:.0%} covered, report {page_mb:.0f} MB,"
            f" workspace {size_gb(workspace):.1f} GB",
        )
        shutil.rmtree(workspace)


def tiles_alone(work: Path) -> None:
    """How the tiles' time and memory grow, beside the dense step where that can run."""
    print("Bands of generated one-way networks")
    warnings.simplefilter("ignore", SpectralWarning)  # of the dense step, on so regular a grid
    for share in (1 / 16, 1 / 4, 1 / 2, 1):
        streets = write_new_york(work / "tiles", share)
        A, xy_m = matrix_and_positions(read_network(streets, StreetSettings()))
        tracemalloc.start()
        seconds = timed(partial(find_tiled_bands, A, xy_m))[1].wall
        peak_gb = tracemalloc.get_traced_memory()[1] / 1e9
        tracemalloc.stop()
        each = f"{1000 * seconds / len(xy_m):.2f} ms a node"
        report(f"in tiles, {len(xy_m):,} nodes", f"{seconds:7.1f} s {peak_gb:5.2f} GB", each)
        if share < 0.1:
            d, dense = timed(partial(decompose, A))
            dense_s = dense.wall + timed(partial(find_bands, d))[1].wall
            report("the same, dense", f"{dense_s:7.1f} s", f"{dense_s / seconds:.0f} times as long")
