"""The settings that Prefect makes of the server's environment."""

import json
import os
from pathlib import Path
from unittest.mock import patch

import pytest
from prefect.settings import Settings
from sqlalchemy import create_engine, make_url

from flows.server.environment import server_environment
from flows.server.lease import Address, ServerFiles

OTHER = "sqlite+aiosqlite:///other.db"
ELSEWHERE = {
    "PREFECT_API_DATABASE_CONNECTION_URL": OTHER,
    "PREFECT_SERVER_DATABASE_CONNECTION_URL": OTHER,
    "PREFECT_API_DATABASE_DRIVER": "sqlite+aiosqlite",
    "PREFECT_SERVER_DATABASE_NAME": "other.db",
    "PREFECT_SERVER_DATABASE_HOST": "other.invalid",
    "PREFECT_API_DATABASE_MIGRATE_ON_START": "false",
    "PREFECT_SERVER_DOCKET_URL": "redis://other.invalid",
    "PREFECT_MESSAGING_BROKER": "prefect_redis.messaging",
    "PREFECT_SERVER_EVENTS_MESSAGING_CACHE": "prefect_redis.messaging",
    "PREFECT_SERVER_EVENTS_CAUSAL_ORDERING": "prefect_redis.ordering",
    "PREFECT_SERVER_CONCURRENCY_LEASE_STORAGE": "prefect_redis.lease_storage",
    "PREFECT_SERVER_WORKER_CHANNEL_CLEANUP_QUEUE_STORAGE": "prefect_redis.cleanup_queue",
    "PREFECT_SERVER_DATABASE": json.dumps({"connection_url": OTHER}),
    "PREFECT_SERVER": json.dumps({"database": {"connection_url": OTHER}}),
    "PREFECT_SERVER_API_AUTH_STRING": "other:password",
    "PREFECT_HOME": "other",
}


@pytest.fixture
def home(tmp_path, monkeypatch):
    folder = tmp_path / "a?b #c %41 'd\" :memory:" / "prefect"
    folder.mkdir(parents=True)
    monkeypatch.chdir(folder)
    return folder


def server_settings(home, **inherited):
    variables = server_environment(inherited, ServerFiles(home), Address())
    with patch.dict(os.environ, variables, clear=True):
        return Settings().server


def database_file(settings):
    url = make_url(settings.database.connection_url.get_secret_value())
    with create_engine(url.set(drivername="sqlite")).connect() as connection:
        return Path(connection.exec_driver_sql("pragma database_list").one().file)


def test_the_database_is_in_the_workspace_whatever_its_path(home):
    assert database_file(server_settings(home)) == home / "prefect.db"


@pytest.mark.parametrize("case", [str.upper, str.lower, str.title])
def test_variables_that_lead_to_another_server_change_nothing(home, case):
    inherited = {case(name): value for name, value in ELSEWHERE.items()}
    assert server_settings(home, **inherited) == server_settings(home)


def test_a_profile_changes_nothing(home, tmp_path):
    lines = [f"{name} = '{value}'" for name, value in ELSEWHERE.items()]
    (tmp_path / "profiles.toml").write_text("\n".join(["[profiles.work]", *lines]))
    chosen = {"PREFECT_PROFILES_PATH": str(tmp_path / "profiles.toml"), "PREFECT_PROFILE": "work"}
    assert server_settings(home, **chosen) == server_settings(home)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (".env", "PREFECT_API_DATABASE_CONNECTION_URL={}"),
        ("prefect.toml", "server.database.connection_url = '{}'"),
        ("pyproject.toml", "tool.prefect.server.database.connection_url = '{}'"),
        ("profiles.toml", "active = 'a'\nprofiles.a.PREFECT_SERVER_DATABASE_CONNECTION_URL = '{}'"),
    ],
)
def test_a_settings_file_does_not_move_the_database(home, name, text):
    (home / name).write_text(text.format(OTHER))
    assert database_file(server_settings(home)) == home / "prefect.db"


def test_other_variables_still_tune_the_server(home):
    tuned = server_settings(
        home, PREFECT_API_DATABASE_TIMEOUT="33", PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED="events"
    )
    assert (tuned.database.timeout, tuned.services.db_vacuum.enabled) == (33, {"events"})
