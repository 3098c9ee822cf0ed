"""The monthly trip files and the taxi zones of New York's Taxi and Limousine Commission."""

import logging
import re
from datetime import date
from pathlib import Path
from typing import Literal

from taxi_aim.errors import InputError
from taxi_aim.settings.download import DownloadSettings

Service = Literal["yellow", "green"]

_log = logging.getLogger(__name__)


def month_range(first: str, last: str) -> list[str]:
    """The months from one to another, inclusive, as ``2019-01``; none lies after the present."""
    start, stop = _ordinal(first), _ordinal(last)
    if start > stop:
        raise InputError(f"The months {first} to {last} end before they begin.")
    stop = min(stop, max(start, _ordinal(f"{date.today():%Y-%m}")))
    return [f"{each // 12}-{each % 12 + 1:02}" for each in range(start, stop + 1)]


def trip_file(downloads: Path, service: Service, month: str) -> Path:
    """Where a month is kept, under TLC's name for it."""
    return downloads / "trips" / f"{service}_tripdata_{month}.parquet"


def fetch_trips(file: Path, settings: DownloadSettings) -> bool:
    """Download the month that `trip_file` named; false if TLC has not published it."""
    from taxi_aim.download.transfer import NotThereError, fetch_file

    try:
        fetch_file(f"{settings.tlc_url.rstrip('/')}/trip-data/{file.name}", file, b"PAR1", settings)
    except NotThereError:
        _log.info("%s is not published; TLC runs about two months behind", file.name)
        return False
    _log.info("%s: %.1f MB", file.name, file.stat().st_size / 1e6)
    return True


def fetch_zones(downloads: Path, settings: DownloadSettings) -> Path:
    """Download the zipped shapefile of the taxi zones."""
    from taxi_aim.download.transfer import fetch_file

    file = downloads / "taxi_zones.zip"
    fetch_file(f"{settings.tlc_url.rstrip('/')}/misc/{file.name}", file, b"PK", settings)
    return file


def _ordinal(month: str) -> int:
    match = re.fullmatch(r"(20\d\d)-(0?[1-9]|1[0-2])", month.strip())
    if not match:
        raise InputError(f"{month!r} is not a month such as 2019-01.")
    return int(match[1]) * 12 + int(match[2]) - 1
