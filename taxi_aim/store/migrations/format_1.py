"""How format 1 named its outputs. Its folders say nothing of what they were made from."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from taxi_aim.errors import InputError
from taxi_aim.settings import load_settings
from taxi_aim.store.fingerprint import fingerprint
from taxi_aim.store.folder import Store

# Its keys had only the settings that differed from these defaults.
_DEFAULTS: dict[str, dict[str, object]] = {
    "streets": {
        "node_columns": {},
        "edge_columns": {},
        "length_unit": None,
        "two_way": False,
        "encoding": None,
        "crs": None,
    },
    "reading": {
        "columns": {},
        "date_order": "auto",
        "date_format": None,
        "timezone": "America/New_York",
        "true_utc": False,
        "encoding": None,
        "distance_unit": None,
        "duration_unit": None,
    },
    "cleaning": {
        "snap_radius_m": 200,
        "min_duration_s": 1,
        "max_duration_s": 10_800,
        "max_speed_kmh": 150,
        "earliest": "2000-01-01",
        "latest": "2069-12-31",
        "repair_swapped": True,
    },
    "zones": {"min_covered_share": 0.5},
}
_MAX_UNPACKED_GB = 200


@dataclass(frozen=True)
class OldRun:
    """The settings and the fingerprints of the inputs, from which a run's folders follow."""

    store: Store
    settings: Mapping[str, Any]
    inputs: Mapping[str, str]

    def values(self, *sections: str) -> dict[str, object]:
        """Return the settings of some sections by their full names, defaults included."""
        return {
            f"{section}.{name}": self.settings[section][name]
            for section in sections
            for name in _DEFAULTS[section]
        }

    @cached_property
    def network(self) -> Path:
        """The folder of the network."""
        files = [self.inputs.get(role) for role in ("streets", "zones", "region")]
        return self._folder("network", files, self._chosen("streets"))

    @cached_property
    def parts(self) -> dict[str, str]:
        """The fingerprints of the network's parts."""
        return dict(read_summary(self.network)["fingerprints"])

    @cached_property
    def zone_nodes(self) -> Path | None:
        """The folder of the zones' nodes, if there are zones."""
        if "zones" not in self.inputs:
            return None
        reading, limit = self._chosen("reading"), self.settings["reading"]["max_unpacked_gb"]
        if limit != _MAX_UNPACKED_GB:
            reading["max_unpacked_gb"] = limit
        weights = (self.inputs["weights"], reading) if "weights" in self.inputs else None
        parts = self.parts["places"], self.parts["binary"], self.inputs["zones"]
        return self._folder("zones", parts, self._chosen("zones"), weights)

    @cached_property
    def tree_parts(self) -> list[str]:
        """The parts of the network that the trees depend on."""
        return [
            self.parts[name] for name in ("places", "length", self.settings["routing"]["weight"])
        ]

    @cached_property
    def trees(self) -> Path:
        """The folder of the shortest-path trees."""
        return self._folder("trees", *self.tree_parts)

    @cached_property
    def matrix_part(self) -> str:
        """The part of the network that the decompositions depend on."""
        return self.parts[f"region_{self.settings['spectral']['weighting']}"]

    def decomposition(self, method: str) -> Path:
        """Return the folder of a decomposition."""
        return self._folder("decomposition", self.matrix_part, method)

    def trips(self, content: str, *, needs_zones: bool) -> Path:
        """Return the folder of a file's snapped trips."""
        zones = [self.zone_nodes and self.zone_nodes.name] if needs_zones else None
        rules = self._chosen("reading"), self._chosen("cleaning")
        return self._folder("trips", content, self.parts["places"], rules, zones)

    def counts(self, trips: Path, *, timed_by_path: bool) -> Path:
        """Return the folder of the counts of some trips."""
        speed = self.settings["routing"]["estimated_speed_kmh"]
        # The default speed was hashed as 18, and the same speed from the settings file as 18.0.
        spellings = (
            [float(speed), int(speed) if speed == 18 else speed] if timed_by_path else [None]
        )
        folders = [self._folder("counts", trips.name, self.trees.name, s) for s in spellings]
        return next(filter(Path.exists, folders), folders[0])

    def _chosen(self, section: str) -> dict[str, object]:
        values = self.settings[section]
        return {
            key: values[key] for key, usual in _DEFAULTS[section].items() if values[key] != usual
        }

    def _folder(self, kind: str, *depends_on: object) -> Path:
        return self.store.root / kind / fingerprint(1, kind, *depends_on)


def old_runs(store: Store, state: Mapping[str, Any]) -> list[OldRun]:
    """Return the runs whose outputs may still be needed.

    These are the last one that published, and the one that the settings file describes. The two
    differ if the user has edited that file since, or if a run was killed while it published.
    """
    runs = [
        OldRun(store, json.loads(run["settings"]), json.loads(run["fingerprints"]))
        for run in state.get("runs", [])[-1:]
    ]
    with suppress(InputError):
        settings, known = load_settings(store.workspace), state.get("inputs", {})
        given, weights = settings.inputs, settings.zones.weights
        by_path = {
            store.workspace / Path(name).expanduser(): value for name, value in known.items()
        }
        found = {
            "streets": known.get(given.streets),
            "zones": known.get(given.zones),
            "region": known.get(given.region, given.region),
            "weights": by_path.get(weights) if weights else None,
        }
        inputs = {role: value for role, value in found.items() if value}
        values = settings.model_dump(mode="json")
        if values["routing"]["weight"] != "time":
            values["routing"]["weight"] = (
                "length"  # the default of format 1, and its only other weight
            )
        values["reading"]["timezone"] = (
            settings.reading.timezone or _DEFAULTS["reading"]["timezone"]
        )
        runs.append(OldRun(store, values, inputs))
    return [run for run in runs if run.network.exists()]


def read_summary(folder: Path) -> dict[str, Any]:
    """Read the summary of an output."""
    return dict(json.loads((folder / "summary.json").read_bytes()))
