"""OpenStreetMap's turn restrictions, as pairs of edges."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import polars as pl

from taxi_aim.resources import read_schema
from taxi_aim.streets.access import vehicles
from taxi_aim.streets.network import TURN_COLUMNS

# With ``only``, the turn is the only one allowed from its edge. Otherwise it is banned.
RULE_COLUMNS = {"from_row": pl.Int64, "to_row": pl.Int64, "only": pl.Boolean}

Piece = tuple[int, int]  # two nodes that follow each other on a way, in the direction of driving


@dataclass(frozen=True)
class Relation:
    """A relation. Each member is a role, ``n`` for a node or ``w`` for a way, and an id."""

    tags: Mapping[str, str]
    members: Sequence[tuple[str, str, int]]

    def ids(self, role: str, kind: str) -> list[int]:
        """Return the ids of the members of one role and kind."""
        return [member[2] for member in self.members if member[:2] == (role, kind)]


def turn_rules(
    relations: Iterable[Relation],
    way_nodes: Mapping[int, Sequence[int]],
    first_pieces: Sequence[Piece],
    last_pieces: Sequence[Piece],
) -> tuple[pl.DataFrame, list[str]]:
    """Return rules between rows of edges, which begin and end with these pieces, and any notes."""
    leaving, arriving = defaultdict(list), defaultdict(list)
    for row, (first, last) in enumerate(zip(first_pieces, last_pieces, strict=True)):
        leaving[first].append(row)
        arriving[last].append(row)
    rows, unused = [], 0
    for relation in relations:
        rule = _rule_for_taxis(relation.tags)
        if rule == "at times" or (rule and relation.ids("via", "w")):
            unused += 1
        elif rule:
            rows += [
                (left, entered, rule == "only")
                for before, via, after in _movements(relation, way_nodes)
                for left, entered in product(arriving[before, via], leaving[via, after])
            ]
    note = (
        "Turn restrictions that hold only at certain times, or that involve more than one "
        f"intersection, are not used: {unused:,}."
    )
    return pl.DataFrame(rows, RULE_COLUMNS, orient="row"), [note] if unused else []


def banned_turns(rules: pl.DataFrame, edges: pl.DataFrame) -> pl.DataFrame:
    """List the turns that rules forbid among the edges that were kept.

    `edges` has ``edge_id``, ``source``, ``target``, and the ``row`` by which the rules know each.
    A rule on an edge that is not there is passed over. Else an ``only`` rule that points out of
    the map would close its street.
    """
    left = edges.select(from_row="row", from_edge="edge_id", via="target")
    entered = edges.select(to_row="row", to_edge="edge_id", via="source")
    known = rules.join(left, on="from_row").join(entered, on=["to_row", "via"])
    allowed = known.filter("only")
    others = (
        allowed.select("from_edge", "via")
        .join(entered, on="via")
        .join(allowed, on=list(TURN_COLUMNS), how="anti")
    )
    parts = (known.filter(~pl.col("only")), others)
    return pl.concat(part.select(*TURN_COLUMNS) for part in parts).unique().sort(*TURN_COLUMNS)


def _rule_for_taxis(tags: Mapping[str, str]) -> str | None:
    """Return ``no``, ``only`` or ``at times``; None if the relation does not bind a taxi."""
    keys = [*(f"restriction:{vehicle}" for vehicle in vehicles()), "restriction"]
    exempt = {each.strip() for each in tags.get("except", "").split(";")}
    if tags.get("type") not in keys or not exempt.isdisjoint(vehicles()):
        return None
    value = next((tags[key] for key in keys if key in tags), None)
    if value is None:
        return "at times" if any(f"{key}:conditional" in tags for key in keys) else None
    rule = value.partition("_")[0]
    if rule not in ("no", "only") or value.endswith("_on_red"):
        return None
    times = read_schema("reading/street_words")["restriction_times"]
    return "at times" if not tags.keys().isdisjoint(times) else rule


def _movements(
    relation: Relation, way_nodes: Mapping[int, Sequence[int]]
) -> list[tuple[int, int, int]]:
    """List the node before the junction, the junction, and the node after it."""

    def neighbours(role: str, via: int) -> list[int]:
        # A way must end at the junction. Of one that runs through it, either half could be meant.
        ways = (way_nodes.get(way, ()) for way in relation.ids(role, "w"))
        ends = (nodes[:2] for way in ways for nodes in (way, way[::-1]) if len(way) > 1)
        return [neighbour for end, neighbour in ends if end == via]

    return [
        (before, via, after)
        for via in relation.ids("via", "n")
        for before, after in product(neighbours("from", via), neighbours("to", via))
    ]
