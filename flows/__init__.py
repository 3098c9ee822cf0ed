"""Prefect flows, and the command line that triggers them."""

import os

from taxi_aim.machine import limit_library_threads

limit_library_threads()

# Usage reports are off unless the user has turned them on. Prefect reads these when it is imported.
_DEFAULTS = {
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "GX_ANALYTICS_ENABLED": "false",
}
if not any(os.environ.get(name, "").lower() in {"1", "true"} for name in _DEFAULTS):
    os.environ.setdefault("DO_NOT_TRACK", "1")
for _name, _value in _DEFAULTS.items():
    os.environ.setdefault(_name, _value)
# What the library logs also goes to the run's page in the UI.
os.environ.setdefault("PREFECT_LOGGING_EXTRA_LOGGERS", "taxi_aim")
# The library also logs outside runs, as when it migrates a workspace.
os.environ.setdefault("PREFECT_LOGGING_TO_API_WHEN_MISSING_FLOW", "ignore")
