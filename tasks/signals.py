"""From hourly counts to signals, energies and hotspots."""

from pathlib import Path

from tasks.output import stage
from taxi_aim.atomic import new_folder
from taxi_aim.machine import scratch_database
from taxi_aim.resources import literal_path, read_sql
from taxi_aim.settings.pipeline import HotspotSettings, Method
from taxi_aim.settings.reading import CoverageSettings
from taxi_aim.settings.signals import SignalDefinition


@stage("find usable days")
def find_usable_days(output: Path, batches: list[Path], settings: CoverageSettings) -> None:
    """Judge each calendar day by the trips of all batches."""
    from taxi_aim.trips.coverage import coverage_days

    pickups = [literal_path(batch / "pickups.parquet") for batch in batches]
    with new_folder(output) as folder, scratch_database() as connection:
        hourly = connection.sql(read_sql("signals/pickups"), params={"pickups": pickups}).pl()
        coverage_days(hourly, settings).write_parquet(folder / "coverage_days.parquet")


@stage("signal {name}")
def compute_signal(
    output: Path,
    name: str,
    definition: SignalDefinition,
    parts: dict[Path, Path],
    network: Path,
    coverage: Path,
    decompositions: dict[Method, Path],
    settings: HotspotSettings,
    threads: int,
) -> None:
    """Average a signal and transform it. `parts` says where each batch's daily sums are kept."""
    from taxi_aim.signals.analysis import write_signal
    from taxi_aim.signals.daily import add_up, define_matching, write_daily
    from taxi_aim.workspace.network import load_network

    nodes = load_network(network).nodes
    with scratch_database(threads) as connection:
        define_matching(connection)
        for counts, part in parts.items():
            if not part.exists():
                with new_folder(part) as folder:
                    write_daily(folder, connection, network, counts, definition)
        in_region = nodes["in_region"].to_numpy()
        signal = add_up(connection, parts.values(), coverage, definition, in_region)
    with new_folder(output) as folder:
        write_signal(folder, name, definition, signal, nodes, decompositions, settings)
