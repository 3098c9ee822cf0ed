"""Nothing is lost and nothing is counted twice, whatever happens to the files."""

import os
import shutil

import polars as pl

from tests.commands import query, taxi_aim, value
from tests.town import Town, all_rows, town_trips, write_trips

ROUTED = "select sum(trips) from trip_accounting where outcome = 'routed'"


def test_a_run_with_nothing_new_recomputes_and_republishes_nothing(published, run):
    before = published.outputs(), (published.workspace / "warehouse.duckdb").stat().st_mtime_ns
    os.utime(published.trips / "06.csv")

    state = run()

    assert state.is_completed()
    assert state.message.startswith("Nothing new")
    assert (
        published.outputs(),
        (published.workspace / "warehouse.duckdb").stat().st_mtime_ns,
    ) == before
    assert value(published.workspace, "select count(*) from runs") == 1


def test_a_new_file_costs_only_its_own_work(published, run, fresh):
    before = published.outputs()
    published.add(8)

    assert run().is_completed()

    after = published.outputs()
    assert before.items() <= after.items()
    new = [folder.parent.name for folder in after.keys() - before.keys()]
    counted = {"trips": 1, "counts": 1, "sums": 1, "daily-sums": 4, "decomposition": 0}
    counted |= {"random-trips": 0, "trip-ends": 1, "month-alerts": 1}
    assert {kind: new.count(kind) for kind in counted} == counted
    assert all_rows(published.workspace) == all_rows(fresh())


def test_a_changed_file_replaces_its_counts(published, run, fresh):
    write_trips(published.trips / "07.csv", town_trips(7, trips_a_day=50))
    assert run().is_completed()
    assert all_rows(published.workspace) == all_rows(fresh())


def test_shuffled_rows_give_the_same_tables(published, run):
    before = all_rows(published.workspace)
    write_trips(published.trips / "07.csv", town_trips(7).sample(fraction=1, shuffle=True, seed=1))
    assert "Published" in run().message
    assert all_rows(published.workspace) == before


def test_the_same_content_under_two_names_counts_once(published, run):
    before = all_rows(published.workspace)
    shutil.copy(published.trips / "06.csv", published.trips / "00-copy.csv")

    state = run()

    assert state.is_completed()
    assert "same content" in state.result().passed_over[str(published.trips / "00-copy.csv")]
    assert all_rows(published.workspace) == before


def test_a_renamed_file_that_later_changes_leaves_no_ghost(published, run, fresh):
    (published.trips / "06.csv").rename(published.trips / "june.csv")
    run()
    write_trips(published.trips / "june.csv", town_trips(6, trips_a_day=40))
    run()
    assert all_rows(published.workspace) == all_rows(fresh())


def test_deleted_inputs_keep_their_counts_until_they_are_forgotten(published, run, flows):
    before = value(published.workspace, ROUTED)
    june = value(published.workspace, "select routed from source_files order by source_file")
    (published.trips / "06.csv").unlink()
    shutil.rmtree(published.streets)
    published.add(8)

    assert run().is_completed()
    august = value(published.workspace, "select routed from source_files order by source_file desc")
    assert value(published.workspace, ROUTED) == before + august

    flows.forget_files(published.workspace, [str(published.trips / "06.csv")])
    assert value(published.workspace, ROUTED) == before + august - june
    assert value(published.workspace, "select min(month(hour_start)) from node_trips_hourly") == 7


def test_a_forgotten_file_comes_back_only_when_it_is_named(published, run, flows):
    before = value(published.workspace, ROUTED)
    flows.forget_files(published.workspace, ["06.csv"])
    assert run().message.startswith("Nothing new")
    assert value(published.workspace, ROUTED) < before

    run(published.trips / "06.csv")
    assert value(published.workspace, ROUTED) == before


def test_a_scheduled_run_waits_for_a_file_that_is_being_copied(published, run):
    run()  # the town's own files have only just been copied too
    before = value(published.workspace, ROUTED)
    fresh_copy = published.add(8)
    os.utime(fresh_copy, (0, 0))  # as `cp -p` leaves it

    state = run(wait_for_copies=True)
    assert state.is_completed()
    assert state.result().passed_over == {str(fresh_copy): "It is still being written."}
    assert value(published.workspace, ROUTED) == before

    run()
    assert value(published.workspace, ROUTED) > before


def test_two_files_with_the_same_trips_get_a_warning(published, run):
    town_trips(6).head(400).write_parquet(published.trips / "june-again.parquet")
    write_trips(published.trips / "july-other-cabs.csv", town_trips(7, trips_a_day=20))

    (warning,) = run().result().results.warnings

    assert "100% of the trips in" in warning
    assert "june-again.parquet are also in" in warning
    assert "06.csv" in warning
    # Hours that several files share still have one row for each node.
    rows, keys, passes = query(
        published.workspace,
        "select count(*), count(distinct (hour_start, node_id)), sum(trips) from node_trips_hourly",
    )[0]
    assert rows == keys
    edges = value(published.workspace, "select sum(trips) from edge_trips_hourly")
    assert passes - edges == value(published.workspace, ROUTED)


def test_one_bad_file_among_48_is_set_aside_and_the_rest_published(town, prefect_api):
    for number, part in enumerate(town_trips(6, trips_a_day=160).iter_slices(100)):
        if number < 47:
            write_trips(town.trips / f"{number:02}.csv", part)
    (town.trips / "broken.parquet").write_bytes(b"PAR1 and then nothing of use")
    (town.trips / "lookup.csv").write_text("LocationID,Borough\n1,Here\n")
    where = "--workspace", town.workspace

    done = taxi_aim("run", town.trips, "--streets", town.streets, *where, api=prefect_api)

    assert done.returncode == 3
    assert "Set aside: " in done.stderr
    assert "broken.parquet" in done.stderr
    assert "Traceback" not in done.stderr
    statuses = query(town.workspace, "select status, count(*) from source_files group by 1")
    assert dict(statuses) == {"loaded": 47, "set_aside": 1, "not_trips": 1}
    status = taxi_aim("status", *where).stdout
    assert "broken.parquet (set_aside): " in status
    assert "Last run:" in status
    assert "1 file set aside" in status


def test_a_file_that_turns_bad_keeps_its_earlier_counts(published, run):
    before = all_rows(published.workspace)
    (published.trips / "07.csv").write_text("")

    state = run()

    assert state.name == "FilesSetAside"
    assert state.is_failed()
    assert "07.csv" in state.message
    assert all_rows(published.workspace) == before


def test_a_batch_that_fails_a_hard_expectation_is_recorded_but_not_counted(published, run):
    before = all_rows(published.workspace)
    no_time = pl.when(pl.int_range(pl.len()) % 4 == 0).then("pickup_datetime")
    bad = write_trips(published.trips / "08.csv", town_trips(8).with_columns(no_time))

    assert "rows_are_readable is not met" in run().message

    after = all_rows(published.workspace)
    assert after["node_trips_hourly"] == before["node_trips_hourly"]
    failed = "select expectation, observed from quality_results where hard and not success"
    ((expectation, observed),) = query(published.workspace, failed)
    assert (expectation, round(observed, 2)) == ("rows_are_readable", 0.75)
    accounted = (
        "select sum(trips), max(outcome = 'routed') from trip_accounting where source_file = ?"
    )
    assert query(published.workspace, accounted, str(bad)) == [(len(town_trips(8)), False)]
    assert "rows_are_readable" in (published.workspace / "data-docs/index.html").read_text()


def test_awkward_names_stay_text(tmp_path, flows):
    town = Town(tmp_path / "it's [a] k=v $folder*")
    name = "<script>alert(1)<$x> '|[06].csv"
    town.add(6, name)

    flows.run_pipeline(town.workspace, [str(town.trips)], str(town.streets))

    assert value(town.workspace, "select distinct source_file from routed_trips").endswith(name)
    assert value(town.workspace, "select count(*) from routed_trips") == value(
        town.workspace, ROUTED
    )
    pages = [page.read_text() for page in (town.workspace / "data-docs").rglob("*.html")]
    assert sum("&lt;script&gt;alert(1)" in page for page in pages) == 2
    assert not any("<script>alert(1)" in page for page in pages)


def test_a_folder_that_is_gone_fails_the_run_and_a_deleted_file_does_not(published, run, flows):
    single = write_trips(published.folder / "august.csv", town_trips(8))
    flows.forget_files(published.workspace, ["07.csv"])
    away = published.trips.rename(published.folder / "away")

    for state in (run(single), run()):
        assert state.is_failed()
        assert state.message.startswith(f"{published.trips} is missing")
    months = "select distinct month(pickup_at) from routed_trips order by 1"
    assert query(published.workspace, months) == [(6,), (8,)]

    single.unlink()
    away.rename(published.trips)
    assert run().message.startswith("Nothing new")

    (published.trips / "07.csv").unlink()
    assert run(published.trips.rename(away)).is_completed()
    assert run().message.startswith("Nothing new")


def test_folders_named_like_columns_change_no_table(published, flows):
    columns = "day=2026-01-05/trips=3/hour_start=1/vendor=x/signal=y/method=z/source=0/lat=1"
    workspace = published.folder / columns / "workspace"

    flows.run_pipeline(workspace, [str(published.trips)], str(published.streets))

    assert all_rows(workspace) == all_rows(published.workspace)
