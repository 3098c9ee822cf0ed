"""The Prefect settings of a workspace's server, as environment variables."""

import json
import re
from collections.abc import Mapping

from flows.server.lease import Address, ServerFiles

# The server runs in its home folder. A URL with the whole path would misread a ? or % in it.
DATABASE_URL = "sqlite+aiosqlite:///prefect.db"

# These lead to the database or the queues of another Prefect server. Ours deletes old runs, and
# through a shared queue it would have the other server delete them too.
_LEADS_ELSEWHERE = re.compile(
    r"""PREFECT_(
        (API|SERVER)_DATABASE_(?!\w*TIMEOUT$)\w+
        | SERVER_DOCKET_\w+
        | \w*(MESSAGING_BROKER|MESSAGING_CACHE|CAUSAL_ORDERING|LEASE_STORAGE|QUEUE_STORAGE)
        | PROFILE | PROFILES_PATH
        # A whole group of settings can be given as JSON.
        | SERVER(_(DATABASE|DOCKET|EVENTS|CONCURRENCY|WORKER_CHANNEL))?
    )""",
    re.VERBOSE,
)
# Every scheduled run raises these, and they take more room than the run. They are kept for an hour.
_ROUTINE_EVENTS = [
    f"prefect.flow-run.{name}"
    for name in ("Scheduled", "Late", "Pending", "Submitting", "Running", "heartbeat", "NothingNew")
]
_PASSWORD = "PREFECT_SERVER_API_AUTH_STRING"  # noqa: S105 - the variable's name


def server_environment(
    inherited: Mapping[str, str], files: ServerFiles, address: Address
) -> dict[str, str]:
    """Return the variables with which the server runs.

    The user's own may tune the server, but not change where it keeps its state, or its password.
    """
    defaults = {
        # `serve` registers the blocks that send notifications. All others take seconds more.
        "PREFECT_API_BLOCKS_REGISTER_ON_START": "false",
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
        # Months of scheduled runs would otherwise grow the database without end.
        "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "events,flow_runs",
        "PREFECT_SERVER_SERVICES_DB_VACUUM_EVENT_RETENTION_OVERRIDES": json.dumps(
            dict.fromkeys(_ROUTINE_EVENTS, 3600)
        ),
        # By default each change of a task's state is a transaction of its own, and that is most of
        # the server's work. These write them once a second, and when the server stops.
        "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "200",
        "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
        # A command waits for the event which says that its notice was taken.
        "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL": "1",
        # By default these services poll every five seconds. Our flows hardly ever give them work,
        # so once a minute is enough.
        **{
            f"PREFECT_SERVER_SERVICES_{service}_LOOP_SECONDS": "60"
            for service in ("CLEANUP_RECONCILER", "LATE_RUNS", "PAUSE_EXPIRATIONS")
        },
        # Prefect's default would let any page that is open in a browser read the API.
        "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": "",
    }
    fixed = {
        "PREFECT_HOME": str(files.home),
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": DATABASE_URL,
        "PREFECT_API_URL": f"{address.url}/api",
        "PREFECT_SERVER_UI_ENABLED": str(address.ui),
        "PREFECT_SERVER_UI_API_URL": "/api",
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(files.home / "ui"),
        "PREFECT_SERVER_SERVICES_SCHEDULER_ENABLED": str(address.ui),
        "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
    }
    # Prefect reads its variables in any letter case.
    kept = {
        name: value
        for name, value in inherited.items()
        if name.upper() not in {*fixed, _PASSWORD} and not _LEADS_ELSEWHERE.fullmatch(name.upper())
    }
    return defaults | kept | fixed | ({_PASSWORD: address.auth} if address.auth else {})
