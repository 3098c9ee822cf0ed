import pytest
from threadpoolctl import threadpool_limits


@pytest.fixture(autouse=True, scope="module")
def _one_thread():
    """The matrices here are small, and BLAS threads only wait for each other on them."""
    with threadpool_limits(1):
        yield
