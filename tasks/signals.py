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

    write_daily_sums(output, counts, network, usable_hours(coverage, signal.definition))


@makes(SIGNALS, "signal {signal}", where="side by side")
def compute_signal(
    output: Output,
    signal: NamedSignal,
    network: Output,
    coverage: Output,
    sums: dict[str, Output],
    daily_sums: dict[str, Output],
    decompositions: dict[str, Output],
    settings: HotspotSettings,
) -> None:
    """Average a signal, transform it and find its hotspots."""
    from taxi_aim.ingest.network import load_network
    from taxi_aim.signals.analysis import write_signal
    from taxi_aim.signals.hours import usable_hours
    from taxi_aim.signals.sums import Places
    from taxi_aim.signals.totals import add_up

    hours = usable_hours(coverage, signal.definition)
    totals = add_up(hours, Places.nodes(network), sums.values(), daily_sums.values())
    write_signal(output, *signal, totals, load_network(network).nodes, decompositions, settings)
