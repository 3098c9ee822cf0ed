"""The alerts, and the trips of each day behind them, as the page's timeline reads them."""

from datetime import datetime, time, timedelta

from taxi_aim.report.published import Published
from taxi_aim.report.rows import Row


def timeline_content(published: Published) -> Row:
    """The timeline runs from the first usable day to the last. Times are days since its start."""
    usable = [index for index, day in enumerate(published.days) if day["usable"]]
    days = published.days[usable[0] : usable[-1] + 1]
    start = datetime.combine(days[0]["day"], time())
    return {
        "firstDay": days[0]["day"].isoformat(),
        "trips": [day["trips"] if day["usable"] else None for day in days],
        "placeMetres": published.facts["alert_place_m"],
        "alerts": [_alert(row, start, published.manifest.scale_factor) for row in published.alerts],
    }


def _alert(row: Row, start: datetime, factor: float) -> Row:
    began, ended = row["started_at"], row["ended_at"]
    at_place = row["node_id"] is not None
    return {
        # It names the alert in a link, and so must outlast later runs.
        "id": f"{began:%Y-%m-%dT%H}" + (f"_{row['node_id']}" if at_place else ""),
        "from": f"{began:%a %Y-%m-%d %H:%M}",
        "to": f"{ended:%a %Y-%m-%d %H:%M}",
        "day": (began - start) / timedelta(days=1),
        "hours": (ended - began) / timedelta(hours=1),
        "name": (row["name"] or "{lat:.4f}, {lon:.4f}".format_map(row))
        if at_place
        else "The whole network",
        "position": [row["lat"], row["lon"]] if at_place else None,
        "isMore": row["direction"] == "more",
        "trips": row["trips"] * factor,
        "usually": row["expected_trips"] * factor,
        "score": row["score"],
    }
