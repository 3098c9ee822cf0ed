"""The Prefect server of a workspace, and the schedules that run on it."""
