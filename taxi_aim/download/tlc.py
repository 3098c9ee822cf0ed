"""The monthly trip files and the taxi zones of New York's Taxi and Limousine Commission."""

import logging
import re
from collections.abc import Iterable
from datetime import date
from pathlib import Path

from taxi_aim.download import Service
from taxi_aim.errors import DownloadError, InputError
from taxi_aim.settings.download import DownloadSettings

_FIRST_MONTH = {"yellow": "2009-01", "green": "2014-01", "fhv": "2015-01", "fhvhv": "2019-02"}
_FIRST_FHV_DROPOFFS = "2017-06"
# TLC aims at a delay of two months, and has taken four.
_LONGEST_DELAY_MONTHS = 6
_INFIX = "_tripdata_"

_log = logging.getLogger(__name__)


def month_range(first: str, last: str) -> list[str]:
    """The months from one to another, inclusive, as ``2019-01``; none lies after the present."""
    start, stop = _ordinal(first), _ordinal(last)
    if start > stop:
        raise InputError(f"The months {first} to {last} end before they begin.")
    stop = min(stop, max(start, _this_month()))
    return [f"{each // 12}-{each % 12 + 1:02}" for each in range(start, stop + 1)]


def trip_file(downloads: Path, service: Service, month: str) -> Path:
    """Where a month is kept, under TLC's name for it."""
    return downloads / "trips" / f"{service}{_INFIX}{month}.parquet"


def trip_files(downloads: Path, service: Service, months: Iterable[str]) -> dict[str, Path]:
    """The file of each month, in the order in which to fetch them.

    Recent months come last, and the newest of them first: once a month is there, an earlier one
    that is missing is known to be a gap.
    """
    rising = sorted(months)
    if service == "fhv" and rising and rising[0] < _FIRST_FHV_DROPOFFS:
        raise InputError(
            f"TLC's fhv files begin with {_FIRST_MONTH['fhv']}, but say where a trip ends only from"
            f" {_FIRST_FHV_DROPOFFS} on. Earlier trips cannot be routed, so start with that month."
        )
    ordered = [each for each in rising if not _is_recent(each)]
    ordered += filter(_is_recent, reversed(rising))
    return {month: trip_file(downloads, service, month) for month in ordered}


def fetch_trips(file: Path, settings: DownloadSettings) -> bool:
    """Download the month that `trip_file` named; false if TLC has not published it yet.

    A missing month that ought to be there is an error.
    """
    from taxi_aim.download.service import NotThereError

    try:
        _fetch("trip-data", file, b"PAR1", settings)
    except NotThereError as error:
        _require_pending(file, error)
        _log.info("%s is not published yet; TLC runs about two months behind", file.name)
        return False
    _log.info("%s: %.1f MB", file.name, file.stat().st_size / 1e6)
    return True


def fetch_zones(downloads: Path, settings: DownloadSettings) -> Path:
    """Download the zipped shapefile of the taxi zones."""
    file = downloads / "taxi_zones.zip"
    _fetch("misc", file, b"PK", settings)
    return file


def _fetch(folder: str, file: Path, magic: bytes, settings: DownloadSettings) -> None:
    from taxi_aim.download.service import WebService
    from taxi_aim.download.transfer import fetch_file

    host = WebService(
        "download.tlc_url", later="Run the command again later: it goes on from where it stopped."
    )
    fetch_file(host, f"{settings.tlc_url.rstrip('/')}/{folder}/{file.name}", file, magic, settings)


def _require_pending(file: Path, missing: DownloadError) -> None:
    """Raise an error unless TLC's delay explains why a file is missing."""
    service, _, month = file.stem.partition(_INFIX)
    if month < (first := _FIRST_MONTH[service]):
        raise InputError(
            f"TLC has no {service} file for {month}: they begin with {first}. Start there."
        )
    fetched = file.parent.glob(f"{service}{_INFIX}????-??.parquet")
    if not _is_recent(month) or any(other.name > file.name for other in fetched):
        raise DownloadError(
            f"TLC ought to have published the {service} trips of {month}, but {missing} If TLC"
            " has not moved its files, leave that month out. What was fetched is kept."
        )


def _is_recent(month: str) -> bool:
    return _this_month() - _ordinal(month) <= _LONGEST_DELAY_MONTHS


def _this_month() -> int:
    return _ordinal(f"{date.today():%Y-%m}")


def _ordinal(month: str) -> int:
    match = re.fullmatch(r"(20\d\d)-(0?[1-9]|1[0-2])", month.strip())
    if not match:
        raise InputError(f"{month!r} is not a month such as 2019-01.")
    return int(match[1]) * 12 + int(match[2]) - 1
