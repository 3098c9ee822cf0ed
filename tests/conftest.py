import gc
import os
from pathlib import Path

# Test processes run side by side, and BLAS threads that wait for a busy core slow all of them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
for name in [name for name in os.environ if name.startswith(("PREFECT_", "TAXI_AIM_"))]:
    if name not in {"TAXI_AIM_REFERENCE_DATA", "TAXI_AIM_OLD_DUCKDB"}:
        del os.environ[name]

import pytest  # noqa: E402
from filelock import FileLock  # noqa: E402
from hypothesis import settings  # noqa: E402

from flows.server.lease import ServerFiles, lease_server, wait_until_ready  # noqa: E402
from taxi_aim.quality.validator import shared_validator  # noqa: E402
from tests.commands import BY_LENGTH, ROOT, server_password, taxi_aim  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=30)
settings.load_profile("seeded")


def pytest_configure():
    # With Prefect and SciPy loaded, each full search for garbage takes a good part of a second.
    gc.set_threshold(20_000, 20, 20)


@pytest.fixture(scope="session")
def reference_data():
    folder = Path(os.environ.get("TAXI_AIM_REFERENCE_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("no reference data: set TAXI_AIM_REFERENCE_DATA")
    return folder.resolve()


@pytest.fixture(scope="session")
def common_folder(tmp_path_factory):
    """A folder that all test processes share."""
    own = tmp_path_factory.getbasetemp()
    return own.parent if "PYTEST_XDIST_WORKER" in os.environ else own


@pytest.fixture(scope="session")
def prefect_api(common_folder):
    """The address of a real Prefect server on loopback; its password is in the environment."""
    files = ServerFiles(common_folder / "prefect")
    with lease_server(files) as address:
        wait_until_ready(files, address)
        os.environ["PREFECT_API_AUTH_STRING"] = address.auth
        yield f"{address.url}/api"


@pytest.fixture(scope="session")
def flows(prefect_api, common_folder):
    """The flows in this process, with the real server and one validator for all of them."""
    os.environ["PREFECT_HOME"] = str(common_folder / "client")
    from prefect.settings import (
        PREFECT_API_AUTH_STRING,
        PREFECT_API_URL,
        PREFECT_HOME,
        temporary_settings,
    )

    from flows import pipeline
    from flows.server.session import send_what_is_queued

    chosen = {PREFECT_API_URL: prefect_api, PREFECT_HOME: common_folder / "client"}
    chosen[PREFECT_API_AUTH_STRING] = server_password()
    with temporary_settings(chosen), shared_validator():
        yield pipeline
        send_what_is_queued()


@pytest.fixture(scope="session")
def build_once(common_folder, prefect_api):
    """Run a command into a workspace that all tests share. Copy it before you change it."""

    def build(name, *arguments, settings=""):
        workspace, output = common_folder / name, common_folder / f"{name}.txt"
        with FileLock(common_folder / f"{name}.lock"):
            if not output.exists():
                if settings:
                    workspace.mkdir(exist_ok=True)
                    (workspace / "taxi-aim.toml").write_text(settings)
                done = taxi_aim(*arguments, "--workspace", workspace, api=prefect_api)
                assert done.returncode == 0, done.stderr
                output.write_text(done.stdout)
        return workspace

    return build


@pytest.fixture(scope="session")
def demo_workspace(build_once):
    return build_once("demo", "demo")


@pytest.fixture(scope="session")
def real_workspace(build_once, reference_data):
    """The sample on Manhattan by shortest paths, for which there are independent figures."""
    trips, streets = reference_data / "trips/yellow_2010_2013", reference_data / "streets/manhattan"
    return build_once("real", "run", trips, "--streets", streets, settings=BY_LENGTH)
