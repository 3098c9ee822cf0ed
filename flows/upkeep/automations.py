"""Keeping one automation of a name on the server."""

from collections.abc import Mapping

from prefect.client.orchestration import SyncPrefectClient
from prefect.events.schemas.automations import AutomationCore


def save_automation(client: SyncPrefectClient, definition: Mapping[str, object]) -> None:
    """Create an automation, or replace the one that has its name."""
    # An update sends only the fields that were given, and the server needs the defaults too.
    automation = AutomationCore(**AutomationCore.model_validate(definition).model_dump())
    if known := client.read_automations_by_name(automation.name):
        client.update_automation(known[0].id, automation)
    else:
        client.create_automation(automation)
