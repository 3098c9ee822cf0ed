"""What the OpenStreetMap tags of a street, or columns named after them, mean for a taxi."""

import polars as pl

from taxi_aim.resources import read_schema
from taxi_aim.streets.shapes import reversed_edges
from taxi_aim.streets.spelling import NAME_SEPARATOR

_METRES_A_SECOND = {"kph": 1 / 3.6, "mph": 0.44704, "mps": 1.0}
EDGE_COLUMNS = {
    "source": pl.String,
    "target": pl.String,
    "length_m": pl.Float64,
    "travel_time_s": pl.Float64,
    "name": pl.String,
    "ordinary": pl.Boolean,
    "road_class": pl.String,
    "source_id": pl.String,
    "geometry": pl.Binary,
}


def _values(tag: str) -> pl.Expr:
    """Split a tag into its values. OSMnx writes those of a merged edge as ``['a', 'b']``."""
    return pl.col(tag).str.to_lowercase().str.extract_all(r"-?[\w.]+")


def is_ordinary(*, by_name: bool) -> pl.Expr:
    """Tell whether an edge is no bridge, tunnel or motorway, so that trips can begin on it."""
    words = read_schema("reading/street_words")
    if by_name:
        return ~pl.col("name").str.contains(words["motorway_names"]).fill_null(value=False)
    has_street = _values("highway").list.eval(~pl.element().is_in(words["motorways"])).list.any()
    level = (
        _values(tag).list.eval(pl.element().is_in([*words["level"], "nan"])).list.any()
        for tag in ("bridge", "tunnel")
    )
    return pl.all_horizontal(test.fill_null(value=True) for test in (has_street, *level))


def directed(edges: pl.DataFrame) -> pl.DataFrame:
    """Return one row for each direction in which an edge with a ``direction`` can be driven.

    Against its row, an edge takes its ``time_back_s``, where it has one.
    """

    def turned(part: pl.DataFrame) -> pl.DataFrame:
        back_s = pl.coalesce(pl.col("^time_back_s$"), "travel_time_s")
        return reversed_edges(part).with_columns(travel_time_s=back_s)

    both = edges.filter(direction="both").filter(pl.col("source") != pl.col("target"))
    back = turned(both)
    unlisted = back.join(both, on=["source", "target"], how="anti")
    # If most two-way streets are listed in both directions already, only the missing directions are
    # added. The listed ones keep their own lengths.
    added = back
    if 2 * len(unlisted) < len(both):
        added = back.join(edges, on=["source", "target"], how="anti")
    parts = [
        edges.filter(pl.col("direction") != "backward"),
        turned(edges.filter(direction="backward")),
        added,
    ]
    return pl.concat([part.select(*EDGE_COLUMNS) for part in parts])


def speeds_mps(text: pl.Series, unit: str) -> pl.Series:
    """Convert speeds such as ``40``, ``25 mph`` or a list of them to metres a second."""
    value = (
        pl.col("text").str.replace(r"(\d),(\d)", "$1.$2").str.extract_all(r"[0-9]+(?:\.[0-9]+)?")
    )
    mean = value.cast(pl.List(pl.Float64)).list.mean()
    factor = (
        pl.when(pl.col("text").str.contains("(?i)mph"))
        .then(_METRES_A_SECOND["mph"])
        .when(pl.col("text").str.contains("(?i)km/?h|kph"))
        .then(_METRES_A_SECOND["kph"])
        .otherwise(_METRES_A_SECOND[unit])
    )
    return pl.DataFrame({"text": text}).select(pl.when(mean > 0).then(mean * factor)).to_series()


def street_names(text: pl.Series) -> pl.Series:
    """Join lists of names, and put the spaces back into names such as ``East59thStreet``."""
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


def road_classes(text: pl.Series) -> pl.Series:
    """Return one class for each edge. Of a merged edge's classes, the most important is taken."""
    ranked = read_schema("reading/street_rules")["classes"]["drivable"]
    rank = pl.element().replace_strict(ranked, range(len(ranked)), default=len(ranked))
    return _items(text).list.eval(pl.element().sort_by(rank, pl.element())).list.first()


def source_ids(text: pl.Series) -> pl.Series:
    """Return each edge's id. The ids of a merged edge are sorted, and joined by semicolons."""
    in_order = pl.element().sort_by(pl.element().str.len_chars(), pl.element())
    ids = _items(plain_ids(text)).list.unique().list.eval(in_order)
    return ids.list.join(";").replace("", None)


def _items(text: pl.Series) -> pl.Series:
    """Split lists written as ``a;b``, as Python's ``['a', 'b']`` or as PostgreSQL's ``{a,b}``."""
    value = pl.col("text")
    bracketed = value.str.replace_all(r"np\.\w+\(([^)]*)\)", "$1").str.extract_all(
        r"""'[^']*'|"[^"]*"|[^\s,\[\]{}]+"""
    )
    listed = pl.when(value.str.contains(r"^[\[{].*[\]}]$")).then(bracketed)
    item = pl.element().str.strip_chars(" '\"")
    items = listed.otherwise(value.str.split(";")).list.eval(item.filter(~item.is_in(["", "nan"])))
    return pl.DataFrame({"text": text}).select(items).to_series()


def plain_ids(text: pl.Series) -> pl.Series:
    """Undo a spreadsheet's thousands marks, the `.0` that pandas adds, and R's `1e+05`."""
    number = text.str.extract(r"^([0-9](?:\.[0-9]+)?[eE]\+[01][0-9])$").cast(pl.Float64)
    exact = number.set(~((number % 1 == 0) & (number < 2**53)).fill_null(value=False), None)
    text = exact.cast(pl.Int64).cast(pl.String).fill_null(text)
    grouped = text.str.contains(r"^[1-9]\d{0,2}([ ,.'’]\d{3}){2,}$")
    whole = text.str.replace_all(r"\D", "").zip_with(grouped.fill_null(value=False), text)
    return whole.str.replace(r"^(-?\d+)[.,]0+$", "$1")
