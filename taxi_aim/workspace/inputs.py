"""The inputs of a run: those that it was given, joined with those that the workspace remembers."""

import logging
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from taxi_aim.errors import InputError
from taxi_aim.settings.file import Settings, update_settings
from taxi_aim.settings.pipeline import InputSettings
from taxi_aim.store.fingerprint import fingerprint_files
from taxi_aim.store.job import Given
from taxi_aim.streets.files import network_files
from taxi_aim.streets.polygons import is_polygon_path, polygon_files
from taxi_aim.trips.discover import find_trip_files
from taxi_aim.workspace.folder import Workspace

DEMO_FOLDER = "synthetic-demo"

_log = logging.getLogger(__name__)


def absolute(path: str | Path) -> Path:
    """Make a path or glob absolute. Links are resolved in its folders, but not in its name."""
    whole = Path(os.path.abspath(Path(path).expanduser()))  # noqa: PTH100 - also removes ".."
    return whole.resolve() if whole.is_dir() else whole.parent.resolve() / whole.name


def is_synthetic(name: str | None) -> bool:
    """Tell whether a remembered path is part of the demo."""
    return name is not None and name.startswith(f"{DEMO_FOLDER}/")


def join_inputs(
    workspace: Workspace, remembered: InputSettings, given: InputSettings, *, published: bool
) -> InputSettings:
    """Add the given trips to the remembered ones, and replace the streets, zones and region.

    An empty text unsets zones or region. Real streets put an end to the demo in a workspace, so
    that synthetic and real trips are never mixed.
    """

    def name(path: str | None) -> str | None:
        return workspace.name_of(absolute(path)) if path else path

    region = name(given.region) if is_polygon_path(Path(given.region or "")) else given.region
    chosen = {"streets": name(given.streets), "zones": name(given.zones), "region": region}
    new = [str(name(path)) for path in given.trips]
    # Until something is published, new trips replace the remembered ones. The earlier command may
    # have been a mistake.
    old = [] if new and not published else list(remembered.trips)
    if is_synthetic(remembered.streets) and given.streets and not is_synthetic(chosen["streets"]):
        _log.info("Real streets were given: the demo's synthetic data leaves this workspace")
        old = [path for path in old if not is_synthetic(path)]
    changes = {key: value or None for key, value in chosen.items() if value is not None}
    inputs = remembered.model_copy(update={**changes, "trips": tuple(dict.fromkeys(old + new))})
    require_streets(workspace, inputs)
    return inputs


def require_streets(workspace: Workspace, inputs: InputSettings) -> None:
    """Refuse inputs without a street network."""
    if inputs.streets is None:
        raise InputError(
            f"The workspace {workspace.root} has no street network yet. Name trips and streets"
            " once: taxi-aim run TRIPS --streets PATH"
        )


def remember_inputs(workspace: Workspace, inputs: InputSettings) -> None:
    """Write the inputs to the settings file."""
    values = inputs.model_dump(mode="json", exclude={"settle_s"})
    update_settings(workspace.root, "inputs", values)


def find_inputs(
    workspace: Workspace, settings: Settings, known: Mapping[str, str]
) -> dict[str, Given]:
    """Return the inputs other than trips, by their roles in the stages' declarations.

    `known` has the fingerprints of the last run by name. A deleted file keeps its one.
    """
    inputs, weights = settings.inputs, settings.zones.weights
    named: dict[str, tuple[str | None, Callable[[Path], Sequence[Path]]]] = {
        "streets": (inputs.streets, network_files),
        "zones": (inputs.zones, polygon_files),
        "weights": (workspace.name_of(weights) if weights else None, _weight_files),
    }
    found = {}
    if region := inputs.region:
        if region in known or is_polygon_path(workspace.path_of(region)):
            named["region"] = region, polygon_files
        else:
            found["region"] = Given(region, region, region)  # a bounding box, or names of zones
    for role, (name, files_of) in named.items():
        if name is not None:
            path = workspace.path_of(name)
            gone = name in known and (not path.exists() or _is_empty_folder(path))
            content = known[name] if gone else fingerprint_files(files_of(path))
            found[role] = Given(name, path, content, gone)
    return found


def _is_empty_folder(path: Path) -> bool:
    return path.is_dir() and not any(file.is_file() for file in path.rglob("[!.]*"))


def _weight_files(path: Path) -> list[Path]:
    return find_trip_files([str(path)])
