"""A Manhattan-like street network: alternating one-way streets and avenues, a diagonal, a park."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import polars as pl

from taxi_aim.arrays import METRES_PER_DEGREE, Flags, Floats, to_metres

AVENUE_GAP_M = 240.0
STREET_GAP_M = 80.0
# In the open Atlantic, so that real trips can never be counted on these streets by mistake.
_ORIGIN = (39.5, -71.5)
_TILT = np.radians(29)

Corner = tuple[int, int]  # avenue and street, from 0


@dataclass(frozen=True)
class City:
    """A grid of so many avenues and streets, with its south-west corner at `origin`."""

    avenues: int = 14
    streets: int = 112
    origin: tuple[float, float] = _ORIGIN
    gaps_m: tuple[float, float] = (AVENUE_GAP_M, STREET_GAP_M)
    seed: int = 0

    def degrees(self, points: Floats) -> tuple[Floats, Floats]:
        """The latitudes and longitudes of rows of (avenue, street), which need not be whole."""
        across, along = (points * self.gaps_m).T
        east = across * np.cos(_TILT) + along * np.sin(_TILT)
        north = along * np.cos(_TILT) - across * np.sin(_TILT)
        lat, lon = self.origin
        return lat + north / METRES_PER_DEGREE, lon + east / METRES_PER_DEGREE / np.cos(
            np.radians(lat)
        )

    def in_park(self, avenue: Floats, street: Floats) -> Flags:
        """Whether points lie within the park."""
        across, along = avenue / (self.avenues - 1), street / (self.streets - 1)
        return (across > 0.35) & (across < 0.6) & (along > 0.6) & (along < 0.82)

    def fast_roads(self) -> list[str]:
        """The names of the roads on which traffic is quick. The street file does not tell them."""
        avenues = (0, 3, 10, self.avenues - 1)
        return [
            *(
                f"{_ordinal(each + 1)} Avenue"
                for each in dict.fromkeys(avenues)
                if each < self.avenues
            ),
            *(f"{_ordinal(each + 1)} Street" for each in range(14, self.streets, 28)),
        ]

    def tables(self) -> tuple[pl.DataFrame, pl.DataFrame]:
        """The nodes and the edges, as a street file would have them."""
        random = np.random.default_rng(self.seed)
        corners = np.indices((self.avenues, self.streets)).reshape(2, -1).T.astype(float)
        # No two blocks are quite alike, or thousands of paths would tie.
        lat, lon = self.degrees(corners + random.normal(0, 4, corners.shape) / self.gaps_m)
        nodes = pl.DataFrame({"node_id": np.arange(len(corners)), "lat": lat, "lon": lon})
        nodes = nodes.filter(~self.in_park(*corners.T))
        rows = [
            (start[0] * self.streets + start[1], end[0] * self.streets + end[1], name)
            for name, way, two_way in self._ways()
            for step in pairwise(way)
            # A few blocks of the side streets are built over.
            if two_way or "Street" not in name or random.random() > 0.03
            for start, end in (step, step[::-1])[: 1 + two_way]
        ]
        edges = pl.DataFrame(rows, ["from_node", "to_node", "name"], orient="row")
        xy_m = to_metres(lat, lon)
        length_m = np.linalg.norm(xy_m[edges["from_node"]] - xy_m[edges["to_node"]], axis=1)
        kept = pl.col("from_node", "to_node").is_in(nodes["node_id"].implode())
        return nodes, edges.with_columns(length_m=length_m.round(3)).filter(pl.all_horizontal(kept))

    def _ways(self) -> list[tuple[str, list[Corner], bool]]:
        ways = []
        for avenue in range(self.avenues):
            way = [(avenue, street) for street in range(self.streets)]
            two_way = avenue in (0, self.avenues - 1)
            ways.append((f"{_ordinal(avenue + 1)} Avenue", way[:: 1 - 2 * (avenue % 2)], two_way))
        for street in range(self.streets):
            way = [(avenue, street) for avenue in range(self.avenues)]
            two_way = street % 14 == 0 or street == self.streets - 1
            ways.append((f"{_ordinal(street + 1)} Street", way[:: 1 - 2 * (street % 2)], two_way))
        rise = max(self.streets // self.avenues - 1, 1)
        diagonal = [(self.avenues - 1 - step, step * rise) for step in range(self.avenues)]
        return [
            *ways,
            ("Long Diagonal", [each for each in diagonal if each[1] < self.streets][::-1], False),
        ]


def corner_name(avenue: int, street: int) -> str:
    """What an intersection is called."""
    return f"{_ordinal(avenue + 1)} Avenue & {_ordinal(street + 1)} Street"


def _ordinal(number: int) -> str:
    ending = (
        "th" if 11 <= number % 100 <= 13 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    )
    return f"{number}{ending}"
