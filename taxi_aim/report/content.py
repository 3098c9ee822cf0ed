"""The data behind the page's map, lists and figures."""

import numpy as np

from taxi_aim.arrays import Floats
from taxi_aim.report.figures import Figure, network_figures, signal_figures
from taxi_aim.report.packing import pack
from taxi_aim.report.projections import Projections
from taxi_aim.report.published import Published, Signal
from taxi_aim.report.rows import Row
from taxi_aim.report.scales import difference_scale, traffic_scale
from taxi_aim.report.streets import Streets
from taxi_aim.report.traffic import Traffic
from taxi_aim.report.wording import about, figure_credit

# Beyond this the hours of the week get one byte each, to keep the file small.
_MOST_FINE_CELLS = 2_500_000
# And beyond this only the busiest edges get them.
_MOST_CELLS = 5_000_000


def page_content(
    published: Published, traffic: Traffic, projections: dict[str, Projections]
) -> Row:
    """All that the page's scripts read."""
    return {
        "streets": _streets(published.streets),
        "week": _week(traffic),
        "signals": [
            _signal(published, signal, traffic.by_signal, projections[signal.name])
            for signal in published.signals
        ],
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


def _week(traffic: Traffic) -> Row:
    """Return a row of trips for each hour that has a usable day, and a column for each edge."""
    week, hours = traffic.week, np.flatnonzero(traffic.week_days)
    peaks = week.max(axis=0)
    falling, most = np.argsort(-peaks, kind="stable"), _MOST_CELLS // len(hours)
    edges = np.sort(falling[:most])
    trips = week[np.ix_(hours, edges)]
    return {
        "trips": pack(trips, root=True, width=1 if trips.size > _MOST_FINE_CELLS else 2),
        "hours": hours.tolist(),
        "edges": edges.tolist() if len(edges) < len(peaks) else None,
        "othersUpTo": float(peaks[falling[most:]].max(initial=0)),
        "days": traffic.week_days.tolist(),
        "totals": week.sum(axis=1).tolist(),
        "scale": traffic_scale(week[hours[:: 5 if len(hours) > 24 else 1]])._asdict(),
    }


def _streets(streets: Streets) -> Row:
    return {
        "x": pack(streets.xy_m[:, 0]),
        "y": pack(streets.xy_m[:, 1]),
        "nodeIds": [node["node_id"] for node in streets.nodes],
        "nodeNames": [node["name"] for node in streets.nodes],
        "edgeIds": streets.edge_ids.tolist(),
        "edgeNames": streets.edge_names,
        "tail": streets.tail.tolist(),
        "head": streets.head.tolist(),
    }


def _signal(
    published: Published, signal: Signal, by_signal: dict[str, Floats], found: Projections
) -> Row:
    on_edges = by_signal[signal.name]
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
            "position": "{lat:.5f}, {lon:.5f}".format_map(streets.nodes[node]),
            "trips": float(signal.values[node]),
            "inBoth": bool((apart_m <= radius_m).any()),
        }

    return {
        "name": signal.name,
        "about": about(published, signal),
        "edgeTrips": pack(on_edges, root=True),
        "nodeTrips": pack(signal.values, root=True),
        "scale": traffic_scale(on_edges)._asdict(),
        "contrast": _contrast(published, signal, by_signal) if signal.against else None,
        "hotspots": [
            place(node, busiest)
            | {"band": row["band_id"], "share": row["energy_share"], "stability": row["stability"]}
            | {"byNetwork": row["by_network"], "extra": row["extra_trips"]}
            for node, row in zip(hot, signal.hotspots, strict=True)
        ],
        "busiest": [place(node, hot) for node in busiest],
        "bands": {
            band: _band(parts, signal.band_shares[band]) for band, parts in found.band_parts.items()
        },
        "figures": [_figure(each) for each in signal_figures(published, signal, found)],
    }


def _contrast(published: Published, signal: Signal, by_signal: dict[str, Floats]) -> Row:
    (other,) = (each for each in published.signals if each.name == signal.against)
    scale = signal.expected.sum() / other.values.sum()
    extra = by_signal[signal.name] - scale * by_signal[other.name]
    return {
        "against": other.name,
        "edgeExtra": pack(extra),
        "scale": difference_scale(extra)._asdict(),
    }


def _band(parts: Floats, share: float) -> Row:
    seen = np.flatnonzero(np.abs(parts) > np.abs(parts).max() / 200)
    return {"share": share, "nodes": seen.tolist(), "parts": pack(parts[seen])}


def _figure(figure: Figure) -> Row:
    series = [vars(each) | {"x": pack(each.x), "y": pack(each.y)} for each in figure.series]
    return vars(figure) | {"series": series}
