import shutil
from collections import Counter

import geopandas as gpd
import numpy as np
import pytest
import shapely

from taxi_aim.errors import InputError
from taxi_aim.formats.zone_ids import zone_code
from taxi_aim.ingest.zone_weights import count_ends
from taxi_aim.routing.snap import build_grid
from taxi_aim.settings.reading import ReadingSettings, ZoneSettings
from taxi_aim.streets.polygons import polygon_files
from taxi_aim.streets.zones import ZoneNodes, Zones, name_nodes, read_zones, zone_nodes

HALF = ZoneSettings().min_covered_share
SEEDS = np.random.default_rng(0).integers(0, 2**64, 40_000, dtype=np.uint64)
CORNER = (-73.9805, 40.7495, -73.9785, 40.7515)  # nodes 0 (on a motorway), 1, 10 and 11
TOP = (-73.9805, 40.7585, -73.9795, 40.7595)  # node 90
FAR_SHORE = (-73.9715, 40.7585, -73.95, 40.78)  # node 99, and much that the network lacks


@pytest.fixture
def zones(boxes):
    return read_zones(
        boxes(
            ({"LocationID": 4, "zone": "Corner"}, CORNER),
            ({"LocationID": 4, "zone": "Corner"}, TOP),
            ({"LocationID": 7, "zone": "Far shore"}, FAR_SHORE),
        )
    )


def shares(nodes, zone, end="pickup"):
    drawn = nodes.draw(np.full(len(SEEDS), zone, np.int32), SEEDS, end=end)
    return {node: count / len(SEEDS) for node, count in Counter(drawn.tolist()).items()}


def test_ends_are_uniform_among_the_snappable_nodes_of_a_zone(grid, zones):
    nodes = zone_nodes(grid, zones, HALF)
    assert shares(nodes, 4) == pytest.approx(dict.fromkeys([1, 10, 11, 90], 0.25), abs=0.01)
    for unknown in (-5, 0, 5, 265, 2**31 - 1):
        assert shares(nodes, unknown) == {-1: 1}


def test_a_zone_that_the_network_barely_touches_takes_no_trips(grid, zones):
    assert shares(zone_nodes(grid, zones, HALF), 7) == {-1: 1}
    assert shares(zone_nodes(grid, zones, 0), 7) == {99: 1}


def test_a_draw_depends_on_the_seed_alone_and_the_ends_are_independent(grid, zones):
    nodes = zone_nodes(grid, zones, HALF)
    ids = np.full(len(SEEDS), 4, np.int32)
    pickups = nodes.draw(ids, SEEDS, end="pickup")
    assert pickups.dtype == np.int32
    assert (nodes.draw(ids, SEEDS[::-1], end="pickup")[::-1] == pickups).all()
    assert (nodes.draw(ids, SEEDS, end="dropoff") == pickups).mean() == pytest.approx(
        0.25, abs=0.01
    )


def test_large_zone_ids(grid, boxes):
    zones = read_zones(boxes(({"id": 2_000_000_000}, TOP)))
    nodes = zone_nodes(grid, zones, HALF)
    assert [shares(nodes, zone) for zone in (0, 2_000_000_000, 2_000_000_001)] == [
        {-1: 1},
        {90: 1},
        {-1: 1},
    ]


def test_known_trips_weight_each_end_and_are_saved(grid, zones, tmp_path):
    known = tmp_path / "known.csv"
    rows = ["40.751,-73.98,40.759,-73.98"] * 3 + ["40.751,-73.979,40.759,-73.98", "0,0,,"]
    known.write_text(
        "pickup_at,pu_lat,pu_lon,do_lat,do_lon\n"
        + "".join(f"2013-01-15 10:00,{row}\n" for row in rows)
    )
    snapping = build_grid(*(grid.nodes[key].to_numpy() for key in ("lat", "lon", "snappable")), 200)
    weighted = zone_nodes(grid, zones, HALF, count_ends(snapping, known, ReadingSettings()))
    weighted.save(tmp_path / "draws")
    loaded = ZoneNodes.load(tmp_path / "draws")
    assert shares(loaded, 4) == pytest.approx({10: 0.75, 11: 0.25}, abs=0.01)
    assert shares(loaded, 4, "dropoff") == {90: 1}
    assert shares(loaded, 4) == shares(weighted, 4) != shares(zone_nodes(grid, zones, HALF), 4)
    known.write_text("pickup_at,pu_zone,do_zone\n2013-01-15 10:00,4,4\n")
    with pytest.raises(InputError, match="gives no weights"):
        count_ends(snapping, known, ReadingSettings())


def test_stored_zones_come_back_as_they_were(zones, tmp_path):
    zones.save(tmp_path / "zones.parquet")
    loaded = Zones.load(tmp_path / "zones.parquet")
    assert (loaded.ids, loaded.names, loaded.boroughs) == ([4, 7], zones.names, [None, None])
    assert shapely.equals_exact(loaded.shapes, zones.shapes).all()


def test_nameless_nodes_take_the_name_of_their_zone(grid, zones, tables):
    names = name_nodes(grid, zones).nodes["name"]
    assert names[[11, 2, 99, 9]].to_list() == ["Corner", "Corner", "Far shore", None]
    named = tables("u,v,name\n1,2,Elm Street\n2,3,\n3,1,\n")
    assert name_nodes(named, zones).nodes["name"].to_list() == [
        "Elm Street",
        "Elm Street",
        "Corner",
    ]


def test_zones_in_any_projection_and_form(boxes, tmp_path):
    areas = gpd.read_file(boxes(({"LocationID": 4}, CORNER)))
    (folder := tmp_path / "it's [here]").mkdir()
    areas.to_crs(2263).to_file(folder / "zones.shp")
    areas.to_crs(32618).to_file(tmp_path / "utm.geojson")
    areas.to_csv(tmp_path / "wkt.csv")
    (tmp_path / "wide.json").write_text(areas.to_json(), encoding="utf-16")
    shutil.make_archive(tmp_path / "packed", "zip", tmp_path, folder.name)
    for name in (
        folder.name,
        folder / "zones.shp",
        "packed.zip",
        "utm.geojson",
        "wkt.csv",
        "wide.json",
    ):
        zones = read_zones(tmp_path / name)
        assert zones.ids == [4]
        assert zones.shapes[0].bounds == pytest.approx(CORNER, abs=1e-6)
    assert {file.suffix for file in polygon_files(folder)} >= {".shp", ".shx", ".dbf", ".prj"}
    (folder / "zones.prj").unlink()
    with pytest.raises(InputError, match="projection"):
        read_zones(folder)


def test_faulty_zones_are_refused(grid, boxes, tmp_path):
    with pytest.raises(InputError, match=r"does not give every zone an id.*id_column"):
        read_zones(boxes(({"colour": "red"}, CORNER)))
    with pytest.raises(InputError, match="covers none of the zones"):
        zone_nodes(
            grid, read_zones(boxes(({"id": 1}, (2, 48, 3, 49)))), ZoneSettings(), ReadingSettings()
        )
    for content in (
        "",
        '{"type": "Feat',
        "LocationID,Zone\n1,Corner\n",
        '{"type": "FeatureCollection", "features": []}',
    ):
        (tmp_path / "zones.json").write_text(content)
        with pytest.raises(InputError, match=r"zones\.json"):
            read_zones(tmp_path / "zones.json")


def test_both_forms_of_the_taxi_zones_agree(reference_data, taxi_zones):
    other = read_zones(reference_data / "zones" / "taxi_zones.geojson")
    assert taxi_zones.ids == other.ids == sorted(set(range(1, 264)) - {57, 104, 105})
    assert (taxi_zones.names, taxi_zones.boroughs) == (other.names, other.boroughs)
    assert shapely.area(taxi_zones.shapes) == pytest.approx(shapely.area(other.shapes), rel=0.01)


def test_manhattan_serves_its_own_zones_and_the_city_its_airport(manhattan, new_york, taxi_zones):
    served = zone_nodes(manhattan, taxi_zones, HALF).zone_ids
    own = {z for z, b in zip(taxi_zones.ids, taxi_zones.boroughs, strict=True) if b == "Manhattan"}
    assert set(served) == own - {103, 202}  # islands that its streets do not reach
    city = zone_nodes(new_york, taxi_zones, HALF).zone_ids
    assert 138 in city
    assert 132 not in city


@pytest.mark.parametrize(
    ("properties", "ids"),
    [
        ({"GEOID": "06075010100"}, [6075010100]),
        ({"OBJECTID": 3, "zone_id": "MN-17"}, ["MN-17"]),
        ({"name": "Corner"}, ["Corner"]),
        ({"id": 3, "zone": "Corner", "geoid10": "17031000100"}, [3]),
    ],
)
def test_trips_find_a_zone_by_any_long_id_or_name(grid, boxes, tmp_path, properties, ids):
    read_zones(boxes((properties, TOP))).save(tmp_path / "zones")
    zones = Zones.load(tmp_path / "zones")
    zone_nodes(grid, zones, HALF).save(tmp_path / "draws")
    nodes = ZoneNodes.load(tmp_path / "draws")
    texts = [value.upper() for value in properties.values() if isinstance(value, str)]
    codes = nodes.resolve(np.array([zone_code(text) for text in [*texts, "elsewhere"]]))
    assert zones.ids == ids
    assert nodes.draw(codes, SEEDS[: len(codes)], end="pickup").tolist() == [90] * len(texts) + [-1]


def test_a_setting_names_the_attribute_with_the_ids(boxes):
    assert read_zones(boxes(({"id": 3, "bezirk": 9}, TOP)), "Bezirk").ids == [9]
