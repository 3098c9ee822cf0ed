"""The part of a network that is analysed."""

import difflib
import re
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray

from taxi_aim.errors import InputError
from taxi_aim.formats.names import squash
from taxi_aim.streets.gis_file import ENDINGS
from taxi_aim.streets.network import Network
from taxi_aim.streets.polygons import Shapes, is_polygon_path, read_polygons
from taxi_aim.streets.reduce import largest_component
from taxi_aim.streets.zones import Zones


def select_region(network: Network, region: str, zones: Zones | None) -> NDArray[np.bool_]:
    """Mark the nodes of the largest strongly connected part of the network inside a region.

    Args:
        network: The whole network.
        region: A file of polygons, ``west,south,east,north`` in degrees, or names of boroughs
            and zones with commas between them.
        zones: The zones to which names refer.

    """
    import shapely

    lon, lat = network.nodes["lon"].to_numpy(), network.nodes["lat"].to_numpy()
    inside = np.zeros(len(lon), dtype=bool)
    for shape in region_shapes(region, zones):
        inside |= shapely.intersects_xy(shape, lon, lat)
    within = pl.lit(pl.Series(inside))
    edges = network.edges.filter(within.gather("source") & within.gather("target"))
    selected = largest_component(edges, len(inside))
    if selected.sum() < 2:
        extent = f"{lon.min():.3f},{lat.min():.3f},{lon.max():.3f},{lat.max():.3f}"
        raise InputError(
            f"The region {region!r} holds no connected streets. The network lies within {extent} "
            "(west,south,east,north): choose a region there."
        )
    return selected


def region_shapes(region: str, zones: Zones | None) -> Shapes:
    """Return the polygons that a region stands for."""
    import shapely

    if Path(region).suffix.lower() in ENDINGS or is_polygon_path(Path(region)):
        return read_polygons(Path(region))[0]
    if re.fullmatch(r"[-−+\d.,;\s()\[\]]*\d[-−+\d.,;\s()\[\]]*", region):
        box = [float(n) for n in re.findall(r"-?\d+\.?\d*", region.replace("−", "-"))]
        if len(box) != 4 or box[0] >= box[2] or box[1] >= box[3]:
            raise InputError(
                f"The region {region!r} is not a bounding box. Give west,south,east,north in "
                "degrees, as in -74.02,40.70,-73.93,40.80."
            )
        return np.array([shapely.box(*box)], dtype=object)
    if zones is None:
        raise InputError(
            f"The region {region!r} is no file and no bounding box (west,south,east,north). "
            "To choose a borough or zones by name, give --zones too."
        )
    return zones.shapes[_named(region, zones)]


def _named(region: str, zones: Zones) -> list[int]:
    places: dict[str, list[int]] = {}
    for labels in (zones.boroughs, zones.names):
        for at, label in enumerate(labels):
            places.setdefault(squash(label or ""), []).append(at)
    places.pop("", None)
    names = [region] if squash(region) in places else re.split("[,;]", region.strip(" ,;"))
    for name in names:
        if squash(name) not in places:
            known = sorted(set(filter(None, (*zones.boroughs, *zones.names))))
            close = difflib.get_close_matches(name.strip().title(), known, cutoff=0.5) or known[:5]
            advice = f"Try one of: {', '.join(close)}." if close else "Give a polygon file instead."
            raise InputError(f"The zones have no borough or zone named {name.strip()!r}. {advice}")
    return sorted({at for name in names for at in places[squash(name)]})
