"""From the trips' ends to alerts."""

from tasks.registry import makes
from taxi_aim.settings.pipeline import AlertSettings
from taxi_aim.store.stage import Output
from taxi_aim.store.stages import ALERT_HISTORY, ALERTS, MONTH_ALERTS, TRIP_ENDS


@makes(TRIP_ENDS, "count trip ends")
def count_trip_ends(output: Output, trips: Output) -> None:
    """Count the trips of a batch that begin and end at each node, hour by hour."""
    from taxi_aim.alerts.ends import write_trip_ends

    write_trip_ends(output, trips)


@makes(ALERT_HISTORY, "choose history for alerts")
def choose_history(output: Output, ends: dict[str, Output], coverage: Output) -> None:
    """List the days that each month is judged against."""
    from taxi_aim.alerts.history import write_history

    write_history(output, ends.values(), coverage)


@makes(MONTH_ALERTS, "look for unusual hours")
def judge_month(
    output: Output,
    month: str,
    history: Output,
    network: Output,
    settings: AlertSettings,
    timezone: str,
) -> None:
    """Find the events of one month."""
    from taxi_aim.alerts.month import write_month
    from taxi_aim.ingest.clock import changing_hours
    from taxi_aim.ingest.network import load_nodes

    year = int(month[:4])
    changes = changing_hours(timezone, range(year - 1, year + 2))
    write_month(output, month, history, load_nodes(network), changes, settings)


@makes(ALERTS, "list alerts")
def list_alerts(output: Output, months: dict[str, Output], network: Output, place_m: float) -> None:
    """Gather the events of all months, and name their places."""
    from taxi_aim.alerts.table import write_alerts
    from taxi_aim.ingest.network import load_nodes

    write_alerts(output, (months[each] for each in sorted(months)), load_nodes(network), place_m)
