"""The inputs of a run: those that it was given, joined with those that the workspace remembers."""

import logging
import os
from collections.abc import Callable, Sequence
from pathlib import Path

from taxi_aim.errors import InputError
from taxi_aim.settings.file import Settings, update_settings
from taxi_aim.settings.pipeline import InputSettings
from taxi_aim.streets.files import network_files
from taxi_aim.streets.polygons import is_polygon_path, polygon_files
from taxi_aim.trips.discover import find_trip_files
from taxi_aim.workspace.fingerprint import fingerprint_files
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.state import State

DEMO_FOLDER = "synthetic-demo"

_log = logging.getLogger(__name__)


def absolute(path: str | Path) -> Path:
    """A path or glob from the root, with links resolved in its folders but not in its name."""
    whole = Path(os.path.abspath(Path(path).expanduser()))  # noqa: PTH100 - also removes ".."
    return whole.resolve() if whole.is_dir() else whole.parent.resolve() / whole.name


def is_synthetic(name: str | None) -> bool:
    """Whether a remembered path is part of the demo."""
    return name is not None and name.startswith(f"{DEMO_FOLDER}/")


def join_inputs(
    workspace: Workspace, remembered: InputSettings, given: InputSettings, state: State
) -> InputSettings:
    """Trips add to the remembered ones; streets, zones and region replace them.

    An empty text unsets zones or region. Real streets put an end to the demo in a workspace,
    whose files then leave `state`, so that synthetic and real trips are never mixed.
    """

    def name(path: str | None) -> str | None:
        return workspace.name_of(absolute(path)) if path else path

    region = name(given.region) if is_polygon_path(Path(given.region or "")) else given.region
    chosen = {"streets": name(given.streets), "zones": name(given.zones), "region": region}
    new = [str(name(each)) for each in given.trips]
    # Until something is published, a corrected command stands for the mistaken one.
    old = [] if new and not state.in_use else list(remembered.trips)
    if is_synthetic(remembered.streets) and given.streets and not is_synthetic(chosen["streets"]):
        _log.info("Real streets were given: the demo's synthetic data leaves this workspace")
        old = [each for each in old if not is_synthetic(each)]
        state.sources = {key: each for key, each in state.sources.items() if not is_synthetic(key)}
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


def region_file(workspace: Workspace, region: str | None) -> Path | None:
    """The polygons that a region names, unless it is a bounding box or names of zones."""
    return path if region and is_polygon_path(path := workspace.path_of(region)) else None


def fingerprint_inputs(workspace: Workspace, settings: Settings, state: State) -> dict[str, str]:
    """The fingerprints of the inputs other than trips. A deleted file keeps its last one."""
    from taxi_aim.streets.zones import zone_files

    inputs, weights = settings.inputs, settings.zones.weights
    named: dict[str, tuple[str | None, Callable[[Path], Sequence[Path]]]] = {
        "streets": (inputs.streets, network_files),
        "zones": (inputs.zones, zone_files),
        "weights": (workspace.name_of(weights) if weights else None, _weight_files),
    }
    contents = {}
    if inputs.region in state.inputs or region_file(workspace, inputs.region):
        named["region"] = inputs.region, polygon_files
    elif inputs.region:
        contents["region"] = inputs.region
    known, state.inputs = state.inputs, {}
    for role, (name, files_of) in named.items():
        if name is not None:
            path = workspace.path_of(name)
            deleted = name in known and not path.exists()
            content = known[name] if deleted else fingerprint_files(files_of(path))
            contents[role] = state.inputs[name] = content
    return contents


def _weight_files(path: Path) -> list[Path]:
    return find_trip_files([str(path)])
