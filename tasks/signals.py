"""From hourly counts to signals, energies and hotspots."""

from tasks.registry import makes
from taxi_aim.settings.pipeline import HotspotSettings
from taxi_aim.settings.reading import CoverageSettings
from taxi_aim.settings.signals import NamedSignal
from taxi_aim.store.stage import Output
from taxi_aim.store.stages import COVERAGE, DAILY_SUMS, SIGNALS, SUMS


@makes(COVERAGE, "find usable days")
def find_usable_days(
    output: Output, trips: dict[str, Output], counts: dict[str, Output], settings: CoverageSettings
) -> None:
    """Judge each calendar day by the trips of all batches."""
    from taxi_aim.signals.usable_days import write_usable_days

    write_usable_days(output, trips.values(), counts, settings)


@makes(SUMS, "sum by hour of the week")
def sum_by_week(output: Output, counts: Output, network: Output, coverage: Output) -> None:
    """Add up a batch's usable hours by month and hour of the week."""
    from taxi_aim.signals.hours import usable_hours
    from taxi_aim.signals.sums import write_week_sums

    write_week_sums(output, counts, network, usable_hours(coverage))


@makes(DAILY_SUMS, "sum by day")
def sum_by_day(
    output: Output, signal: NamedSignal, counts: Output, network: Output, coverage: Output
) -> None:
    """Add up a batch's part in a signal day by day."""
    from taxi_aim.signals.hours import usable_hours
    from taxi_aim.signals.sums import write_daily_sums

    hours = usable_hours(coverage, signal.definition)
    write_daily_sums(output, counts, network, hours, everywhere=signal.definition.is_dated)


@makes(SIGNALS, "signal {signal}", where="side by side")
def compute_signal(
    output: Output,
    signal: NamedSignal,
    network: Output,
    coverage: Output,
    sums: dict[str, Output],
    daily_sums: dict[str, Output],
    other_daily_sums: dict[str, Output],
    decompositions: dict[str, Output],
    tiles: Output | None,
    random_trips: Output,
    settings: HotspotSettings,
) -> None:
    """Average a signal, transform it and find its hotspots."""
    import numpy as np

    from taxi_aim.ingest.network import load_nodes
    from taxi_aim.signals.analysis import write_signal
    from taxi_aim.signals.totals import Totaller
    from taxi_aim.signals.transform import Transform

    totaller = Totaller(network, coverage, list(sums.values()), settings.resamples)
    own = totaller.add_up(signal.definition, daily_sums.values(), settings.seed)
    other = None
    if signal.other:
        other = totaller.add_up(signal.other, other_daily_sums.values(), settings.seed + 1)
    nodes, transform = load_nodes(network), Transform.load(decompositions, tiles)
    baseline = np.load(random_trips["passes"])
    write_signal(output, signal, own, other, nodes, transform, baseline, settings)
