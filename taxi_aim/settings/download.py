"""Where downloads come from, and how hard they are tried."""

from pydantic import Field

from taxi_aim.settings.section import Section


class DownloadSettings(Section):
    """The services that `taxi-aim download` and the backfill ask."""

    tlc_url: str = "https://d37ci6vzurychx.cloudfront.net"
    """The host of TLC's `trip-data/` and `misc/` folders."""
    nominatim_url: str = "https://nominatim.openstreetmap.org/search"
    """The Nominatim search that finds a place by its name."""
    overpass_url: str = "https://overpass-api.de/api/interpreter"
    """The Overpass interpreter that returns the place's streets."""
    attempts: int = Field(default=6, ge=1)
    """How often a request is made before it is given up."""
    first_wait_s: float = Field(default=2, ge=0)
    """The wait before the second attempt. It doubles with each further one. A service that
    asks for a longer wait gets it."""
