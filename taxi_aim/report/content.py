"""The data behind the page's map, lists and figures."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from taxi_aim.arrays import Floats
from taxi_aim.report.figures import Figure, Series, network_figures, signal_figures
from taxi_aim.report.layers import contrast, pickup_layer, speed_layer, traffic_layer
from taxi_aim.report.means import Means, week_days
from taxi_aim.report.packing import pack
from taxi_aim.report.pickups import mean_pickups
from taxi_aim.report.projections import Projections, project_signals
from taxi_aim.report.published import Published, Signal
from taxi_aim.report.rows import Row
from taxi_aim.report.speeds import mean_speeds
from taxi_aim.report.streets import map_content
from taxi_aim.report.timeline import timeline_content
from taxi_aim.report.traffic import mean_traffic
from taxi_aim.report.wording import about, about_speeds, figure_credit

# These keep each signal small.
_MOST_BAND_NODES = 600
_CHART_COLUMNS = 600


def page_content(published: Published) -> Row:
    """All that the page's scripts read."""
    with ThreadPoolExecutor(1) as beside:
        picked_up = beside.submit(mean_pickups, published)
        learned = beside.submit(mean_speeds, published)
        traffic, projections = mean_traffic(published), project_signals(published)
    pickups, speeds = picked_up.result(), learned.result()
    days = week_days(published.usable_hours)
    hours = np.flatnonzero(days)
    return map_content(published.streets) | {
        "scaleFactor": published.manifest.scale_factor,
        "weekDays": days.tolist(),
        "traffic": traffic_layer(published, traffic, hours),
        "pickups": pickups and pickup_layer(published, pickups, hours),
        "speed": speeds and speed_layer(speeds, hours),
        "aboutSpeeds": about_speeds(published),
        "signals": [
            _signal(published, signal, traffic, projections[signal.name])
            for signal in published.signals
        ],
        "timeline": timeline_content(published),
        "figures": [_figure(each) for each in network_figures(published.components)],
        "credit": figure_credit(published),
    }


def busiest_places(values: Floats, xy_m: Floats, count: int, radius_m: float) -> list[int]:
    """The busiest node, then the busiest outside its radius, and so on: spaced like hotspots."""
    left, places = values.copy(), list[int]()
    while len(places) < count and left[node := int(left.argmax())] > 0:
        places.append(node)
        left[np.hypot(*(xy_m - xy_m[node]).T) <= radius_m] = 0
    return places


def _signal(published: Published, signal: Signal, traffic: Means, found: Projections) -> Row:
    factor = published.manifest.scale_factor
    streets, radius_m = published.streets, published.facts["radius_m"]
    index_of = {node["node_id"]: index for index, node in enumerate(streets.nodes)}
    hot = [index_of[hotspot["node_id"]] for hotspot in signal.hotspots]
    busiest = busiest_places(
        signal.values, streets.xy_m, published.facts["hotspot_count"], radius_m
    )

    def place(node: int, others: list[int]) -> Row:
        apart_m = np.hypot(*(streets.xy_m[others] - streets.xy_m[node]).T)
        return {
            "node": node,
            "trips": float(signal.values[node]) * factor,
            "inBoth": bool((apart_m <= radius_m).any()),
        }

    return {
        "name": signal.name,
        "about": about(published, signal),
        "weekHours": np.flatnonzero(week_days(signal.hours)).tolist(),
        "nodeTrips": pack(signal.values * factor, root=True),
        "contrast": contrast(published, signal, traffic),
        "hotspots": [
            place(node, busiest)
            | {"band": row["band_id"], "share": row["energy_share"], "stability": row["stability"]}
            | {"byNetwork": row["by_network"], "extra": (row["extra_trips"] or 0) * factor}
            for node, row in zip(hot, signal.hotspots, strict=True)
        ],
        "busiest": [place(node, hot) for node in busiest],
        "bands": {
            band: _band(parts, signal.band_shares[band]) for band, parts in found.band_parts.items()
        },
        "figures": [_figure(each) for each in signal_figures(published, signal, found)],
    }


def _band(parts: Floats, share: float) -> Row:
    sizes = np.abs(parts)
    largest = np.argsort(-sizes, kind="stable")[:_MOST_BAND_NODES]
    seen = largest[sizes[largest] > sizes.max() / 200]
    return {"share": share, "nodes": seen.tolist(), "parts": pack(parts[seen])}


def _figure(figure: Figure) -> Row:
    return vars(figure) | {"series": [_series(each) for each in figure.series]}


def _series(series: Series) -> Row:
    """Of the stems that would cover each other on the page, keep the highest and the lowest."""
    x, y = series.x, series.y
    if series.kind == "stems" and len(x) > _CHART_COLUMNS:
        column = np.round((x - x.min()) / np.ptp(x) * _CHART_COLUMNS) * 2 + (y < 0)
        falling = np.argsort(-np.abs(y), kind="stable")
        kept = falling[np.unique(column[falling], return_index=True)[1]]
        x, y = x[kept], y[kept]
    return vars(series) | {"x": pack(x), "y": pack(y)}
