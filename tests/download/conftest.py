import logging
import os
from functools import partial

import pytest
import tenacity

from taxi_aim.settings.download import DownloadSettings
from tests.commands import taxi_aim_here
from tests.local_services import local_services


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    """The seconds that retries would have slept."""
    asked = []
    monkeypatch.setattr(tenacity, "Retrying", partial(tenacity.Retrying, sleep=asked.append))
    return asked


@pytest.fixture
def services(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    with local_services() as services:
        yield services


@pytest.fixture
def settings(services):
    return DownloadSettings(**services.settings)


@pytest.fixture
def download(services, tmp_path, monkeypatch):
    """The command, pointed at the stand-in."""
    for name, value in services.variables().items():
        monkeypatch.setenv(name, value)
    logger = logging.getLogger("taxi_aim")
    # The command changes these two.
    monkeypatch.setattr(logger, "handlers", [])
    monkeypatch.setattr(logger, "propagate", logger.propagate)
    return partial(taxi_aim_here, "download", "--workspace", tmp_path)
