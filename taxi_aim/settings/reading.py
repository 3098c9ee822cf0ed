"""The settings of the readers: trip files, streets, zones and the days that count."""

from pathlib import Path
from typing import Annotated, Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, Field, field_validator

from taxi_aim.formats.nearest import did_you_mean
from taxi_aim.settings.section import Section

TripField = Literal[
    "pickup_at",
    "pickup_date",
    "dropoff_at",
    "dropoff_date",
    "duration",
    "pickup_lat",
    "pickup_lon",
    "pickup_point",
    "dropoff_lat",
    "dropoff_lon",
    "dropoff_point",
    "polyline",
    "pickup_zone",
    "dropoff_zone",
    "distance",
    "vendor",
]
NodeField = Literal["id", "lat", "lon", "name"]
EdgeField = Literal[
    "source",
    "target",
    "length",
    "travel_time",
    "speed",
    "name",
    "oneway",
    "access",
    "allowed_uses",
    "highway",
    "bridge",
    "tunnel",
    "junction",
    "geometry",
    "source_id",
]
LengthUnit = Literal["mi", "km", "m", "ft"]
Direction = Literal["forward", "backward", "both", "closed"]


def _known_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except LookupError:
        raise ValueError(f"{name!r} is not an encoding such as cp1252") from None
    return name


Encoding = Annotated[str, AfterValidator(_known_encoding)]


class ReadingSettings(Section):
    """How trip files are read. The known layouts need none of these."""

    columns: dict[TripField, str | int] = Field(default_factory=dict)
    """Columns that are not recognised by name, as `pickup_at = "Begin"`, or by position from 1.
    An entry applies to the files that have such a column; `""` leaves a field unread."""

    date_order: Literal["auto", "month-first", "day-first"] = "auto"
    """How to read 01/02/2013 where the file's own dates do not settle it."""

    date_format: str | None = None
    """A `strptime` pattern such as `%Y%j %H%M`, for times in a form that is not recognised."""

    timezone: str | None = None
    """The time zone of the city, such as `Europe/Oslo`, which decides when the clocks change.
    Unset, it is that of the streets. A workspace from before that rule keeps `America/New_York`."""

    true_utc: bool = False
    """Take times as UTC and convert them to `timezone`. By default a `UTC` or `Z` after a time
    is ignored, because most exports append it to local time."""

    rounding: Literal["nearest", "down"] = "nearest"
    """How a file's times were rounded, if they all lie on quarter or whole hours. It decides
    whether the trips of 08:00 are spread around that time or after it."""

    encoding: Encoding | None = None
    """The code page of text files that are not Unicode. Unset, it is Windows-1252."""

    distance_unit: LengthUnit | None = None
    """The unit of a distance column whose name gives none. Unset, the straight lines between the
    trips' ends decide, and else the country."""

    duration_unit: Literal["ms", "s", "min", "h"] | None = None
    """The unit of a duration column whose name gives none. Unset, the values decide."""

    max_unpacked_gb: float = Field(default=200, gt=0)
    """The most that a compressed file may unpack to in the temporary folder."""

    @field_validator("timezone")
    @classmethod
    def _known_timezone(cls, name: str | None) -> str | None:
        if name is None:
            return None
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            guess = did_you_mean(name, available_timezones())
            raise ValueError(
                f"{name!r} is not a time zone such as America/New_York.{guess}"
            ) from None
        return name


class StreetSettings(Section):
    """How the street network is read."""

    node_columns: dict[NodeField, str | int] = Field(default_factory=dict)
    """Columns of the nodes table that are not recognised, by name or by position from 1."""

    edge_columns: dict[EdgeField, str | int] = Field(default_factory=dict)
    """Columns of the edges table that are not recognised, by name or by position from 1;
    `""` leaves a field unread."""

    length_unit: LengthUnit | None = None
    """The unit of the edges' lengths. Unset, it follows from the distances between the nodes."""

    speed_unit: Literal["kph", "mph", "mps"] | None = None
    """The unit of the edges' speeds. Unset, it is the one that the column or a GMNS `config.csv`
    names; else miles an hour beside lengths in miles or feet, and otherwise km/h."""

    oneway_codes: dict[str, Direction] = Field(default_factory=dict)
    """What the values in the column of directions mean, where they are not recognised, as in
    `{ 2 = "backward", X = "closed" }`. The others are `forward` and `both`."""

    also_drivable: tuple[str, ...] = ()
    """Classes of street that are kept besides the public streets, such as `["service"]`."""

    ignore_columns: tuple[str, ...] = ()
    """Columns of the edges that are not read, although they look like a direction or an access
    rule."""

    layer: str | None = None
    """The layer of lines to read, in a GIS file that has several."""

    two_way: bool = False
    """Take each edge that has no `oneway` value as two-way, but for roundabouts and motorways."""

    encoding: Encoding | None = None
    """The code page of tables that are not Unicode. Unset, it is Windows-1252."""

    crs: str | None = None
    """The projection of coordinates and shapes that are not in degrees, such as `EPSG:2263`."""


class ZoneSettings(Section):
    """How the ends of trips that have only zones are placed."""

    id_column: str | None = None
    """The attribute of the zones by which the trips refer to them, if it is not recognised."""

    weights: Path | None = None
    """Trips with coordinates (a file or a folder) whose pickups and drop-offs weight the nodes
    of each zone. Unset, all nodes of a zone are equally likely."""

    min_covered_share: float = Field(default=0.5, ge=0, le=1)
    """A zone takes trips only if this share of its area is within 300 m of a node (half as
    much if it has ten nodes), so that the foot of a bridge does not get a whole neighbourhood's."""


class CoverageSettings(Section):
    """Which days are left out of the signals."""

    keep_biased_days: bool = False
    """Keep the days on which a vendor is missing or the records are inflated."""

    missing_vendor_ratio: float = Field(default=0.35, ge=0, lt=1)
    """A vendor is missing when its trips, relative to the others', fall below this fraction of
    what is usual in the surrounding weeks."""

    inflated_ratio: float = Field(default=1.3, gt=1)
    """A day is inflated when it has this many times the trips of the same weekday in the
    surrounding weeks."""

    stray_ratio: float = Field(default=0.01, ge=0, lt=1)
    """Days outside the recorded periods hold only stray timestamps when they have less than this
    fraction of the trips of a recorded day."""
