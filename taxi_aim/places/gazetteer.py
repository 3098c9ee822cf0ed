"""The published network as plain lists, with what is needed to look names up in it."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Self

from taxi_aim.places.names import StreetNames
from taxi_aim.resources import read_sql

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_DEGREE_M = 111_195  # as in taxi_aim.arrays, which would load NumPy


class Node(NamedTuple):
    """An intersection."""

    node_id: int | str
    name: str | None
    lat: float
    lon: float
    snappable: bool

    def metres_to(self, lat: float, lon: float) -> float:
        """Return the distance to a point nearby."""
        east = ((lon - self.lon + 180) % 360 - 180) * math.cos(math.radians(self.lat))
        return _DEGREE_M * math.hypot(lat - self.lat, east)

    def described(self) -> str:
        """Return its id and coordinates, either of which a user can type."""
        return f"{self.node_id} ({self.lat:.5f}, {self.lon:.5f})"


class Edge(NamedTuple):
    """A directed street segment, between the nodes at two indices."""

    name: str | None
    length_m: float
    tail: int
    head: int


@dataclass(frozen=True)
class Gazetteer:
    """A node's index and an edge's id are their positions in these lists."""

    nodes: list[Node]
    edges: list[Edge]

    @classmethod
    def read(cls, connection: "DuckDBPyConnection") -> Self:
        """Read the network of a warehouse."""

        def rows(table: str, fields: tuple[str, ...]) -> list[tuple[object, ...]]:
            return connection.sql(read_sql(f"analysis/{table}")).select(*fields).fetchall()

        return cls.of(rows("nodes", Node._fields), rows("edges", Edge._fields))

    @classmethod
    def of(cls, nodes: Iterable[Iterable[object]], edges: Iterable[Iterable[object]]) -> Self:
        """Take rows with the fields of `Node` and of `Edge`."""
        return cls(list(map(Node._make, nodes)), list(map(Edge._make, edges)))

    @cached_property
    def index_of(self) -> dict[str, int]:
        """Each node's index, by its id as text."""
        return {str(node.node_id): index for index, node in enumerate(self.nodes)}

    @cached_property
    def leaving(self) -> list[list[int]]:
        """The edges that leave each node."""
        found: list[list[int]] = [[] for _ in self.nodes]
        for edge_id, edge in enumerate(self.edges):
            found[edge.tail].append(edge_id)
        return found

    @cached_property
    def nodes_on(self) -> dict[str, set[int]]:
        """The nodes on each street. Some files name no edge, but call a node "A & B"."""
        found: dict[str, set[int]] = defaultdict(set)
        for edge in self.edges:
            if edge.name:
                found[edge.name].update((edge.tail, edge.head))
        for index, node in enumerate(self.nodes):
            if node.name and "&" in node.name:
                for street in node.name.split("&"):
                    found[street.strip()].add(index)
        return dict(found)

    @cached_property
    def streets(self) -> StreetNames:
        """The names in `nodes_on`."""
        return StreetNames(self.nodes_on)
