"""Format 1, pinned. Raw files may be deleted, so their snapped trips must stay where they are."""

import json

import polars as pl
import pyarrow.parquet as pq
from taxi_aim.workspace.fingerprint import fingerprint_files
from taxi_aim.workspace.network import save_network
from taxi_aim.workspace.plan import Plan
from xxhash import xxh3_128_digest

from taxi_aim.settings import Settings
from taxi_aim.streets.network import Network
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.state import State


def test_the_key_of_a_file_s_trips(tmp_path):
    workspace = Workspace.create(tmp_path)
    plan = Plan(workspace, Settings(), {"streets": "s", "zones": "z"})
    nodes = pl.DataFrame({"node_id": [7, 9], "lat": [40.5, 40.6], "lon": -74.0, "snappable": True})
    edges = pl.DataFrame(
        {"source": [0, 1], "target": [1, 0], "length_m": 5.0, "travel_time_s": 1.0}
    )
    plan.network.mkdir(parents=True)
    save_network(plan.network, Network(nodes, edges, {}), nodes["snappable"].to_numpy())
    (tmp_path / "trips.csv").write_bytes(b"trips")

    content = fingerprint_files([tmp_path / "trips.csv"])

    assert json.loads((tmp_path / "format.json").read_text()) == {"format": 1}
    assert [workspace.name_of(plan.batch(content, needs_zones=each)) for each in (False, True)] == [
        "taxi-aim-store/trips/14cdc90be34d2a784fb09323",
        "taxi-aim-store/trips/ca7f27f8a2939daafd37c475",
    ]


def test_the_fingerprint_of_a_file_of_several_pieces(tmp_path):
    content = bytes(2**26) + b"trips"
    (tmp_path / "trips.csv").write_bytes(content)
    pieces = b"".join(map(xxh3_128_digest, (content[: 2**26], b"trips")))
    for threads in (1, 3):
        assert fingerprint_files([tmp_path / "trips.csv"], threads) == xxh3_128_digest(pieces).hex()


def test_the_files_of_a_file_s_trips(demo_workspace):
    batch = next(demo_workspace.glob("taxi-aim-store/trips/*"))
    files = ["origins.npy", "pickups.parquet", "sample.parquet", "summary.json", "trips.parquet"]
    assert sorted(each.name for each in batch.iterdir()) == files
    columns = ["origin", "destination", "pickup_s", "duration_s", "clock_jump_s"]
    assert pq.read_schema(batch / "trips.parquet").names == columns


def test_a_stored_state_is_read(tmp_path):
    source = {"stamp": [5, 1, 1], "content": "ab", "counted": "ab", "status": "loaded", "rows": 3}
    stored = {"sources": {"a.csv": source}, "inputs": {"s": "cd"}, "in_use": ["x"], "runs": []}
    (tmp_path / "state.json").write_text(json.dumps(stored))
    state = State.load(Workspace.create(tmp_path))
    assert state.model_dump(mode="json", exclude_unset=True) == stored
