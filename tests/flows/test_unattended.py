"""What scheduled runs leave on a real server, and what a local receiver hears of them."""

import email
import email.policy
import json
import socketserver
import threading
from datetime import UTC, datetime, timedelta
from unittest.mock import Mock
from uuid import uuid4

import pytest
from prefect import get_client
from prefect.client.schemas.filters import ArtifactFilter, LogFilter
from prefect.client.schemas.schedules import IntervalSchedule
from prefect.server.utilities.user_templates import render_user_template_sync
from prefect.states import Cancelling, Completed, Pending, Running, Scheduled
from pydantic import SecretStr

from benchmarks.receiver import SECRET, webhook
from flows.server.schedules import was_due
from flows.server.session import send_what_is_queued
from flows.upkeep import surplus
from flows.upkeep.receiver import connect_receiver, find_automation, receiver_of
from flows.upkeep.runs import Runs
from flows.upkeep.sending import send_notices
from flows.upkeep.sweep import follow_settings, sweep
from taxi_aim.errors import InputError
from taxi_aim.workspace import presence
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.notices import Notices
from tests.commands import taxi_aim_here, value

SLACK = "https://hooks.slack.com/services/T01/B02/abcDEF123"


@pytest.fixture
def client(flows):  # noqa: ARG001 - it points Prefect at the server
    with get_client(sync_client=True) as client:
        yield client


@pytest.fixture
def runs(client, tmp_path):
    return Runs(Workspace.create(tmp_path), client)


@pytest.fixture
def receiver():
    with webhook() as receiver:
        yield receiver


def of_run(state):
    return {"flow_run_id": {"any_": [state.state_details.flow_run_id]}}


def described(client, state):
    """A run's name, the name of its state, and the keys of its artifacts."""
    artifacts = client.read_artifacts(artifact_filter=ArtifactFilter(**of_run(state)))
    name = client.read_flow_run(state.state_details.flow_run_id).name
    return name, state.name, {each.key for each in artifacts}


def test_scheduled_runs_say_what_they_did_and_tell_of_each_failure_once(
    published, run, client, receiver
):
    published.set(f"[notify]\nurl = '{receiver.url}'")
    settings = published.workspace / "taxi-aim.toml"
    settings.write_text(settings.read_text().replace("[inputs]", "[inputs]\nsettle_s = 0"))

    def scheduled():
        return run(wait_for_copies=True)

    (published.trips / "README").write_text("These are trips.")
    assert described(client, scheduled()) == ("nothing new", "NothingNew", set())
    (published.trips / "<b>cut.parquet").write_bytes(b"PAR1 cut")
    set_aside = "set aside <b>cut.parquet", "FilesSetAside", {"progress", "trip-accounting"}
    assert described(client, scheduled()) == set_aside
    again = scheduled()
    assert described(client, again) == ("nothing new", "NothingNew", set())
    assert "<b>cut.parquet" in again.message
    assert run().name == "FilesSetAside"
    assert receiver.kinds() == ["set_aside"]
    assert str(published.trips / "<b>cut.parquet") in receiver.taken[0]["text"]

    published.add(8)
    away = published.trips.rename(published.folder / "away")
    for lost in (scheduled(), scheduled()):
        assert lost.name == "Failed"
        assert lost.message.startswith(f"{published.trips} is missing")
    away.rename(published.trips)
    good = scheduled()
    name, state, keys = described(client, good)
    assert (name, state) == ("published 08.csv", "Completed")
    assert {"report", "quality", "hotspots", "trip-accounting"} <= keys

    sound = settings.read_text()
    settings.write_text(f"{sound}\n[cleaning")
    assert scheduled().name == "Failed"
    assert receiver.kinds() == ["set_aside", "failed", "failed"]
    assert "is missing" in receiver.taken[1]["text"]
    assert "taxi-aim.toml" in receiver.taken[2]["text"]

    send_what_is_queued()
    lines = [line.message for line in client.read_logs(LogFilter(**of_run(good)))]
    assert "route 08.csv: Finished in state Completed()" in lines
    assert not any(SECRET in line.message for line in client.read_logs())
    assert "notify" not in value(published.workspace, "select string_agg(settings) from runs")
    files = [each for each in published.workspace.rglob("*") if each.is_file()]
    assert [each for each in files if SECRET.encode() in each.read_bytes()] == [settings]

    settings.write_text(sound.replace(receiver.url, ""))
    scheduled()
    assert not find_automation(Runs(Workspace.open(published.workspace), client))


def test_a_run_s_name_tells_files_of_the_same_name_apart(published, run, client):
    published.add(8, "month=8/06.csv")
    assert described(client, run())[0] == "published month=8/06.csv"


def queue(runs, text="<b>a</b> & {{ b }}.csv"):
    with Notices.changing(runs.workspace) as notices:
        notices.add("failed", "a run failed", text, str(uuid4()))


def test_a_notice_that_the_receiver_refuses_is_kept_and_sent_later(runs, receiver):
    connect_receiver(runs, SecretStr(receiver.url))
    receiver.status = 500
    queue(runs)
    send_notices(runs, 60)
    status = taxi_aim_here("status", "--workspace", runs.workspace.root).stdout
    assert "1 notice not yet taken by notify.url" in status

    receiver.status = 200
    with Notices.changing(runs.workspace) as notices:
        assert [notice.refusals for notice in notices.unsent] == [1]
        notices.unsent[0].next_at = datetime.now(UTC)
    send_notices(runs, 60)

    assert [each["body"].splitlines()[0] for each in receiver.taken] == ["<b>a</b> & {{ b }}.csv"]
    assert not Notices.load(runs.workspace).unsent


class MailServer(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            if line.upper().startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                text = b"".join(iter(self.rfile.readline, b".\r\n"))
                self.server.mail.append(email.message_from_bytes(text, policy=email.policy.default))
            self.wfile.write(b"221 bye\r\n" if line.upper().startswith(b"QUIT") else b"250 ok\r\n")


def test_mail_arrives_as_plain_text_and_a_new_address_replaces_the_old(runs, receiver):
    connect_receiver(runs, SecretStr(receiver.url))
    with socketserver.TCPServer(("127.0.0.1", 0), MailServer) as server:
        server.mail = []
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        url = f"mailto://127.0.0.1:{server.server_address[1]}?from=a@taxi.test&to=b@taxi.test"
        connect_receiver(runs, SecretStr(url))
        queue(runs)
        send_notices(runs, 60)
        server.shutdown()

    (mail,) = server.mail
    assert (mail["To"], mail.get_content_type()) == ("b@taxi.test", "text/plain")
    assert mail["Subject"].endswith("a run failed")
    assert mail.get_content().startswith("<b>a</b> & {{ b }}.csv")
    assert not receiver.taken


def test_an_address_from_a_variable_is_removed_only_by_serve(runs, receiver, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TAXI_AIM_NOTIFY__URL", receiver.url)
        follow_settings(runs)
    follow_settings(runs)
    assert find_automation(runs)
    follow_settings(runs, serving=True)
    assert not find_automation(runs)


def test_text_stays_text_in_slack(monkeypatch):
    block, action = receiver_of(SecretStr(SLACK))
    monkeypatch.setattr("requests.request", post := Mock(return_value=Mock(status_code=200)))
    event = {"payload": {"body": "<!channel> & a*b*.csv"}}

    block.notify(render_user_template_sync(action["body"], {"event": event}))

    message = json.loads(post.call_args.kwargs["data"])
    assert (post.call_args.args[1], message["mrkdwn"]) == (SLACK, False)
    assert message["attachments"][0]["text"] == "&lt;!channel&gt; &amp; a*b*.csv"


def test_a_wrong_address_is_refused_without_being_shown():
    with pytest.raises(InputError, match=r"notify\.url is neither") as error:
        receiver_of(SecretStr("https://hooks.slack.com/services/hidden"))
    assert "hidden" not in str(error.value)


def begin(runs, flows, state, workspace=None):
    parameters = {"workspace": str(workspace or runs.workspace.root)}
    return runs.client.create_flow_run(flows.run_pipeline, parameters=parameters, state=state).id


def test_dead_runs_and_their_tasks_are_ended_and_no_others(runs, flows, receiver, monkeypatch):
    client, workspace = runs.client, runs.workspace
    connect_receiver(runs, SecretStr(receiver.url))
    alive, dead = (begin(runs, flows, Running()) for _ in range(2))
    cancelled, loading = begin(runs, flows, Running()), begin(runs, flows, Pending())
    client.set_flow_run_state(cancelled, Cancelling())
    foreign = begin(runs, flows, Running(), "/another/workspace")
    task = {"flow_run_id": str(dead), "task_key": "k", "dynamic_key": "0"}
    task_id = client.request("POST", "/task_runs/", json={**task, "state": {"type": "RUNNING"}})

    def states():
        every = alive, dead, cancelled, loading, foreign
        return [client.read_flow_run(each).state_name for each in every]

    with presence.present(workspace, str(alive)):
        for each in (dead, cancelled):
            presence.mark_of(workspace, str(each)).touch()
        sweep(runs, 60)
        assert states() == ["Running", "Crashed", "Cancelled", "Pending", "Running"]
        monkeypatch.setattr(presence, "GRACE_S", 0)
        sweep(runs, 60)
        assert states() == ["Running", "Crashed", "Cancelled", "Crashed", "Running"]

    assert client.read_task_run(task_id.json()["id"]).state.is_crashed()
    assert [(each["kind"], each["run_id"]) for each in receiver.taken] == [("crashed", str(dead))]
    assert presence.marked_runs(workspace) == {str(alive)}


def test_only_old_runs_with_nothing_new_are_cleared(runs, flows, monkeypatch):
    quiet, busy = (begin(runs, flows, Running()) for _ in range(2))
    runs.client.set_flow_run_state(quiet, Completed(name="NothingNew"))
    runs.client.set_flow_run_state(busy, Completed())
    surplus.clear_quiet_runs(runs)
    assert {each.id for each in runs.find()} == {quiet, busy}
    monkeypatch.setattr(surplus, "_KEEP_QUIET", timedelta(0))
    surplus.clear_quiet_runs(runs)
    assert {each.id for each in runs.find()} == {busy}


def test_missed_runs_are_made_up_by_one(runs, flows):
    client, hour = runs.client, timedelta(hours=1)
    parameters = {"workspace": str(runs.workspace.root), "wait_for_copies": True}
    flow_id = client.create_flow(flows.run_pipeline)
    deployment = client.create_deployment(flow_id, str(uuid4()), parameters=parameters)
    first = datetime.now(UTC) - 3.5 * hour
    client.create_deployment_schedules(
        deployment, [(IntervalSchedule(interval=hour, anchor_date=first), True)]
    )

    def miss():
        times = {"start_time": first.isoformat(), "min_runs": 5, "max_runs": 5}
        client.request("POST", f"/deployments/{deployment}/schedule", json=times)
        assert len(waiting()) >= 5

    def waiting():
        found = runs.find("SCHEDULED")
        return [
            round((each.expected_start_time - first).total_seconds() / 3600, 1) for each in found
        ]

    miss()
    surplus.thin_missed_runs(runs)
    assert waiting() == [3, 4]
    miss()
    client.create_flow_run_from_deployment(deployment, state=Scheduled())
    surplus.thin_missed_runs(runs)
    assert waiting() == [3.5, 4]
    miss()
    surplus.make_up_for_missed_runs(runs)
    assert waiting() == [3.5, 4]


@pytest.mark.parametrize(
    ("cron", "due"), [("0 3 * * *", True), ("0 5 * * *", False), ("0 0 29 2 *", False)]
)
def test_a_time_of_the_schedule_between_two_others_is_found(cron, due):
    since = datetime(2026, 3, 1, 2, tzinfo=UTC)
    assert was_due(cron, since, since + timedelta(hours=2)) is due
