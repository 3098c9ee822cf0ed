"""A quick part of `make fuzz`, and the faults that it has found."""

import shutil

import pytest

from tests.fuzz import run
from tests.fuzz.samples import read, write_samples

TRIALS = 6


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    return {sample.name: sample for sample in write_samples(tmp_path_factory.mktemp("sound"))}


def test_the_samples_are_sound_and_spoiled_ones_give_a_result_or_a_clear_error(samples, tmp_path):
    faults = {}
    for name, sample in samples.items():
        assert read(sample)
        for number in range(TRIALS):
            faults[name, number] = run.fault_of(run.spoil(sample, number, tmp_path))
    assert {trial: fault for trial, fault in faults.items() if fault} == {}


def test_a_traceback_is_a_fault(tmp_path):
    (tmp_path / "unknown-subject").mkdir()
    assert run.fault_of(tmp_path / "unknown-subject").startswith("KeyError")


@pytest.mark.parametrize(
    ("sample", "file", "old", "new"),
    [
        ("streets-wkt", "roads.csv", b"oneway", b"," * 300_000 + b"oneway"),
        ("streets-tables", "links.csv", b",30", ",٣".encode()),
        ("streets-graphml", "town.graphml", b"graphml.graphdrawing", b"other"),
        ("streets-shapefile", "roads.prj", b"PROJCS", b"\xff\xfe"),
        ("graph-graphml", "graph.graphml", b"utf-8", b"source"),
        ("graph-sizes", "graph.txt", b"\n2 3", b"\n" + b" " * 99_000 + b"2 3"),
        ("signals-csv", "signals.csv", b"\n3", b"\n" + b"{" * 300_000),
        ("zones-wkt", "zones.csv", b"48.19", b"1e999"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_the_fuzzer_found_stays_mended(samples, tmp_path, sample, file, old, new):
    folder = shutil.copytree(samples[sample], tmp_path / sample)
    content = (folder / file).read_bytes()
    assert old in content
    (folder / file).write_bytes(content.replace(old, new))
    assert run.fault_of(folder) is None
