"""Downloads within a flow."""

from pathlib import Path

from tasks.registry import step
from taxi_aim.download.tlc import fetch_trips, fetch_zones
from taxi_aim.settings.download import DownloadSettings


@step("download {month}")
def download_month(file: Path, month: str, settings: DownloadSettings) -> bool:  # noqa: ARG001
    """Fetch a month of trips; false if it is recent and not published yet."""
    return fetch_trips(file, settings)


@step("download zones")
def download_zones(downloads: Path, settings: DownloadSettings) -> Path:
    """Fetch the taxi zones."""
    return fetch_zones(downloads, settings)
