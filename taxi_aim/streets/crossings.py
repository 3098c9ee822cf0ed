"""The nodes through which a taxi cannot simply drive: barriers, and streets at different levels."""

from collections.abc import Collection
from dataclasses import replace

import polars as pl

from taxi_aim.resources import read_schema
from taxi_aim.streets.account import Account
from taxi_aim.streets.junctions import Junctions

_ENDS = ("source", "target")


def without_barriers(
    edges: pl.DataFrame, barriers: Collection[str] | Collection[int], account: Account
) -> pl.DataFrame:
    """Drop the edges that touch a barrier. One at the end of a dead end stops nobody, and stays."""
    sides = pl.concat(edges.select(node=one, other=two) for one, two in (_ENDS, _ENDS[::-1]))
    at_barriers = sides.filter(pl.col("node").is_in(list(barriers))).unique()
    between = at_barriers.filter(pl.col("node").is_duplicated())["node"].unique()
    account.dropped["barriers, with the pieces of street that touch them"] = len(between)
    return edges.remove(pl.any_horizontal(pl.col(*_ENDS).is_in(between.implode())))


def by_level(junctions: Junctions, account: Account) -> Junctions:
    """Give each level of a flyover a node of its own, such as ``12:Q`` beside ``12``.

    Many city maps cut their lines wherever they cross, and give each end a level. A level with
    only one street at a node is taken to join the others there.
    """
    table, ends = junctions.table, junctions.ends
    columns = next(iter(table.find_all(read_schema("reading/street_words")["levels"])), None)
    if columns is None:
        return junctions
    # The levels are those of a whole line's ends, and say nothing of where it was cut.
    is_tip = (ends["row"].is_first_distinct(), ends["row"].is_last_distinct())
    sides = pl.concat(
        ends.select(id=one, other=two, level=pl.when(tip).then(table.frame[column]))
        for (one, two), column, tip in zip((_ENDS, _ENDS[::-1]), columns, is_tip, strict=True)
    )
    further = (
        sides.drop_nulls()
        .group_by("id", "level")
        .agg(streets=pl.col("other").n_unique())
        .filter(pl.col("streets") >= 2)
        .sort("streets", "level", descending=[True, False])
        .filter(~pl.col("id").is_first_distinct())
        .select("id", "level", own=pl.format("{}:{}", "id", "level"))
    )
    if further.is_empty():
        return junctions
    account.notes.append(
        f"By {columns[0]!r} and {columns[1]!r}, streets cross at different levels at "
        f"{further['id'].n_unique():,} nodes. They are not joined there."
    )
    joined = sides.join(further, on=["id", "level"], how="left", maintain_order="left")
    ids = joined["own"].fill_null(joined["id"])
    added = junctions.nodes.join(further, on="id").with_columns(id="own")
    return replace(
        junctions,
        ends=ends.with_columns(source=ids[: len(ends)], target=ids[len(ends) :]),
        nodes=pl.concat([junctions.nodes, added.select(junctions.nodes.columns)]),
    )
