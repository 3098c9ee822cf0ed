import numpy as np
import pytest

from taxi_aim.errors import InputError
from taxi_aim.spectral import ruhe_test
from tests.spectral.graphs import MIXED, cycle


@pytest.mark.parametrize("scale", [1, 0.37j])
def test_the_table_holds_the_singular_values_around_each_kernel(scale):
    A = MIXED.matrix
    result = ruhe_test(scale * A)
    assert [row.kernel_dimension for row in result.rows] == [3, 5, 6]
    assert (result.is_numerical_zero, result.max_chain_length) == (True, 3)
    assert result.exact == (scale == 1)
    for row in result.rows:
        values = np.linalg.svdvals(np.linalg.matrix_power(A / np.linalg.norm(A, 2), row.power))
        assert row.last_nonzero == pytest.approx(values[row.rank - 1])
        assert row.first_zero < 1e-15
    assert str(result).splitlines()[2].split()[:3] == ["2", "5", str(len(A) - 5)]


def test_the_gap_closes_before_the_kernels_stop_growing():
    A = np.eye(7, k=1)
    A[0, 1], A[0, 0] = 0, 1000
    result = ruhe_test(A)
    assert [row.holds for row in result.rows] == [True] * 3 + [False] * 2 + [True]
    assert result.max_chain_length == 3


def test_a_regular_matrix_has_no_numerical_zero():
    result = ruhe_test(cycle(4))
    assert (result.is_numerical_zero, result.max_chain_length) == (False, 0)
    assert result.rows[0].first_zero is None


def test_other_eigenvalues_and_more_powers_can_be_asked_for():
    result = ruhe_test(MIXED.matrix, 1j, powers=3)
    assert [row.kernel_dimension for row in result.rows] == [2, 3, 3]
    assert result.max_chain_length == 2
    assert ruhe_test([[0]]).rows[0].last_nonzero is None
    with pytest.raises(InputError, match="delta < alpha"):
        ruhe_test(cycle(3), alpha=1e-20)
