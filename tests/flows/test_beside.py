"""Work that a run does beside its trips."""

import threading

import pytest

from taxi_aim.alerts import month
from taxi_aim.errors import InputError
from taxi_aim.ingest import batch
from taxi_aim.signals import analysis, components
from taxi_aim.workspace import beside
from tests.town import all_rows


def meeting(monkeypatch, *functions):
    """Let each of two functions begin only once the other has been called too."""
    called = threading.Event(), threading.Event()

    def hold(module, name, own, other):
        real = getattr(module, name)

        def held(*arguments):
            own.set()
            assert other.wait(120), "the one waits for the other"
            return real(*arguments)

        monkeypatch.setattr(module, name, held)

    hold(*functions[0], *called)
    hold(*functions[1], *reversed(called))


def test_decomposition_and_alerts_run_beside_the_rest_and_change_nothing(
    town, run, fresh, monkeypatch
):
    town.add(6)
    town.set("[resources]\nthreads = 2")
    with monkeypatch.context() as patched:
        meeting(patched, (components, "write_decomposition"), (batch, "write_once_each"))
        meeting(patched, (month, "write_month"), (analysis, "write_signal"))
        assert run().is_completed()
    assert all_rows(town.workspace) == all_rows(fresh("[resources]\nthreads = 1"))


def test_an_error_beside_the_trips_fails_the_run_and_keeps_their_work(town, run, monkeypatch):
    def refuse(*_):
        raise InputError("This region cannot be decomposed.")

    town.add(6)
    town.set("[resources]\nthreads = 2\n[routing]\nweight = 'length'")
    monkeypatch.setattr(components, "write_decomposition", refuse)
    assert run().message == "This region cannot be decomposed."
    assert town.outputs("counts")
    assert not town.outputs("decomposition")


@pytest.mark.parametrize(
    ("nodes", "is_dense", "memory_gb", "fits"),
    [(4_500, True, 4, True), (10_000, True, 6, False), (80_000, False, 4, True)],
)
def test_the_transform_waits_if_memory_is_short(nodes, is_dense, memory_gb, fits):
    assert beside.fits_beside(nodes, memory_gb * 1e9, is_dense=is_dense) is fits
