"""The status of a file, step by step."""

import errno
import os

import pytest

from taxi_aim.errors import FileChangedError, InputError, NotTripsError
from taxi_aim.store.summaries import BatchSummary, Finding, Verdict
from taxi_aim.workspace import gate
from taxi_aim.workspace.batches import Batch, select_batches
from taxi_aim.workspace.files import stamp_of, versions_in_play
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.patterns import match_names
from taxi_aim.workspace.sources import (
    after_gate,
    after_reading,
    forget,
    hold_changes,
    take_stock,
    under_rules,
)
from taxi_aim.workspace.state import Source


class Folder:
    """Files whose text says what becomes of them: `good…` passes the gate, `poor…` fails it."""

    def __init__(self, path):
        self.workspace, self.sources, self.batches = Workspace(path), {}, {}

    def write(self, **texts):
        for name, text in texts.items():
            (self.workspace.root / name).write_text(text)

    def look(self, **options):
        files = {path.name: path for path in self.workspace.root.iterdir()}
        return take_stock(self.sources, files, **options)

    def run(self, named=(), **texts):
        self.write(**texts)
        found, errors = self.look(named=named), []
        for version in versions_in_play(self.workspace, found):
            text = version.value.path.read_text() if version.value else ""
            if text.startswith(("good", "poor")):
                self.batches[version.fingerprint] = batch(version, passes="good" in text)
            elif not version.gone:
                kind = NotTripsError if text == "readme" else InputError
                errors.append((version.fingerprint, kind(f"{version.name} is {text}")))
        self.sources = after_gate(after_reading(found, errors, "rules"), self.batches, named)
        return {name: source.status for name, source in self.sources.items()}

    def counted(self):
        return [batch.name for batch in select_batches(self.sources, self.batches).counted]


def batch(version, passes):
    finding = Finding(expectation="e", success=passes, observed=None, hard=True, meaning="Why.")
    summary = BatchSummary(rows=10, outcomes={"routed": 9, "too_long": 1})
    return Batch(version.name, version.fingerprint, summary, Verdict(suite="s", findings=[finding]))


@pytest.fixture
def folder(tmp_path):
    folder = Folder(tmp_path)
    assert folder.run(june="good june") == {"june": "loaded"}
    return folder


def test_each_kind_of_file_gets_its_status(folder):
    statuses = folder.run(a_copy="good june", broken="torn", few="poor", notes="readme")

    assert statuses == {
        "a_copy": "duplicate",
        "broken": "set_aside",
        "few": "set_aside",
        "june": "loaded",
        "notes": "not_trips",
    }
    selection = select_batches(folder.sources, folder.batches)
    assert [[batch.name for batch in kind] for kind in selection] == [["june"], ["few"]]
    assert "1 are too_long" in folder.sources["few"].reason
    assert folder.run() == statuses


def test_a_file_without_trips_is_set_aside_if_it_was_named_or_counted(folder):
    statuses = folder.run(named={"notes"}, notes="readme", june="readme")
    assert statuses == {"june": "set_aside", "notes": "set_aside"}


@pytest.mark.parametrize("text", ["torn", "poor"])
def test_a_bad_new_version_leaves_the_counts_of_the_old(folder, text):
    counted = folder.sources["june"].counted

    assert folder.run(june=text) == {"june": "set_aside"}
    assert (folder.sources["june"].counted, folder.counted()) == (counted, ["june"])
    assert folder.run(june="good again") == {"june": "loaded"}
    assert folder.sources["june"].counted != counted


def test_a_deleted_file_stays_only_if_it_was_counted(folder):
    folder.run(broken="torn")
    for name in ("june", "broken"):
        (folder.workspace.root / name).unlink()

    assert folder.run() == {"june": "loaded"}
    assert [version.gone for version in versions_in_play(folder.workspace, folder.sources)] == [
        True
    ]


def test_a_renamed_file_is_known_only_by_its_new_name(folder):
    (folder.workspace.root / "june").rename(folder.workspace.root / "06")
    assert folder.run() == {"06": "loaded"}


def test_a_copy_takes_over_when_its_original_changes(folder):
    folder.run(a_copy="good june")
    assert folder.run(june="good other") == {"a_copy": "loaded", "june": "loaded"}
    assert folder.counted() == ["a_copy", "june"]


@pytest.mark.parametrize("change", [{"named": {"june"}}, {"june": "good other"}])
def test_a_forgotten_file_and_its_copies_stay_out_until_named_or_changed(folder, change):
    folder.run(a_copy="good june", july="good july")
    folder.sources = forget(folder.sources, match_names(folder.workspace, folder.sources, ["ju?e"]))
    os.utime(folder.workspace.root / "june")

    assert folder.run() == {"a_copy": "forgotten", "july": "loaded", "june": "forgotten"}
    assert folder.counted() == ["july"]
    assert folder.run(**change) == {"a_copy": "forgotten", "july": "loaded", "june": "loaded"}


def test_an_unknown_file_cannot_be_forgotten(folder):
    with pytest.raises(InputError, match="may is not in this workspace"):
        match_names(folder.workspace, folder.sources, ["june", "may"])


def test_a_file_that_is_being_written_waits_and_keeps_its_counts(folder):
    folder.write(june="good, half written")
    folder.sources = after_gate(folder.look(settle_s=60), folder.batches)

    assert (folder.sources["june"].status, folder.counted()) == ("waiting", ["june"])


def test_a_changed_file_can_be_held_back(folder):
    folder.write(june="good but longer")
    held = hold_changes(folder.sources, {"june": stamp_of(folder.workspace.root / "june")})
    (version,) = versions_in_play(folder.workspace, held)
    assert (version.fingerprint, version.gone) == (folder.sources["june"].counted, True)


def test_a_refused_file_is_tried_again_only_under_other_rules(folder):
    folder.run(broken="torn")
    for rules, names in (("rules", ["june"]), ("new rules", ["broken", "june"])):
        versions = versions_in_play(folder.workspace, under_rules(folder.sources, rules))
        assert [version.name for version in versions] == names


def test_errors_that_are_no_fault_of_the_file(folder):
    folder.write(new="good new")
    found = folder.look()

    def failing(name, error):
        return after_reading(found, [(found[name].content, error)], "rules")

    assert failing("new", FileChangedError("changed"))["new"].status == "waiting"
    faulty = failing("new", KeyError("ours"))
    assert after_gate(faulty, folder.batches)["new"].status == "set_aside"
    assert under_rules(faulty, "rules")["new"].refusal is None
    with pytest.raises(KeyError):
        failing("june", KeyError("ours"))
    with pytest.raises(OSError, match="No space"):
        failing("new", OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)))


def test_a_run_stops_rather_than_drop_the_counts_of_an_overwritten_file(folder):
    before = folder.sources
    folder.batches.clear()  # as after a change of the cleaning rules
    folder.run(june="torn", july="good july")

    with pytest.raises(InputError, match="need june to be read again"):
        gate.require_trips(before, folder.sources, folder.batches)


def test_a_run_without_trips_names_the_first_reasons():
    sources = {name: Source(status="set_aside", reason=f"{name} is torn.") for name in "abcdefg"}
    with pytest.raises(InputError, match=r"c is torn.\n4 more files could not be counted.$"):
        gate.require_trips(sources, sources, ())
