"""Keeping a workspace's runs in order on their Prefect server, and telling people of problems."""
