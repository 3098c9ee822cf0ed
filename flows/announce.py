"""Telling of new alerts: an artifact and a notice for people, and an event for automations."""

from prefect.artifacts import create_markdown_artifact
from prefect.events import emit_event
from prefect.runtime import flow_run

from flows.upkeep.receiver import resource_of
from taxi_aim.formats.markdown import as_text, markdown_table
from taxi_aim.store.headlines import Alert, cell_table
from taxi_aim.store.plan import Plan
from taxi_aim.store.stages import ALERTS
from taxi_aim.store.summaries import Notes
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.news import mark_announced, new_alerts
from taxi_aim.workspace.notices import Notices
from taxi_aim.workspace.state import plural

EVENT = "taxi-aim.alerts.raised"
_MOST_SHOWN, _MOST_SENT = 50, 5


def announce_alerts(workspace: Workspace, plan: Plan, *, published: bool) -> list[Alert]:
    """Announce the published alerts that are new, and return them."""
    output = plan.output(ALERTS)
    alerts = new_alerts(workspace, output, plan.settings.alerts.place_m)
    shown, headline = alerts[:_MOST_SHOWN], f"{plural(len(alerts), 'new alert')}."
    if alerts or published:
        blocks = [headline, markdown_table(*cell_table(shown))] if alerts else ["No new alerts."]
        if len(shown) < len(alerts):
            blocks.append(f"These are the strongest {len(shown)}. The table `alerts` has all.")
        blocks += map(as_text, Notes.load(output).notes)
        create_markdown_artifact("\n\n".join(blocks), key="alerts", description="New alerts")
    if alerts:
        # One event for the run, or a first run on years of trips would send hundreds of messages.
        emit_event(
            EVENT,
            resource=resource_of(workspace),
            payload={
                "count": len(alerts),
                "text": f"{headline} The strongest: {alerts[0].sentence()}",
                "alerts": [alert.model_dump(mode="json") for alert in shown],
            },
        )
        strongest = "\n".join(alert.sentence() for alert in alerts[:_MOST_SENT])
        with Notices.changing(workspace) as notices:
            notices.add("alerts", headline.removesuffix("."), strongest, str(flow_run.id))
    mark_announced(workspace, output)
    return alerts
