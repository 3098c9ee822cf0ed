"""Keeping one automation of a name on the server."""

from collections.abc import Mapping

from prefect.client.orchestration import SyncPrefectClient
from prefect.events.schemas.automations import AutomationCore


def save_automation(client: SyncPrefectClient, definition: Mapping[str, object]) -> None:
    """Create an automation, or replace the one that has its name."""
    automation = AutomationCore.model_validate(definition)
    if known := client.read_automations_by_name(automation.name):
        # The client's own update leaves out the defaults, without which the server refuses it.
        whole = automation.model_dump(mode="json", exclude={"owner_resource"})
        client.request("PUT", "/automations/{id}", path_params={"id": known[0].id}, json=whole)
    else:
        client.create_automation(automation)
