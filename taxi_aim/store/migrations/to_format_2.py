"""From format 1 to format 2, in which every output has a recipe.

What is costly or cannot be made again gets a recipe and a second name: the network, the zones'
nodes, the trees, the decompositions, the trips and their counts. The files are hard links, so this
takes no space. The old names expire as usual after the next publication.

Checks, usable days and signals are left behind, and the next run makes them again. That also mends
the signals that format 1 left without traffic under a folder named like ``key=value``.
"""

import json
import shutil
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from taxi_aim.atomic import UNFINISHED, new_folder, write_json
from taxi_aim.store.fingerprint import fingerprint
from taxi_aim.store.folder import Store
from taxi_aim.store.migrations.format_1 import OldRun, old_runs, read_summary
from taxi_aim.store.recipe import Recipe

if TYPE_CHECKING:
    import polars as pl

_VERSIONS = ("content", "counted")
_NETWORK_FILES = ("streets", "zones", "region")

# An old folder, its recipe, and what changes the files of the new one.
_Adoption = tuple[Path, Recipe, Callable[[Path], None] | None]


def migrate(store: Store) -> None:
    """Give the outputs of format 1 their new names, and mark those as being in use."""
    state_file = store.workspace / "state.json"
    if not state_file.exists():
        return
    state = json.loads(state_file.read_bytes())
    versions = (source.get(key) for source in state["sources"].values() for key in _VERSIONS)
    contents = sorted({content for content in versions if content})
    for run in old_runs(store, state):
        for old, recipe, complete in _adoptions(run, contents):
            if old.exists():
                new = store.folder_of(recipe)
                _adopt(old, new, recipe, complete)
                state["in_use"].append(new.relative_to(store.workspace).as_posix())
    write_json(state_file, {**state, "in_use": sorted(set(state["in_use"]))})


def manifest(old: Mapping[str, Any]) -> dict[str, Any]:
    """Turn the manifest in a warehouse of format 1 into one of format 2, on the same folders."""
    batches = {Path(batch["trips"]).name: batch for batch in old["batches"]}
    outputs = {
        **{stage: {"": old[stage]} for stage in ("network", "trees", "coverage")},
        "decomposition": old["decompositions"],
        "signals": old["signals"],
        "placed-trips": {key: batch["trips"] for key, batch in batches.items()},
        "counts": {key: batch["counts"] for key, batch in batches.items()},
    }
    return {**old, "format": 2, "outputs": outputs, "files": batches}


def with_straight_shapes(edges: "pl.DataFrame", nodes: "pl.DataFrame") -> "pl.DataFrame":
    """Add the columns that format 1 did not keep: straight lines, and no classes or source ids."""
    import numpy as np
    import polars as pl
    import shapely

    places = nodes.select("node_id", "lon", "lat")
    ends = [
        edges.join(places, left_on=end, right_on="node_id", maintain_order="left")["lon", "lat"]
        for end in ("from_node", "to_node")
    ]
    lines = shapely.linestrings(np.stack([end.to_numpy() for end in ends], axis=1))
    geometry = pl.Series(shapely.to_wkb(lines, byte_order=1).tolist(), dtype=pl.Binary)
    unknown = pl.lit(None, pl.String)
    return edges.with_columns(geometry=geometry, road_class=unknown, source_id=unknown)


def _adoptions(run: OldRun, contents: list[str]) -> Iterator[_Adoption]:
    files: dict[str, str | None] = {role: run.inputs.get(role) for role in _NETWORK_FILES}
    yield run.network, Recipe("network", 1, files, run.values("streets")), _complete_network

    weight = {"routing.weight": run.settings["routing"]["weight"]}
    trees = Recipe("trees", 1, settings=weight, parts={"network": run.tree_parts})
    yield run.trees, trees, None

    spectral = run.settings["spectral"]
    weighting, matrix = (
        {"spectral.weighting": spectral["weighting"]},
        {"network": [run.matrix_part]},
    )
    for method in {"aim", *spectral["methods"]}:
        recipe = Recipe("decomposition", 1, {"method": method}, weighting, parts=matrix)
        yield run.decomposition(method), recipe, None

    if run.zone_nodes:
        settings = run.values("zones", "reading")
        recipe = Recipe("zone-nodes", 1, _zone_files(run), settings, parts=_places(run))
        yield run.zone_nodes, recipe, None
    for content in contents:
        yield from _file_adoptions(run, content, trees)


def _file_adoptions(run: OldRun, content: str, trees: Recipe) -> Iterator[_Adoption]:
    def add_places(folder: Path) -> None:
        import pyarrow.parquet as pq

        places = pq.ParquetFile(run.network / "nodes.parquet").read(["lat", "lon"])
        pq.write_table(places, folder / "places.parquet")

    for needs_zones in (False, True):
        if not (old := run.trips(content, needs_zones=needs_zones)).exists():
            continue
        trips = Recipe(
            "trips", 1, {"file": content}, run.values("reading", "cleaning"), {}, _places(run)
        )
        if needs_zones:
            trips.sources.update(_zone_files(run))
            trips.settings.update(run.values("zones"))
            trips.inputs["zone_nodes"] = run.zone_nodes.name if run.zone_nodes else None
        yield old, trips, add_places

        timed_by_path = bool(read_summary(old)["timed_by_path"])
        pace = {"cleaning.max_duration_s": run.settings["cleaning"]["max_duration_s"]}
        if timed_by_path:
            pace["routing.estimated_speed_kmh"] = run.settings["routing"]["estimated_speed_kmh"]
        inputs: dict[str, Any] = {"trips": trips.key, "trees": trees.key}
        counts = Recipe("counts", 1, {"file": content}, pace, inputs, _places(run))
        yield run.counts(old, timed_by_path=timed_by_path), counts, None


def _places(run: OldRun) -> dict[str, list[str]]:
    return {"network": [run.parts["places"]]}


def _zone_files(run: OldRun) -> dict[str, str | None]:
    return {role: run.inputs.get(role) for role in ("zones", "weights")}


def _complete_network(folder: Path) -> None:
    import polars as pl

    nodes, edges = (
        pl.read_parquet((folder / f"{n}.parquet").read_bytes()) for n in ("nodes", "edges")
    )
    summary = read_summary(folder)
    summary["fingerprints"]["region"] = fingerprint(nodes["in_region"].to_list())
    # These two are links, and must not be written through.
    for name in ("edges.parquet", "summary.json"):
        (folder / name).unlink()
    with_straight_shapes(edges, nodes).write_parquet(folder / "edges.parquet")
    (folder / "summary.json").write_text(json.dumps(summary, indent=1), encoding="utf-8")


def _adopt(old: Path, new: Path, recipe: Recipe, complete: Callable[[Path], None] | None) -> None:
    if new.exists():
        return
    with new_folder(new) as draft:
        unfinished = shutil.ignore_patterns(f"*{UNFINISHED}*")
        shutil.copytree(old, draft, ignore=unfinished, copy_function=_link, dirs_exist_ok=True)
        if complete:
            complete(draft)
        recipe.save(draft)


def _link(source: str, target: str) -> None:
    try:
        Path(target).hardlink_to(source)
    except OSError:  # a file system without hard links
        shutil.copyfile(source, target)
