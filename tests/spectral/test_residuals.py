"""A decomposition measures its own errors, and says when they matter."""

import json
import pickle
from dataclasses import astuple, replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from taxi_aim import spectral
from taxi_aim.errors import InputError
from taxi_aim.spectral import METHODS, SpectralWarning, _assembly, _pieces, decompose
from tests.spectral.graphs import MIXED, cycle
from tests.spectral.weighted import path

pytestmark = pytest.mark.filterwarnings("error")


def signal(n):
    return np.arange(n) % 7 + 1.0


def test_triangles_in_a_row_have_the_same_energies_by_chains_as_by_eigenspaces():
    A = np.kron(np.eye(30), cycle(3)) + np.kron(path(30), np.eye(3, k=-2))
    d, s = decompose(A, "jordan"), signal(90)
    assert d.dimensions.tolist() == [30, 30, 30]
    assert_allclose(d.inverse(d.transform(s)), s, atol=1e-7)
    assert_allclose(d.energy(s), decompose(A, "aim-oblique").energy(s), rtol=1e-7)


@pytest.mark.parametrize(
    "weights", [np.full(59, 0.5), np.random.default_rng(0).integers(50, 301, 199), [1e100] * 5]
)
def test_a_chain_keeps_its_digits_however_much_its_vectors_differ_in_length(weights):
    d = decompose(np.diag(weights, 1), "jordan")
    s = signal(d.n_nodes)
    assert len(d) == 1
    assert_allclose(d.project(s, 0), s, rtol=1e-13)
    assert (d.condition, d.conditions[0]) == pytest.approx((1, 1))


def test_chains_that_no_array_can_hold_are_warned_of():
    structure = spectral.jordan_structure(1e100 * path(6))
    with pytest.warns(SpectralWarning, match="shortest are rounded to zero"):
        structure.chains()


@pytest.mark.parametrize("method", METHODS)
def test_a_sound_transform_has_small_residuals_and_keeps_them_on_disk(method, tmp_path):
    d = decompose(MIXED.matrix, method)
    assert 0 < min(astuple(d.residuals)) <= max(astuple(d.residuals)) < 1e-10
    d.save(tmp_path)
    assert spectral.load_decomposition(tmp_path).residuals == d.residuals


def test_a_decomposition_that_was_saved_without_residuals_measures_what_it_can(tmp_path):
    decompose(cycle(5)).save(tmp_path)
    manifest = json.loads((file := tmp_path / "decomposition.json").read_text())
    del manifest["facts"]["residuals"], manifest["facts"]["shift"]
    file.write_text(json.dumps(manifest))
    d = spectral.load_decomposition(tmp_path)
    assert (d.shift, d.node_ids) == ("adjacency", None)
    assert d.residuals.round_trip < 1e-14
    assert np.isnan(d.residuals.recurrence)


def test_a_wrong_inverse_is_noticed_although_the_condition_is_small(monkeypatch):
    inverse = _assembly._inverse
    monkeypatch.setattr(_assembly, "_inverse", lambda vectors: inverse(vectors) * (1 + 1e-5))
    with pytest.warns(SpectralWarning, match="came back with an error of 1e-05"):
        d = decompose(cycle(6))
    assert (d.residuals.round_trip, d.residuals.energy) == pytest.approx((1e-5, 1e-5), rel=1e-6)


def test_a_broken_recurrence_is_noticed(monkeypatch):
    chains = _pieces.Piece.chains

    def stretched(piece, A):
        return [
            replace(c, exponents=2 * c.exponents + np.arange(len(c.exponents)))
            for c in chains(piece, A)
        ]

    monkeypatch.setattr(_pieces.Piece, "chains", stretched)
    with pytest.warns(SpectralWarning, match="recurrence of their chain"):
        assert decompose(path(4), "jordan").residuals.recurrence > 0.1
    with pytest.warns(SpectralWarning, match="recurrence of their chain"):
        spectral.jordan_form(np.eye(4) + path(4))[0].chains()


def test_nearly_parallel_eigenvectors_warn_and_parallel_ones_are_refused():
    with pytest.warns(SpectralWarning, match="nearly parallel"):
        d = decompose(np.diag(np.arange(1, 13)) + 50 * path(12))
    assert d.eigenvalues.tolist() == list(range(12, 0, -1))
    with pytest.raises(InputError, match=r"linearly dependent.*jordan_form"):
        decompose(np.diag(np.arange(1, 13)) + 1e30 * path(12))


def test_a_transform_without_a_correct_digit_gives_no_bands():
    with pytest.warns(SpectralWarning, match="as few as 0 digits"):
        d = decompose(np.diag(np.arange(1, 13)) + 1e4 * path(12))
    with pytest.raises(InputError, match="no correct digit"):
        spectral.find_bands(d)


def test_every_result_can_be_pickled():
    A = 0.37 * MIXED.matrix
    s, xy = signal(len(A)), np.random.default_rng(0).random((len(A), 2))
    d, known = decompose(A), spectral.compute_chains(A, budget=1)
    bank, bands = spectral.filter_bank(known, 2), spectral.find_bands(d)
    structures = [
        spectral.jordan_structure(A),
        spectral.jordan_structure(A, 0.37j),
        spectral.jordan_structure(A, tolerance=1e-10),
        *spectral.jordan_form(A),
        *spectral.integer_spectrum(MIXED.matrix),
    ]
    uses = [
        *((x, lambda x: np.hstack([x.basis(), *x.chains()])) for x in structures),
        (d, lambda x: x.energy(s)),
        (d.component_matrix(0), lambda x: x @ s),
        (known, lambda x: np.hstack([chain for _, chain in x.chains()])),
        (spectral.compute_missing(known), lambda x: x.decomposition.energy(s)),
        (bank, lambda x: x.apply(s)),
        (bank.fit(s), lambda x: x.apply(s)),
        (bands, lambda x: x.energy(s)),
        (spectral.find_tiled_bands(cycle(len(A)), xy), lambda x: x.energy(s)),
        (spectral.find_hotspots(bands, s, xy), lambda x: [h.energy_share for h in x]),
        (spectral.ruhe_test(MIXED.matrix), lambda x: x.max_chain_length),
        (spectral.g_equivalent(A, A), lambda x: x.equivalent),
    ]
    for result, use in uses:
        before = pickle.loads(pickle.dumps(result))  # noqa: S301
        expected = use(result)
        for copy in (before, pickle.loads(pickle.dumps(result))):  # noqa: S301
            assert_allclose(use(copy), expected, atol=1e-12)
