from tests.flows.conftest import flows  # noqa: F401
