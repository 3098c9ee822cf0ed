import shutil

import pytest

from benchmarks.town import take_over_model
from tests.town import Town


@pytest.fixture(scope="session")
def town_folder(tmp_path_factory):
    """The town always stands here, so that the paths in a copy of its workspace hold."""
    return tmp_path_factory.mktemp("town")


@pytest.fixture
def town(town_folder):
    shutil.rmtree(town_folder)
    return Town(town_folder)


@pytest.fixture(scope="session")
def prepared(flows, town_folder, tmp_path_factory):
    """A copy of the town with June and July published, which is made only once."""
    shutil.rmtree(town_folder)
    town = Town(town_folder)
    town.add(6)
    town.add(7)
    flows.run_pipeline(town.workspace, [str(town.trips)], str(town.streets))
    return shutil.copytree(town_folder, tmp_path_factory.mktemp("prepared") / "town")


@pytest.fixture
def run(flows, town):
    """Run the pipeline on the town's workspace, and return the run's state."""

    def run(*trips, **options):
        if not (town.workspace / "state.json").exists():
            trips = trips or [town.trips]
            options = {"streets": town.streets, **options}
        texts = {
            key: each if isinstance(each, bool) else str(each) for key, each in options.items()
        }
        return flows.run_pipeline(town.workspace, list(map(str, trips)), **texts, return_state=True)

    return run


@pytest.fixture
def published(town, prepared):
    """The town, with June and July published."""
    shutil.copytree(prepared, town.folder, dirs_exist_ok=True)
    return town


@pytest.fixture
def fresh(flows, town):
    """The workspace of one undisturbed run on the town's files as they are now.

    A route model stays as files come and go, so by default it takes over that of the town.
    """

    def fresh(settings="", *, same_model=True):
        workspace = town.folder / "fresh"
        workspace.mkdir()
        if same_model:
            take_over_model(town.workspace, workspace)
        (workspace / "taxi-aim.toml").write_text(settings)
        flows.run_pipeline(workspace, [str(town.trips)], str(town.streets), return_state=True)
        return workspace

    return fresh
