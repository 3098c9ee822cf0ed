"""What the OpenStreetMap tags of a street, or columns named after them, mean for a taxi."""

import polars as pl

from taxi_aim.resources import read_schema

_METRES_A_SECOND = {"kph": 1 / 3.6, "mph": 0.44704, "mps": 1.0}
NAME_SEPARATOR = " / "


def _values(tag: str) -> pl.Expr:
    """The values of a tag: OSMnx writes those of a merged edge as ``['a', 'b']``."""
    return pl.col(tag).str.to_lowercase().str.extract_all(r"-?[\w.]+")


def is_ordinary(*, by_name: bool) -> pl.Expr:
    """Whether a trip can begin on an edge: it is no bridge, tunnel or motorway."""
    words = read_schema("reading/street_words")
    if by_name:
        return ~pl.col("name").str.contains(words["motorway_names"]).fill_null(value=False)
    has_street = _values("highway").list.eval(~pl.element().is_in(words["motorways"])).list.any()
    level = (
        _values(tag).list.eval(pl.element().is_in([*words["level"], "nan"])).list.any()
        for tag in ("bridge", "tunnel")
    )
    return pl.all_horizontal(test.fill_null(value=True) for test in (has_street, *level))


def direction(edges: pl.DataFrame, unset: str) -> pl.Expr:
    """``forward``, ``backward`` or ``both`` for each edge; null where ``oneway`` is not known."""
    spellings = read_schema("reading/street_words")["oneway"]
    meaning = {value: name for name, values in spellings.items() for value in values}
    used = set(edges["oneway"].drop_nulls().str.to_lowercase().unique())
    if "b" in used:  # Geofabrik's shapefiles: Both, From-to and To-from
        meaning["t"] = "backward"
    elif "t" in used:  # R's and PostgreSQL's booleans
        meaning["f"] = "both"
    implied = pl.col("junction").str.contains("roundabout|circular") | (
        pl.col("highway") == "motorway"
    )
    stated = _values("oneway").list.eval(pl.element().replace_strict(meaning, default=None))
    return (
        pl.when(pl.col("oneway").is_not_null())
        .then(stated.list.max())  # of a merged edge, the one-way part decides
        .when(implied)
        .then(pl.lit("forward"))
        .otherwise(pl.lit(unset))
    )


def directed(edges: pl.DataFrame) -> pl.DataFrame:
    """One row for each direction in which an edge with a ``direction`` can be driven."""
    swap = {"source": "target", "target": "source"}
    both = edges.filter(direction="both").filter(pl.col("source") != pl.col("target"))
    back = both.rename(swap)
    unlisted = back.join(both, on=["source", "target"], how="anti")
    # A table that lists its two-way streets in both directions may give each its own length.
    added = back
    if 2 * len(unlisted) < len(both):
        added = back.join(edges, on=["source", "target"], how="anti")
    parts = [
        edges.filter(pl.col("direction") != "backward"),
        edges.filter(direction="backward").rename(swap),
        added,
    ]
    columns = ("source", "target", "length_m", "travel_time_s", "name", "ordinary")
    return pl.concat([part.select(columns) for part in parts])


def speeds_mps(text: pl.Series, unit: str) -> pl.Series:
    """Speeds such as ``40``, ``25 mph`` or a list of them, in metres a second."""
    value = pl.col("text").str.replace(r"(\d),(\d)", "$1.$2").str.extract_all(r"\d+(?:\.\d+)?")
    mean = value.cast(pl.List(pl.Float64)).list.mean()
    factor = (
        pl.when(pl.col("text").str.contains("(?i)mph"))
        .then(_METRES_A_SECOND["mph"])
        .otherwise(_METRES_A_SECOND[unit])
    )
    return pl.DataFrame({"text": text}).select(pl.when(mean > 0).then(mean * factor)).to_series()


def street_names(text: pl.Series) -> pl.Series:
    """Names as people write them, from lists and from names such as ``East59thStreet``."""
    name = pl.col("name")
    listed = name.str.extract_all(r"""'[^']*'|"[^"]*\"""").list.eval(
        pl.element().str.slice(1).str.head(-1)
    )
    name = (
        pl.when(name.str.contains(r"""^\[['"].*\]$"""))
        .then(listed.list.sort().list.join(NAME_SEPARATOR))
        .otherwise(name)
    )
    if not text.str.contains(" ").any():
        name = (
            name.str.replace_all(r"([a-z.])([A-Z0-9(])", "$1 $2")
            .str.replace_all(r"([A-Z0-9])([A-Z][a-z])", "$1 $2")
            .str.replace_all(r"\b(Mc|Mac|La|De) ", "$1")
        )
    return pl.DataFrame({"name": text}).select(name.alias("name")).to_series()
