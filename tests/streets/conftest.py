import json

import pytest

from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets.read import read_network
from taxi_aim.streets.zones import read_zones

# The corners of a square of about 111 m, anticlockwise from the south-west.
SQUARE = (
    "id,lat,lon\n1,40.750,-73.98000\n2,40.750,-73.97868\n3,40.751,-73.97868\n4,40.751,-73.98000\n"
)


@pytest.fixture
def tables(tmp_path):
    """Read a network from the text of its edges, and of its nodes if they are not the square."""

    def read(edges, nodes=SQUARE, **settings):
        for name, text in (("nodes", nodes), ("edges", edges)):
            (tmp_path / f"{name}.csv").write_bytes(
                text if isinstance(text, bytes) else text.encode()
            )
        return read_network(tmp_path, StreetSettings(**settings))

    return read


@pytest.fixture
def boxes(tmp_path):
    """Write GeoJSON with a box (west, south, east, north) for each pair of properties and box."""

    def write(*features):
        shapes = [
            {
                "type": "Feature",
                "properties": properties,
                "geometry": {
                    "type": "Polygon",
                    "coordinates": [[[w, s], [e, s], [e, n], [w, n], [w, s]]],
                },
            }
            for properties, (w, s, e, n) in features
        ]
        path = tmp_path / "areas.geojson"
        path.write_text(json.dumps({"type": "FeatureCollection", "features": shapes}))
        return path

    return write


@pytest.fixture
def grid(tables):
    """Two-way streets, ten nodes by ten; node 10 * row + column is 0.001 degrees from the next."""
    nodes = "".join(f"{n},{40.75 + n // 10 / 1000},{-73.98 + n % 10 / 1000}\n" for n in range(100))
    pairs = [(n, n + 1) for n in range(100) if n % 10 < 9] + [(n, n + 10) for n in range(90)]
    edges = "".join(f"{u},{v},{'motorway' if 0 in (u, v) else 'primary'},no\n" for u, v in pairs)
    return tables("u,v,highway,oneway\n" + edges, "id,lat,lon\n" + nodes)


@pytest.fixture(scope="session")
def manhattan(reference_data):
    return read_network(reference_data / "streets" / "manhattan", StreetSettings())


@pytest.fixture(scope="session")
def new_york(reference_data):
    return read_network(reference_data / "streets" / "new_york", StreetSettings())


@pytest.fixture(scope="session")
def taxi_zones(reference_data):
    return read_zones(reference_data / "zones" / "taxi_zones.zip")
