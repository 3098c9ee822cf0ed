import itertools
import types

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from taxi_aim.errors import InputError
from taxi_aim.spectral import (
    SpectralWarning,
    _chain_growth,
    compute_chains,
    compute_missing,
    decompose,
    jordan_structure,
)
from tests.spectral.graphs import MIXED, assert_chain, cycle, matrices, one_way_grid

A = MIXED.matrix
N_MISSING = sum(sum(sizes) - len(sizes) for sizes in MIXED.blocks.values())


@given(matrices, st.sampled_from([1, 0.6 + 0.8j]))
def test_without_a_budget_the_chains_are_a_jordan_basis(M, scale):
    known = compute_chains(scale * M)
    for value, chain in known.chains():
        assert_chain(scale * M, value, chain)
    assert np.linalg.matrix_rank(np.hstack([chain for _, chain in known.chains()])) == len(M)
    assert known.n_missing == 0


@pytest.mark.parametrize("budget", range(N_MISSING + 1))
def test_any_budget_gives_a_graph_with_the_same_jordan_form_and_the_known_chains(budget):
    known = compute_chains(A, budget=budget)
    assert budget - 1 <= known.n_computed <= budget
    assert known.n_computed + known.n_missing == N_MISSING
    completion = compute_missing(known)
    completed = completion.graph()
    assert np.isrealobj(completed)
    for value, chain in known.chains():
        assert_chain(completed, value, chain)
    for value, sizes in MIXED.blocks.items():
        assert jordan_structure(completed, value, tolerance=1e-9).block_sizes == sizes
    distance = np.linalg.norm(A - completed) / np.linalg.norm(A)
    assert completion.fidelity == pytest.approx(1 / (1 + distance))
    assert (completion.fidelity == 1) == (budget == N_MISSING)


def test_the_full_budget_is_the_oblique_transform():
    s = np.arange(len(A))
    full = compute_missing(compute_chains(A)).decomposition
    assert_allclose(full.energy(s), decompose(A, "aim-oblique").energy(s), rtol=1e-8)


def test_no_budget_keeps_the_kernel_and_so_differs_from_aim():
    M = one_way_grid(6, 8)
    s, aim = np.arange(48.0), decompose(M)
    completion = compute_missing(aim)
    known = np.hstack([chain for _, chain in compute_chains(M, budget=0).chains()])
    assert_allclose(completion.missing.T @ known, 0, atol=1e-12)
    (zero,) = np.flatnonzero(aim.eigenvalues == 0)
    kernel = jordan_structure(M).chains()[0][:, 0]
    assert_allclose(completion.decomposition.project(kernel, zero), kernel, atol=1e-10)
    assert not np.allclose(completion.decomposition.energy(s), aim.energy(s), rtol=0.01)
    replaced = compute_missing(compute_chains(M), keep_kernel=False).decomposition
    assert_allclose(replaced.energy(s), aim.energy(s), atol=1e-7)


def test_a_budget_of_seconds_stops_the_work(monkeypatch):
    clock = itertools.count()
    monkeypatch.setattr(_chain_growth, "time", types.SimpleNamespace(perf_counter=clock.__next__))
    with pytest.warns(SpectralWarning, match="more than the 0 s that were allowed"):
        assert compute_chains(A, seconds=0).n_computed == 0
    with pytest.warns(SpectralWarning):
        assert compute_chains(A, seconds=2.5).n_computed == 2
    assert compute_chains(A, seconds=100).n_missing == 0


def test_the_eigenproblem_counts_against_the_seconds(monkeypatch):
    now, solve = [0], _chain_growth.eigenspaces_of
    monkeypatch.setattr(_chain_growth, "time", types.SimpleNamespace(perf_counter=lambda: now[-1]))
    monkeypatch.setattr(
        _chain_growth, "eigenspaces_of", lambda *a: now.append(now[-1] + 10) or solve(*a)
    )
    with pytest.warns(SpectralWarning, match="took 10.0 s, more than the 5 s"):
        known = compute_chains(A, seconds=5)
    assert (known.n_computed, known.seconds) == (0, 10)
    assert compute_chains(A, seconds=11).n_missing == 0


def test_the_seed_decides_the_assignment_and_each_eigenvalue_gets_its_count():
    first, again, other = (compute_missing(A, seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first.graph(), again.graph())
    s = np.arange(len(A))
    assert not np.allclose(first.decomposition.energy(s), other.decomposition.energy(s))
    for value, sizes in MIXED.blocks.items():
        assert np.sum(np.abs(other.assigned - value) < 1e-8) == sum(sizes) - len(sizes)
    d, completed = other.decomposition, other.graph()
    for i in range(len(d)):
        assert_allclose(completed @ d.project(s, i), d.project(completed @ s, i), atol=1e-6)


def test_a_diagonalizable_graph_lacks_nothing():
    completion = compute_missing(cycle(5))
    assert completion.missing.shape == (5, 0)
    assert_allclose(completion.graph(), cycle(5))
    with pytest.raises(InputError, match="negative"):
        compute_chains(A, budget=-1)
