"""From the endings of runs to notices, and from those to the receiver.

Prefect acts on an event in the background, once, and only while its server runs. So a notice stays
in the workspace until the server has recorded that the receiver took it.
"""

import logging
import time
from datetime import UTC, datetime, timedelta
from typing import Literal
from uuid import uuid4

from prefect.client.schemas.objects import FlowRun

from flows.upkeep.receiver import EVENT, find_automation, resource_of
from flows.upkeep.runs import Runs
from taxi_aim.workspace.notices import Ending, Notice, Notices

SET_ASIDE = "FilesSetAside"
_CTRL_C = "Execution was aborted by an interrupt signal."  # Prefect's words
_ACTED, _NOT_ACTED = "prefect.automation.action.executed", "prefect.automation.action.failed"
_LOST_AFTER = timedelta(minutes=2)

_log = logging.getLogger("taxi_aim.flows")


def note_endings(runs: Runs) -> None:
    """Queue the notices of the runs that have failed or crashed since the last look."""
    with Notices.changing(runs.workspace) as notices:
        ended = runs.find(
            "COMPLETED", "FAILED", "CRASHED", end_time={"after_": notices.ended_since}
        )
        for ending in sorted(filter(None, map(_ending_of, ended)), key=lambda each: each.at):
            notices.note_ending(ending)


def send_notices(runs: Runs, wait_s: float = 0) -> None:
    """Send the notices that are due. A process that is about to end waits for them to be taken."""
    deadline = time.monotonic() + wait_s
    while _send(runs) and time.monotonic() < deadline:
        time.sleep(0.5)


def was_interrupted(message: str | None) -> bool:
    """Tell from the message of a crashed run whether a person pressed Ctrl-C."""
    return message == _CTRL_C


def _ending_of(run: FlowRun) -> Ending | None:
    state = run.state
    if not state or not run.end_time or was_interrupted(state.message):
        return None
    kind: Literal["failed", "crashed"] | None = "crashed" if state.is_crashed() else "failed"
    # Files that are set aside have notices of their own.
    if state.is_completed() or state.name == SET_ASIDE:
        kind = None
    return Ending(str(run.id), str(run.flow_id), run.end_time, kind, run.name, state.message or "")


def _send(runs: Runs) -> bool:
    """Take each notice one step further. Returns whether any is still under way."""
    with Notices.changing(runs.workspace) as notices:
        if not notices.unsent:
            return False
        automation, now = find_automation(runs), datetime.now(UTC)
        listener = str(automation.id) if automation and automation.enabled else None
        notices.unsent = [
            notice
            for notice in notices.unsent
            if not (notice.attempt and (not listener or _was_taken(runs, notice, listener)))
        ]
        due = [notice for notice in notices.unsent if notice.next_at <= now]
        for notice in due:
            notice.attempt, notice.next_at = str(uuid4()), now + _LOST_AFTER
        if due:
            # Saved first, so that the next process can look for the answer if this one dies.
            notices.save(runs.workspace)
            runs.client.request("POST", "/events", json=[_event(runs, each) for each in due])
        if not listener:
            notices.unsent = []
        return any(notice.attempt for notice in notices.unsent)


def _was_taken(runs: Runs, notice: Notice, automation_id: str) -> bool:
    """Look for the answer to an attempt. If that is a refusal, put the notice off."""
    wanted = {
        "occurred": {"since": (notice.raised_at - timedelta(days=1)).isoformat()},
        "event": {"name": [_ACTED, _NOT_ACTED]},
        "resource": {"id": [f"prefect.automation.{automation_id}"]},
        "related": {"id": [f"prefect.event.{notice.attempt}"]},
    }
    events = runs.client.request("POST", "/events/filter", json={"filter": wanted}).json()["events"]
    # A user may have added actions of their own after ours.
    for event in (each for each in events if each["payload"].get("action_index") == 0):
        # For Prefect, a webhook that answers with an error has been called all the same.
        status = event["payload"].get("status_code", 200)
        if event["event"] == _ACTED and status < 400:
            return True
        cause = f"it answered with status {status}" if status >= 400 else "it cannot be reached"
        _log.warning("notify.url did not take a notice: %s. It is sent again later.", cause)
        notice.put_off()
    return False


def _event(runs: Runs, notice: Notice) -> dict[str, object]:
    root = runs.workspace.root
    subject = " ".join(f"taxi-aim in {root.name}: {notice.headline}".split())
    footer = f"Workspace {root}, run {notice.run_id}, {notice.raised_at:%Y-%m-%d %H:%M} UTC"
    body = f"{notice.text}\n\n{footer}"
    return {
        "id": notice.attempt,
        "occurred": datetime.now(UTC).isoformat(),
        "event": EVENT,
        "resource": resource_of(runs.workspace),
        "payload": {
            "kind": notice.kind,
            "subject": subject,
            "body": body,
            "text": f"{subject}\n{body}",
            "workspace": str(root),
            "run_id": notice.run_id,
        },
    }
