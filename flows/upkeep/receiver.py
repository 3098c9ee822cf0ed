"""The block and the automation through which `notify.url` gets a workspace's notices."""

import os
from contextlib import suppress
from typing import Any
from urllib.parse import parse_qs, urlsplit

from prefect.blocks.core import Block
from prefect.client.schemas.objects import BlockDocument
from prefect.events.schemas.automations import Automation
from prefect.exceptions import ObjectNotFound
from pydantic import SecretStr

from flows.upkeep.automations import save_automation
from flows.upkeep.runs import Runs, tag_of
from taxi_aim.errors import InputError
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.notices import Notices

EVENT = "taxi-aim.notice"
# In Slack, <…> makes a link or calls a channel.
_FOR_SLACK = "|replace('&', '&amp;')|replace('<', '&lt;')|replace('>', '&gt;')"
_FROM_FILE = "Sends failures and new alerts to notify.url of taxi-aim.toml."
_FROM_VARIABLE = "Sends failures and new alerts to TAXI_AIM_NOTIFY__URL."


def resource_of(workspace: Workspace) -> dict[str, str]:
    """Return how Prefect's events name a workspace."""
    return {
        "prefect.resource.id": f"taxi-aim.workspace.{workspace.root.as_posix()}",
        "prefect.resource.name": workspace.root.name,
    }


def find_automation(runs: Runs) -> Automation | None:
    """Return the automation that sends the workspace's notices, if there is one."""
    return next(iter(runs.client.read_automations_by_name(_name(runs.workspace))), None)


def connect_receiver(runs: Runs, url: SecretStr | None, *, serving: bool = False) -> None:
    """Make the block and the automation agree with the setting.

    They stay on the server, so a notice is sent even when the settings cannot be read. An address
    that came from a variable is removed only by `serve`, as other commands may just lack it.
    """
    name, known = _name(runs.workspace), find_automation(runs)
    by_variable = any(variable.upper().startswith("TAXI_AIM_NOTIFY") for variable in os.environ)
    if url is None:
        if known and (serving or by_variable or known.description == _FROM_FILE):
            runs.client.delete_automation(known.id)
            _delete_block(runs, known)
        return
    block, action = receiver_of(url)
    description = _FROM_VARIABLE if by_variable else _FROM_FILE
    if known and known.description == description and _has_block(runs, known, block):
        return
    # Two commands that start together must not both make one.
    with Notices.changing(runs.workspace) as notices:
        if known := find_automation(runs):
            _delete_block(runs, known)
        block_id = block.save(name, overwrite=True)
        match = {"prefect.resource.id": resource_of(runs.workspace)["prefect.resource.id"]}
        save_automation(
            runs.client,
            {
                "name": name,
                "description": description,
                "trigger": {"type": "event", "expect": [EVENT], "match": match},
                "actions": [{**action, "block_document_id": block_id}],
            },
        )
        if not known:
            notices.begin_again()


def receiver_of(url: SecretStr) -> tuple[Block, dict[str, str]]:
    """Return the block for an address, and the action that uses it."""
    text = url.get_secret_value()
    parts = urlsplit(text)
    slack = parts.hostname == "hooks.slack.com" and parts.path.startswith("/services/")
    if parts.scheme.startswith("http") and not slack:
        from prefect.blocks.webhook import Webhook

        fields: dict[str, Any] = {"url": text, "headers": {"Content-Type": "application/json"}}
        return Webhook(**fields), {"type": "call-webhook", "payload": "{{ event.payload|tojson }}"}
    from apprise import Apprise
    from prefect.blocks.notifications import SlackWebhook

    if "format" not in parse_qs(parts.query):
        # Mail would be HTML and Slack Markdown, in which the name of a file could become markup.
        text += f"{'&' if parts.query else '?'}format=text"
    if not Apprise.instantiate(text):
        raise InputError(
            "notify.url is neither a Slack webhook such as https://hooks.slack.com/services/T/B/KEY"
            " nor a mail address such as mailtos://USER:PASSWORD@HOST?from=ADDRESS&to=ADDRESS."
        )
    # Prefect has no block for a mail server. That for Slack passes any address on to Apprise.
    body = f"event.payload.body{_FOR_SLACK if slack else ''}"
    action = {"subject": "{{ event.payload.subject }}", "body": f"{{{{ {body} }}}}"}
    return SlackWebhook(url=SecretStr(text)), {"type": "send-notification", **action}


def offer_blocks() -> None:
    """Put the blocks that send notifications into the UI's catalogue."""
    from prefect.blocks import notifications, webhook
    from prefect.utilities.dispatch import get_registry_for_type

    for block in (get_registry_for_type(Block) or {}).values():
        if block.__module__ in {notifications.__name__, webhook.__name__}:
            block.register_type_and_schema()


def _name(workspace: Workspace) -> str:
    return f"taxi-aim-notices-{tag_of(workspace)}"


def _own_block(runs: Runs, automation: Automation) -> BlockDocument | None:
    """Return the block that was made for an automation, and none that a user has added to it."""
    for action in automation.actions:
        if block_id := getattr(action, "block_document_id", None):
            with suppress(ObjectNotFound):
                if (stored := runs.client.read_block_document(block_id)).name == automation.name:
                    return stored
    return None


def _has_block(runs: Runs, automation: Automation, block: Block) -> bool:
    stored = _own_block(runs, automation)
    return bool(stored and stored.data.get("url") == block.url.get_secret_value())  # type: ignore[attr-defined]


def _delete_block(runs: Runs, automation: Automation) -> None:
    if stored := _own_block(runs, automation):
        with suppress(ObjectNotFound):
            runs.client.delete_block_document(stored.id)
