"""The fields of a trip, and the columns that hold them."""

from taxi_aim.trips.table import Column

SIDES = ("pickup", "dropoff")

# The column of each field.
Mapping = dict[str, Column]
# The columns whose names have a side and a kind, each with its rank.
Candidates = dict[tuple[str | None, str], list[tuple[int, Column]]]


def has_coordinates(mapping: Mapping, side: str) -> bool:
    """Tell whether columns give the coordinates of one end."""
    in_one = not mapping.keys().isdisjoint({f"{side}_point", "polyline"})
    return in_one or {f"{side}_lat", f"{side}_lon"} <= mapping.keys()
