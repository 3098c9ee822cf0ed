import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from taxi_aim.warehouse.tables import all_tables
from tests.commands import query, value

# What users' queries rely on. Columns may be added; none of these may ever go.
PROMISED = {
    "nodes": "node_id lat lon name",
    "edges": "edge_id from_node to_node length_m name geometry road_class source_id",
    "node_trips_hourly": "hour_start node_id trips",
    "edge_trips_hourly": "hour_start edge_id trips",
    "trip_accounting": "source_file outcome trips",
    "quality_results": "source_file expectation success observed",
    "coverage_days": "day trips usable reason",
    "signals": "signal hours_averaged from_day to_day against transform energy_covered",
    "signal_values": "signal node_id mean_trips",
    "components": "component_id method dimension eigenvalue_re eigenvalue_im algebraic_multiplicity"
    " geometric_multiplicity max_chain_length tv_bound condition band_id",
    "component_energy": "signal method component_id energy_share",
    "band_energy": "signal band_id energy_share",
    "hotspots": "signal rank band_id node_id name lat lon mean_trips energy_share stability"
    " by_network direction expected_trips extra_trips",
    "runs": "run_id published_at version settings fingerprints",
}


@pytest.mark.parametrize("table", PROMISED)
def test_promised_columns_exist_and_have_rows(demo_workspace, table):
    assert query(
        demo_workspace, f"select {PROMISED[table].replace(' ', ', ')} from {table} limit 1"
    )


def test_the_warehouse_is_what_the_schemas_say_with_a_comment_on_everything(demo_workspace):
    name = "if(schema_name = 'main', '', schema_name || '.') || {}_name"
    own = "where database_name = 'warehouse' and not internal"
    columns = query(
        demo_workspace,
        f"select {name.format('table')}, column_name, comment from duckdb_columns() {own}",
    )
    declared = [
        (key, column, comment)
        for key, table in all_tables().items()
        for column, (_, comment) in table.columns.items()
    ]
    assert sorted(columns) == sorted(declared)
    for kind in ("table", "view"):
        found = query(
            demo_workspace, f"select {name.format(kind)}, comment from duckdb_{kind}s() {own}"
        )
        assert dict(found) == {
            key: table.row for key, table in all_tables().items() if table.kind == kind
        }


def test_energies_sum_to_one_and_counts_add_up(demo_workspace):
    for table in ("component_energy", "band_energy"):
        sums = query(demo_workspace, f"select sum(energy_share) from {table} group by signal")
        assert sums == [(pytest.approx(1, abs=1e-8),)] * 4
    nodes, edges = (
        value(demo_workspace, f"select sum(trips) from {each}_trips_hourly")
        for each in ("node", "edge")
    )
    assert nodes - edges == value(demo_workspace, "select count(*) from routed_trips")


OLD_CLIENT = """
import duckdb, json, sys
connection = duckdb.connect(sys.argv[1], read_only=True)
sizes = [connection.execute(f"select count(*) from {name}").fetchone()[0] for name in sys.argv[2:]]
print(json.dumps([duckdb.__version__, sizes]))
"""


def test_duckdb_1_4_reads_every_table_from_any_folder(demo_workspace, tmp_path):
    old = Path(os.environ.get("TAXI_AIM_OLD_DUCKDB", Path(sys.prefix) / "duckdb-1.4"))
    if not old.is_dir():
        pytest.skip("no DuckDB 1.4: `make test` installs one")
    command = [sys.executable, "-c", OLD_CLIENT, demo_workspace / "warehouse.duckdb", *all_tables()]
    reply = subprocess.check_output(
        command, cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(old)}
    )

    version, sizes = json.loads(reply)
    assert version.startswith("1.4.")
    assert sizes == [value(demo_workspace, f"select count(*) from {name}") for name in all_tables()]
