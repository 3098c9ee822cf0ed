"""The events of one month."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy import sparse

from taxi_aim.alerts.ends import Ends
from taxi_aim.alerts.events import Event, find_events, trimmed
from taxi_aim.alerts.feeds import is_one_vendors, silent_hours
from taxi_aim.alerts.history import days_of
from taxi_aim.alerts.scores import SERIES_AT_ONCE, unusual_windows
from taxi_aim.alerts.squares import Squares
from taxi_aim.alerts.usual import Season
from taxi_aim.arrays import Flags, Floats, Integers, to_metres
from taxi_aim.routing.pace import WEEK_HOURS
from taxi_aim.settings.pipeline import AlertSettings
from taxi_aim.store.stage import Output
from taxi_aim.store.stages import TRIP_ENDS
from taxi_aim.store.summaries import AlertHistory, JudgedHours

WHOLE_NETWORK = -1


class Found(NamedTuple):
    """An event in numbers. Its hours are counted since 1970, and `stop` is the one after it."""

    start: int
    stop: int
    peak: int
    node: int  # its index, or `WHOLE_NETWORK`
    trips: int
    expected_trips: float
    score: float  # negative for fewer trips


def write_month(
    output: Output,
    month: str,
    history: Output,
    nodes: pl.DataFrame,
    clock_changes: Iterable[int],
    settings: AlertSettings,
) -> None:
    """Judge a month against its history. The hours in which the clocks change are left out."""
    chosen = AlertHistory.load(history).months[month]
    batches = [Output(TRIP_ENDS, history.folder / path) for path in chosen.batches]
    weeks = (chosen.days[-1] - chosen.days[0]) // 7 + 1
    hours = range(24 * chosen.days[0], 24 * chosen.days[0] + weeks * WEEK_HOURS)
    recorded = np.isin(np.array(hours) // 24, chosen.days) & ~np.isin(hours, list(clock_changes))
    days = days_of(np.datetime64(month))
    judged = range(max(24 * days.start - hours.start, 0), 24 * days.stop - hours.start)
    xy_m = to_metres(nodes["lat"].to_numpy(), nodes["lon"].to_numpy())
    ends = Ends.read(batches, hours, len(nodes))
    found, summary = judge(ends, xy_m, recorded, judged, settings)
    schema = dict.fromkeys(Found._fields, int) | {"expected_trips": float, "score": float}
    events = pl.DataFrame(found, schema, orient="row")
    events.with_columns(pl.col("start", "stop", "peak") + hours.start).write_parquet(
        output["events"]
    )
    summary.save(output)


def judge(
    ends: Ends, xy_m: Floats, recorded: Flags, judged: range, settings: AlertSettings
) -> tuple[list[Found], JudgedHours]:
    """Find the events in the `judged` ones of some whole weeks' hours."""
    trips = ends.by_vendor.sum(axis=0)
    is_judged = np.isin(np.arange(len(trips)), judged)
    silent = silent_hours(trips, Season.of(trips, recorded, is_judged))
    season = Season.of(trips, recorded & ~silent, is_judged)
    usual = season.hourly(ends.by_vendor)
    has_history = season.hourly(np.ones((1, len(trips))))[0] > 0
    summary = JudgedHours(
        judged=int(np.sum(is_judged & has_history)),
        without_history=int(np.sum(is_judged & recorded & ~silent & ~has_history)),
        outages=int(np.sum(is_judged & silent)),
    )
    if not summary.judged:
        return [], summary
    at_places = list(
        _at_places(ends, Squares.over(xy_m, settings.place_m), season, judged, settings)
    )
    windows = unusual_windows(trips[None], season, None, judged, settings)
    everywhere, usual_trips = [], season.hourly(trips[None])[0]
    for event in find_events(windows, trips[None], season, np.zeros((1, 2), int), judged):
        found = _in_numbers(event, WHOLE_NETWORK, trips, usual_trips)
        if is_one_vendors(event.hours, ends.by_vendor, usual):
            summary.outages += len(event.hours)
        elif not any(_explains(place, found) for place in at_places):
            everywhere.append(found)
    return everywhere + at_places, summary


def _at_places(
    ends: Ends, squares: Squares, season: Season, judged: range, settings: AlertSettings
) -> Iterator[Found]:
    """Judge each square's pickups and drop-offs apart, since a crowd either comes or goes."""
    hours, network = ends.pickups.shape[1], ends.by_vendor.sum(axis=0)
    both_kinds = sparse.vstack([ends.pickups, ends.dropoffs], format="csr")
    members = sparse.block_diag([squares.nodes] * 2, format="csr")
    by_day = sparse.csr_array(
        (np.ones(hours, np.int32), (np.arange(hours), np.arange(hours) // 24))
    )
    daily = (members @ (both_kinds @ by_day)).toarray()
    # No window is longer than a day, so a square that has few trips in any two days has no alert.
    busy = np.flatnonzero((daily[:, :-1] + daily[:, 1:]).max(axis=1) >= settings.min_trips)
    if not len(busy):
        return
    counts = _dense_product(members[busy], both_kinds)
    square_of = busy % len(squares.cells)
    windows = unusual_windows(counts, season, network, judged, settings)
    for event in find_events(windows, counts, season, squares.cells[square_of], judged):
        nodes = squares.nodes[[square_of[event.series]]].indices
        by_node = (ends.pickups[nodes] + ends.dropoffs[nodes]).toarray()
        change = (by_node - season.hourly(by_node))[:, event.hours].sum(axis=1)
        there = by_node.sum(axis=0)
        node = int(nodes[np.argmax(np.sign(event.score) * change)])
        yield _in_numbers(event, node, there, season.hourly(there[None])[0])


def _dense_product(members: sparse.csr_array, ends: sparse.csr_array) -> Floats:
    """Multiply some rows at a time, because the whole product is largest in its sparse form."""
    # With wider indices here, SciPy would widen all those of `ends` for each product.
    members.indices = members.indices.astype(np.int32)
    members.indptr = members.indptr.astype(np.int32)
    counts: np.ndarray = np.empty((members.shape[0], ends.shape[1]), np.float32)
    for first in range(0, len(counts), SERIES_AT_ONCE):
        some = slice(first, first + SERIES_AT_ONCE)
        counts[some] = (members[some] @ ends).toarray()
    return counts


def _in_numbers(event: Event, node: int, trips: Floats | Integers, usual: Floats) -> Found:
    _, hours, peak, score = trimmed(event, trips, usual)
    seen, expected = int(trips[hours].sum()), float(usual[hours].sum())
    return Found(int(hours[0]), int(hours[-1]) + 1, peak, node, seen, expected, score)


def _explains(place: Found, network: Found) -> bool:
    """Tell whether an event at one place is most of an event on the whole network."""
    shared = min(place.stop, network.stop) - max(place.start, network.start)
    part = (place.trips - place.expected_trips) * max(shared, 0) / (place.stop - place.start)
    return bool(part * np.sign(network.score) > abs(network.trips - network.expected_trips) / 2)
