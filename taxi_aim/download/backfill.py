"""What a backfill has to download."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from taxi_aim.download import Service
from taxi_aim.download.tlc import trip_files
from taxi_aim.settings.download import DownloadSettings
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.inputs import require_streets
from taxi_aim.workspace.state import State


class Lacking(NamedTuple):
    """The file of each month that is not counted yet, and whether the zones are needed too."""

    months: dict[str, Path]
    zones: bool
    settings: DownloadSettings


def find_lacking(workspace: Workspace, service: Service, months: Iterable[str]) -> Lacking:
    """Return what a workspace lacks. A month that is counted is not fetched again if deleted."""
    settings, sources = workspace.settings(), State.load(workspace).sources
    require_streets(workspace, settings.inputs)
    counted = {workspace.path_of(name) for name, source in sources.items() if source.counted}
    files = trip_files(workspace.downloads, service, months)
    lacking = {month: file for month, file in files.items() if file not in counted}
    return Lacking(lacking, not settings.inputs.zones, settings.download)
