"""A quick part of `make fuzz`, and the faults that it has found."""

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
