"""The likely path between two nodes, and how long it takes."""

from collections.abc import Iterable
from datetime import date, datetime
from itertools import product
from pathlib import Path

import numpy as np
import polars as pl

from taxi_aim.analysis.period import wall_clock
from taxi_aim.analysis.routes import Routes
from taxi_aim.arrays import Integers
from taxi_aim.errors import InputError
from taxi_aim.places.crossings import find_place
from taxi_aim.routing.pace import Pace
from taxi_aim.routing.paths import measure_paths, trace
from taxi_aim.routing.walk import UNKNOWN_DURATION, Trips

# A limit on recorded trips is none on a question. This one only keeps the integers in range.
_LONGEST_S = 10**7


def travel_times(
    workspace: Path | str,
    origins: Iterable[int | str],
    destinations: Iterable[int | str],
    at: Iterable[str | date],
) -> pl.DataFrame:
    """Estimate taxi trips between nodes, which are given by their ids, that set out at some times.

    The three arguments have one length. The rows are in their order: ``origin_node,
    destination_node, at, duration_s, path_m``. The last two are null where there is no path.
    """
    routes = Routes.open(workspace)
    origin, destination = (_find_nodes(routes.nodes, ids) for ids in (origins, destinations))
    times = _times(at)
    if not len(origin) == len(destination) == len(times):
        raise InputError(
            f"There are {len(origin):,} origins, {len(destination):,} destinations and"
            f" {len(times):,} times. Give one of each for every trip."
        )
    path_m, duration_s = measure_paths(
        routes.trees, _trips(origin, destination, times), _pace(routes)
    )
    ids = routes.nodes["node_id"]
    return pl.DataFrame(
        {
            "origin_node": ids.gather(origin),
            "destination_node": ids.gather(destination),
            "at": times,
            "duration_s": pl.Series(duration_s, nan_to_null=True),
            "path_m": pl.Series(path_m, nan_to_null=True),
        }
    )


def likely_route(
    workspace: Path | str,
    origin: int | str,
    destination: int | str,
    *,
    at: str | date | None = None,
) -> pl.DataFrame:
    """Return the path of a taxi between two places that sets out `at` or now.

    A row is a node that it passes: ``step, node_id, lat, lon, edge_id, street, distance_m,
    duration_s``. The edge is the one by which it leaves, and the last two count from the start.
    """
    times = _times([datetime.now() if at is None else at])
    routes = Routes.open(workspace)
    # Of a divided crossing, the trip takes the nodes that suit it best.
    start, end = np.array(
        list(product(*(find_place(routes.places, each) for each in (origin, destination))))
    ).T
    trips = _trips(start, end, pl.concat([times] * len(start)))
    quickest = np.argsort(measure_paths(routes.trees, trips, _pace(routes))[1], kind="stable")[:1]
    ((_, paths),) = trace(routes.trees, trips.take(quickest), _pace(routes))
    if not len(paths.node):
        raise InputError(f"Banned turns leave no way from {origin!r} to {destination!r}.")
    edge_id = pl.Series(paths.edge_id, dtype=pl.Int64).replace(-1, None)
    return pl.DataFrame(
        {
            "step": np.arange(len(paths.node)),
            **routes.nodes.select("node_id", "lat", "lon")[paths.node].to_dict(),
            "edge_id": edge_id,
            "street": routes.edges["name"].gather(edge_id),
            "distance_m": paths.distance_um / 1e6,
            "duration_s": (paths.passed_us - paths.passed_us[0]) / 1e6,
        }
    )


def _find_nodes(nodes: pl.DataFrame, ids: Iterable[int | str]) -> Integers:
    """The indices of the nodes with these ids."""
    if isinstance(ids, str) or not isinstance(ids, Iterable):
        raise InputError(f"Give a list with a node for every trip, not the single node {ids!r}.")
    given = ids if isinstance(ids, pl.Series) else pl.Series(list(map(str, ids)), dtype=pl.String)
    known = nodes["node_id"].cast(pl.String)
    found = given.cast(pl.String).replace_strict(known, range(len(known)), default=None)
    if found.has_nulls():
        unknown = given.filter(found.is_null())[0]
        raise InputError(f"No node has the id {unknown}. The table nodes lists the ids.")
    return found.cast(pl.Int32).to_numpy()


def _times(given: Iterable[str | date]) -> pl.Series:
    if isinstance(given, str | date):
        raise InputError(f"Give a list with a time for every trip, not the single time {given}.")
    if isinstance(given, np.ndarray) and given.dtype.kind == "M":
        given = pl.Series(given.astype("datetime64[us]"))
    if (
        isinstance(given, pl.Series)
        and given.dtype == pl.Datetime(time_zone=None)
        and not given.has_nulls()
    ):
        return given.cast(pl.Datetime("us"))
    return pl.Series([wall_clock(each) for each in given], dtype=pl.Datetime("us"))


def _trips(origin: Integers, destination: Integers, times: pl.Series) -> Trips:
    unknown = np.full(len(origin), UNKNOWN_DURATION, np.int32)
    ends = origin.astype(np.int32), destination.astype(np.int32)
    return Trips(*ends, times.dt.epoch("s").to_numpy().copy(), unknown, np.zeros_like(unknown))


def _pace(routes: Routes) -> Pace:
    return routes.pace._replace(longest_s=_LONGEST_S)
