import numpy as np
from flint import fmpq

from taxi_aim.spectral._precise import orthonormal_columns


def test_nested_spans_survive_vectors_that_doubles_cannot_tell_apart():
    plain = np.random.default_rng(0).integers(-9, 10, (12, 4))
    steps = [fmpq(1, 10 ** (20 * k)) for k in range(4)]
    # Vector k is the first column plus ever smaller parts of the next k, so it adds column k.
    vectors = [
        {row: sum(steps[j] * int(plain[row, j]) for j in range(k + 1)) for row in range(12)}
        for k in range(4)
    ]

    Q = orthonormal_columns(vectors, 12)

    np.testing.assert_allclose(abs(Q.T @ np.linalg.qr(plain)[0]), np.eye(4), atol=1e-12)
