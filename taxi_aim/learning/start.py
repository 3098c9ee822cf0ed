"""What the street file alone says of each edge and turn. Learning starts from this."""

from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import polars as pl
import xxhash

from taxi_aim.arrays import Flags, Floats, Integers, to_metres
from taxi_aim.resources import read_schema
from taxi_aim.routing.graph import RoutingGraph, graph_of
from taxi_aim.streets.headings import Turn, turn_degrees, turn_kinds
from taxi_aim.streets.network import Network
from taxi_aim.timezones import keeps_left


class Start(NamedTuple):
    """The edges in the order of the graph's columns, and the turns in the order of its turns."""

    graph: RoutingGraph
    time_s: Floats
    road_class: Integers  # a position in `class_names`
    class_names: np.ndarray  # "" stands for an unknown class
    middle_m: Floats  # east and north
    two_way: Flags
    ahead: Integers  # the column of the edge straight ahead, or -1
    turn_s: Floats
    banned: Flags

    @property
    def length_m(self) -> Floats:
        """The length of each edge."""
        return self.graph.length_um / 1e6

    @property
    def least_s(self) -> Floats:
        """The time of each edge at the top speed."""
        return self.length_m * _pace("top_speed_kmh")

    def priced(self, time_s: Floats, noise: Floats | float = 1.0) -> RoutingGraph:
        """Return the graph on which drivers choose their way, if the edges take these times."""
        habits = read_schema("driving")
        distance_s = habits["distance_dislike"] * self.length_m * _pace("usual_speed_kmh")
        turns = np.where(self.banned, np.inf, habits["turn_dislike"] * self.turn_s)
        return self.graph.with_costs((time_s + distance_s) * noise, turns)

    def by_length(self) -> RoutingGraph:
        """Return the graph of the shortest paths that keep to the banned turns."""
        return self.graph.with_costs(self.length_m, np.where(self.banned, np.inf, 0))

    def save(self, file: Path) -> str:
        """Write it to an ``.npz`` file, and return a fingerprint of its values."""
        arrays = {**self.graph._asdict(), **self._asdict()}
        del arrays["graph"]
        np.savez(file, **arrays)
        return xxhash.xxh3_128_hexdigest(b"".join(each.tobytes() for each in arrays.values()))

    @classmethod
    def load(cls, file: Path) -> Self:
        """Read what `save` wrote."""
        with np.load(file) as arrays:
            graph = RoutingGraph(*(arrays[name] for name in RoutingGraph._fields))
            return cls(graph, *(arrays[name] for name in cls._fields[1:]))


def start_of(network: Network) -> Start:
    """Work out the starting times of a network's edges and turns."""
    graph, habits = graph_of(network), read_schema("driving")
    edges = network.edges[graph.edge_id]
    names, road_class = np.unique(
        edges["road_class"].fill_null("").to_numpy().astype(str), return_inverse=True
    )
    xy_m = to_metres(*(network.nodes[axis].to_numpy() for axis in ("lat", "lon")))
    left, entered = graph.turns()
    degrees = turn_degrees(edges["geometry"], left, entered)
    if keeps_left(network.timezone):
        degrees = -degrees  # The times are for traffic on the right, so the city is mirrored.
    kinds, back = turn_kinds(degrees), graph.targets()[entered] == graph.source[left]
    ways_on = np.bincount(left, ~back & (kinds != Turn.u_turn), len(edges))
    kinds[(ways_on[left] == 1) & (np.abs(degrees) <= habits["bend_degrees"])] = Turn.straight
    kinds[back] = Turn.u_turn
    bans = network.banned_turns.select(pl.col("from_edge") * len(edges) + pl.col("to_edge"))
    ids = graph.edge_id.astype(np.int64)
    return Start(
        graph=graph,
        time_s=_starting_times(edges, graph.length_um / 1e6),
        road_class=road_class,
        class_names=names,
        middle_m=(xy_m[edges["source"].to_numpy()] + xy_m[edges["target"].to_numpy()]) / 2,
        two_way=np.bincount(left, back, len(edges)) > 0,
        ahead=_straightest(left, entered, degrees, kinds == Turn.straight, len(edges)),
        turn_s=np.array([habits["turn_s"][kind.name] for kind in Turn], float)[kinds],
        banned=np.isin(ids[left] * len(edges) + ids[entered], bans.to_series().to_numpy()),
    )


def _pace(speed: str) -> float:
    return float(3.6 / read_schema("driving")[speed])


def _starting_times(edges: pl.DataFrame, length_m: Floats) -> Floats:
    """Go by an edge's class, or else by its time in the file, and halfway to the usual speed."""
    habits = read_schema("driving")
    speeds = {name: float(speed) for name, speed in habits["class_speeds_kmh"].items()}
    links = {f"{name}_link": habits["link_share"] * speed for name, speed in speeds.items()}
    by_class = (
        pl.col("road_class")
        .str.to_lowercase()
        .replace_strict({**speeds, **links}, default=None, return_dtype=pl.Float64)
    )
    by_file = (3.6 * pl.col("length_m") / pl.col("travel_time_s")).fill_nan(None)
    speed_kmh = pl.coalesce(by_class, by_file, habits["usual_speed_kmh"])
    known = edges.select(speed_kmh.clip(5, habits["top_speed_kmh"])).to_series().to_numpy()
    return np.asarray(length_m * 3.6 / np.sqrt(known * habits["usual_speed_kmh"]))


def _straightest(
    left: Integers, entered: Integers, degrees: Floats, straight: Flags, edges: int
) -> Integers:
    turns = np.flatnonzero(straight)
    turns = turns[np.argsort(np.abs(degrees[turns]), kind="stable")]
    columns, first = np.unique(left[turns], return_index=True)
    ahead = np.full(edges, -1)
    ahead[columns] = entered[turns[first]]
    return ahead
