"""Which stored outputs serve once the files that they were made from are gone."""

from dataclasses import replace

import pytest

from taxi_aim.errors import InputError
from taxi_aim.store.stages import NETWORK, PLACED_TRIPS, TRIPS, with_inputs
from tests.store.toy import given, make, plan_of, streets

JUNE, GONE = "june@1", [given("june", gone=True)]


@pytest.fixture
def first(tmp_path):
    make(plan := plan_of(tmp_path))
    return plan


def test_trips_on_their_own_streets_are_passed_on_as_they_are(first):
    assert first.output(PLACED_TRIPS, file=JUNE).folder == first.output(TRIPS, file=JUNE).folder


@pytest.mark.usefixtures("first")
def test_on_other_streets_a_file_is_read_again_if_it_is_there(tmp_path):
    worked = make(plan_of(tmp_path, streets=streets(places="2")))
    assert ("trips" in worked, "placed-trips" in worked) == (True, False)


def test_on_other_streets_a_deleted_file_is_moved_from_where_it_was_read(first, tmp_path):
    for edition in "23":
        plan = plan_of(tmp_path, GONE, streets=streets(places=edition))
        worked = make(plan)

        assert ("trips" in worked, {"placed-trips", "counts"} <= worked) == (False, True)
        assert plan.output(TRIPS, file=JUNE) == first.output(TRIPS, file=JUNE)
        assert first.output(TRIPS, file=JUNE).name in plan.names()
    assert make(plan_of(tmp_path, GONE)) == set()


def test_of_two_readings_the_one_on_these_streets_serves_and_else_the_published(first, tmp_path):
    make(second := plan_of(tmp_path, streets=streets(places="2")))

    def serving(edition, published):
        plan = plan_of(tmp_path, GONE, in_use=published.names(), streets=streets(places=edition))
        make(plan, with_inputs(TRIPS))
        return plan.output(TRIPS, file=JUNE)

    for plan in (first, second):
        assert serving("3", plan) == plan.output(TRIPS, file=JUNE)
        assert serving("2", plan) == second.output(TRIPS, file=JUNE)


@pytest.mark.parametrize(
    "settings", [{"cleaning": {"max_duration_s": 60}}, {"reading": {"true_utc": True}}]
)
@pytest.mark.usefixtures("first")
def test_trips_read_under_other_settings_never_serve(tmp_path, settings):
    plan = plan_of(tmp_path, GONE, settings)
    assert make(plan, with_inputs(TRIPS)) == set()
    with pytest.raises(InputError, match="june is deleted"):
        plan.output(TRIPS, file=JUNE)


def test_trips_drawn_in_other_zones_never_serve(tmp_path):
    make(plan_of(tmp_path, ["by-zone"], zones=given("zones")))
    for version, serves in (("1", True), ("2", False)):
        sources = {"zones": given("zones", version), "streets": streets(places="2")}
        plan = plan_of(tmp_path, [given("by-zone", gone=True)], **sources)
        make(plan, with_inputs(TRIPS))
        assert bool(plan.outputs(TRIPS)) == serves


def test_an_earlier_revision_serves_only_when_its_source_is_gone(first, tmp_path):
    later = replace(NETWORK, revision=NETWORK.revision + 1)

    assert len(plan_of(tmp_path).missing(later)) == 1
    without = plan_of(tmp_path, streets=streets(gone=True))
    assert without.output(later).folder == first.output(NETWORK).folder
