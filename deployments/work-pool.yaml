# The pool that `taxi-aim serve --work-pool NAME` creates if it does not exist. Its worker needs
# taxi-aim installed and the workspace at the same path: `prefect worker start --pool NAME`.
type: process
description: Runs taxi-aim's flows on a machine that can reach the workspace.
# Runs on one workspace take turns, so more than two would only wait. The schedule gets a
# queue with one of the two slots, so that the other is free for a run that a person starts.
concurrency_limit: 2
job_variables:
  env:
    DO_NOT_TRACK: "1"
    PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: "false"
    PREFECT_LOGGING_EXTRA_LOGGERS: taxi_aim
    # On a server that `serve` does not watch, a run without a heartbeat counts as crashed.
    PREFECT_FLOWS_HEARTBEAT_FREQUENCY: "30"
    # A tasks.py or flows/ in the worker's folder must not hide taxi-aim's own.
    PYTHONSAFEPATH: "1"
