"""Downloads within a flow."""

from pathlib import Path

from tasks.output import stage
from taxi_aim.download.tlc import fetch_trips, fetch_zones
from taxi_aim.settings.download import DownloadSettings


@stage("download {month}")
def download_month(file: Path, month: str, settings: DownloadSettings) -> bool:  # noqa: ARG001
    """Fetch a month of trips; false if it is not published."""
    return fetch_trips(file, settings)


@stage("download zones")
def download_zones(downloads: Path, settings: DownloadSettings) -> Path:
    """Fetch the taxi zones."""
    return fetch_zones(downloads, settings)
