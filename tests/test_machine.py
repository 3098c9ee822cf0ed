import math
import os
from unittest.mock import patch

import pytest

from taxi_aim import machine
from taxi_aim.cgroups import Limits
from taxi_aim.errors import InputError
from taxi_aim.spectral import check_size
from taxi_aim.warehouse.build import replacing

GIB = 2**30


@pytest.fixture
def container(monkeypatch):
    """Put the process under limits, on a machine with 64 cores and 256 GiB."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(os, "sysconf", {"SC_PHYS_PAGES": 2**26, "SC_PAGE_SIZE": 4096}.get)

    def limit(cores=math.inf, gib=math.inf):
        for module in ("machine", "spectral._size"):
            monkeypatch.setattr(
                f"taxi_aim.{module}.container_limits", lambda: Limits(cores, gib * GIB)
            )

    return limit


def size_of(connection):
    asked = "select current_setting('threads'), current_setting('memory_limit')"
    return connection.execute(asked).fetchall()[0]


@pytest.mark.parametrize(("quota", "cores"), [(0.2, 1), (2.5, 3), (100, 64), (math.inf, 64)])
def test_cores_follow_the_quota(container, quota, cores):
    container(cores=quota)
    assert machine.core_count() == cores


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        ({}, (64, "16.7 GiB")),
        ({"cores": 1}, (1, "1.0 GiB")),
        ({"gib": 4}, (5, "2.0 GiB")),
        ({"gib": 1}, (1, "512.0 MiB")),
    ],
)
def test_a_scratch_database_fits_its_container(container, limits, expected):
    container(**limits)
    with machine.scratch_database() as connection:
        assert size_of(connection) == expected


def test_the_warehouse_is_built_within_the_limits(container, tmp_path):
    container(cores=3, gib=5)
    with replacing(tmp_path / "warehouse.duckdb") as connection:
        assert size_of(connection) == (3, "4.0 GiB")


def test_workers_are_as_many_as_memory_allows(container):
    for gib, workers in ((1, 1), (7, 3), (math.inf, 8)):
        container(gib=gib)
        assert machine.worker_count(8) == workers


def test_libraries_are_held_to_a_quota_unless_the_user_has_chosen(container):
    with patch.dict(os.environ, {"POLARS_MAX_THREADS": "7"}, clear=True):
        container()
        machine.limit_library_threads()
        assert "OMP_NUM_THREADS" not in os.environ
        container(cores=2)
        machine.limit_library_threads()
        assert (os.environ["OMP_NUM_THREADS"], os.environ["POLARS_MAX_THREADS"]) == ("2", "7")


def test_a_dense_step_that_cannot_fit_is_refused_before_it_is_killed(container):
    container(gib=2)
    check_size(6_408)
    with pytest.raises(InputError, match=r"3\.6 GB.*allows 2\.1 GB.*max_dense_nodes"):
        check_size(10_000)
