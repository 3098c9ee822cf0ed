"""What is made again after a change follows from the declarations alone."""

from dataclasses import replace

import pytest
from xxhash import xxh3_128_digest

from tasks.registry import task_of
from taxi_aim.routing.trees import BLOCK
from taxi_aim.settings.pipeline import CleaningSettings
from taxi_aim.store.fingerprint import fingerprint_files
from taxi_aim.store.stages import (
    COUNTS,
    DECOMPOSITIONS,
    GRID,
    NETWORK,
    ROUTE_MODEL,
    STAGES,
    TREES,
    TRIPS,
    with_inputs,
)
from taxi_aim.warehouse.tables import all_tables
from tests.store.toy import given, make, plan_of, streets

RESULTS = {"signals", "result-checks"}
FROM_COUNTS = {"counts", "trip-checks", "coverage", "sums", "daily-sums", "alert-history", *RESULTS}
FROM_TREES = {"trees", "random-trips", *FROM_COUNTS}
FROM_TRIPS = {"trips", "shared-periods", "trip-ends", "month-alerts", "alerts", *FROM_COUNTS}
NEW_STREETS = {"network", "network-checks", "alerts", *RESULTS}


@pytest.fixture
def made(tmp_path):
    make(plan_of(tmp_path))
    return tmp_path


@pytest.mark.parametrize(
    ("settings", "again"),
    [
        ({}, set()),
        ({"resources": {"threads": 1, "keep_days": 0}}, set()),
        ({"reading": {"max_unpacked_gb": 1}}, set()),
        ({"cleaning": {"snap_radius_m": 200.0}}, set()),
        ({"routing": {"estimated_speed_kmh": 30}}, set()),
        ({"zones": {"min_covered_share": 0.1}}, set()),
        ({"hotspots": {"count": 3}}, RESULTS),
        ({"signals": {"late": {"hours": 23}}}, {"daily-sums", *RESULTS}),
        ({"coverage": {"keep_biased_days": True}}, {"coverage", "alert-history", *RESULTS}),
        ({"alerts": {"min_score": 8}}, {"month-alerts", "alerts"}),
        ({"spectral": {"max_dense_nodes": 100}}, set()),
        ({"spectral": {"max_dense_nodes": 99}}, {"tiles", *RESULTS}),
        ({"quality": {"min_routed_share": 0.5}}, {"trip-checks"}),
        ({"spectral": {"methods": ["jordan"]}}, {"decomposition", *RESULTS}),
        ({"routing": {"weight": "time"}}, FROM_TREES),
        ({"reading": {"timezone": "UTC"}}, FROM_TRIPS),
        ({"cleaning": {"snap_radius_m": 50}}, {"grid", *FROM_TRIPS}),
        ({"streets": {"two_way": True}}, NEW_STREETS),
    ],
)
def test_a_setting_remakes_just_what_depends_on_it(made, settings, again):
    assert make(plan_of(made, settings=settings)) == again


@pytest.mark.parametrize(
    ("parts", "again"),
    [
        ({"time": "2"}, set()),
        ({"length": "2"}, FROM_TREES),
        (
            {"region": "2", "region_binary": "2"},
            {"decomposition", "random-trips", "sums", "daily-sums"},
        ),
        ({"places": "2"}, {"grid", *FROM_TREES, *FROM_TRIPS}),
    ],
)
def test_other_streets_remake_just_what_reads_the_changed_parts(made, parts, again):
    assert make(plan_of(made, streets=streets(**parts))) == NEW_STREETS | again


def test_the_streets_give_the_time_zone_unless_the_settings_do(made):
    def zone(**change):
        make(plan := plan_of(made, **change))
        return plan.job(TRIPS, file="june@1").arguments["reading"].timezone

    in_oslo = streets(timezone="Europe/Oslo")
    assert zone(streets=in_oslo) == "Europe/Oslo"
    assert zone(streets=in_oslo, settings={"reading": {"timezone": "UTC"}}) == "UTC"
    # To name the zone that is in use already changes nothing.
    assert make(plan_of(made, settings={"reading": {"timezone": "America/New_York"}})) == set()


def test_a_changed_default_changes_the_key(made):
    class Later(CleaningSettings):
        min_duration_s: int = 30

    later = plan_of(made).settings.model_copy(update={"cleaning": Later()})

    assert not later.cleaning.model_fields_set
    assert make(plan_of(made, settings=later)) == FROM_TRIPS


def test_a_raised_revision_changes_the_key(made):
    raised = replace(GRID, revision=GRID.revision + 1)
    assert (plan_of(made).missing(GRID), len(plan_of(made).missing(raised))) == ([], 1)


@pytest.mark.parametrize(("weighting", "revision"), [("binary", 1), ("length", 2)])
def test_a_revision_can_be_raised_for_one_value_of_a_setting(tmp_path, weighting, revision):
    make(plan := plan_of(tmp_path, settings={"spectral": {"weighting": weighting}}))
    assert plan.job(DECOMPOSITIONS, method="aim").recipe.revision == revision


def test_a_new_file_adds_one_output_to_each_stage_for_files(made):
    plan = plan_of(made, ["june", "july"])
    assert [job.labels for job in plan.missing(TRIPS)] == [{"file": "july"}]
    make(plan)
    assert len(list(made.glob("*/counts/*"))) == len(list(made.glob("*/sums/*"))) == 2


def test_no_key_depends_on_the_order_of_files_or_the_place_of_the_workspace(tmp_path):
    one, other = plan_of(tmp_path / "a", ["x", "y"]), plan_of(tmp_path / "b", ["y", "x"])
    assert make(one) == make(other)
    assert one.names() == other.names()


def test_other_zones_matter_only_to_the_files_that_needed_them(tmp_path):
    files = ["june", "july-by-zone"]
    make(plan_of(tmp_path, files, zones=given("zones")))
    plan = plan_of(tmp_path, files, zones=given("zones", "2"))
    make(plan, with_inputs(*TRIPS.reads))
    assert [job.labels["file"] for job in plan.missing(TRIPS)] == ["july-by-zone"]


LEARNED = {"routing": {"weight": "learned"}}


@pytest.mark.parametrize(
    ("change", "stays"),
    [
        ({"files": ["june", "july"]}, True),
        ({"files": ["july"]}, True),
        ({"streets": streets(region="2")}, True),
        ({"settings": {**LEARNED, "quality": {"min_routed_share": 0.5}}}, True),
        ({"streets": streets(time="2")}, False),
        ({"streets": streets(places="2")}, False),
        ({"settings": {**LEARNED, "cleaning": {"min_duration_s": 30}}}, False),
    ],
)
def test_the_route_model_outlasts_files_but_not_its_streets_or_rules(tmp_path, change, stays):
    first = plan_of(tmp_path, settings=LEARNED)
    make(first)
    plan = plan_of(tmp_path, **{"settings": LEARNED, "in_use": first.names(), **change})
    make(plan, with_inputs(*ROUTE_MODEL.reads))
    if published := plan.last_published(ROUTE_MODEL):
        plan.keep(published)

    assert make(plan).isdisjoint({"route-model", "route-checks", "trees"}) == stays
    assert (plan.output(TREES) == first.output(TREES)) == stays


def test_a_task_may_write_only_what_its_stage_declares(tmp_path):
    (job,) = plan_of(tmp_path).missing(NETWORK)
    with pytest.raises(RuntimeError, match=r"does not declare extra\.parquet"):
        job.run(lambda output: output.table("extra").touch(), {})
    assert list(tmp_path.glob("*/*/*")) == []


def test_a_task_cannot_ask_for_what_its_key_does_not_cover(tmp_path):
    (job,) = plan_of(tmp_path).missing(NETWORK)
    with pytest.raises(KeyError, match="cleaning"):
        job.run(lambda _, cleaning: bool(cleaning), {})


def test_every_stage_has_a_task_a_name_of_its_own_and_tables_that_exist():
    assert len({stage.name for stage in STAGES}) == len(STAGES)
    for number, stage in enumerate(STAGES):
        assert callable(task_of(stage).function)
        assert set(stage.reads) <= set(STAGES[:number])
        assert set(stage.tables) <= set(all_tables())


def test_the_keys_of_costly_outputs_stay(made):
    """If this fails, every workspace recounts all its files. Be sure that this is meant."""
    plan = plan_of(made)
    keys = [plan.output(stage, file="june@1").key for stage in (TREES, TRIPS, COUNTS)]
    assert keys == [
        "5386a0d3daa57df5e3ec6801",
        "cfeb6f1c3fc9d4541b3a3982",
        "53fc5aa63008f8d88c8149e6",
    ]


def test_the_size_of_a_block_of_trees_goes_with_their_revision():
    assert (TREES.revision, BLOCK) == (1, 64)


def test_the_fingerprint_of_a_file_of_several_pieces(tmp_path):
    content = bytes(2**26) + b"trips"
    (tmp_path / "trips.csv").write_bytes(content)
    pieces = b"".join(map(xxh3_128_digest, (content[: 2**26], b"trips")))
    for threads in (1, 3):
        assert fingerprint_files([tmp_path / "trips.csv"], threads) == xxh3_128_digest(pieces).hex()
