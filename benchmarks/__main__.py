"""Run the benchmarks: ``python -m benchmarks [NAME ...]``. They need an otherwise idle machine."""

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks import any_size, cluster, kills, pipeline, questions, quiet, routing, soak, spectral

_BENCHMARKS: dict[str, Callable[[Path], None]] = {
    "first": pipeline.first_runs,
    "month": pipeline.one_more_month,
    "questions": questions.on_a_month,
    "routing": routing.on_manhattan,
    "spectral": lambda _: spectral.on_reference_graphs(),
    "sizes": lambda _: spectral.at_sizes([6408, 10_000]),
    "city": routing.whole_city,
    "any": any_size.whole_runs,
    "tiles": any_size.tiles_alone,
    "large": pipeline.large_file,
    "full": lambda work: pipeline.four_years(work, months_a_run=4),
    "monthly": lambda work: pipeline.four_years(work, months_a_run=1),
    "quiet": quiet.quiet_week,
    "soak": soak.half_an_hour,
    "kills": kills.kill_points,
    "cluster": cluster.across_hosts,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(_BENCHMARKS)}")
    parser.add_argument("--work", type=Path, help="a folder on a disk with 40 GB free")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - _BENCHMARKS.keys():
        parser.error(f"no benchmark is called {', '.join(unknown)}")
    with tempfile.TemporaryDirectory(prefix="taxi-aim-", dir=arguments.work) as work:
        for name in arguments.names or _BENCHMARKS:
            _BENCHMARKS[name](Path(work))
