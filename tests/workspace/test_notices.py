"""Each problem is told once, and again only after it was over."""

from datetime import UTC, datetime, timedelta
from uuid import uuid4

from hypothesis import given
from hypothesis import strategies as st

from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.notices import Ending, Notices
from taxi_aim.workspace.state import Source

START = datetime(2026, 1, 1, tzinfo=UTC)


def endings(*causes, flow="run", step_s=20):
    kinds = {None: None, "killed": "crashed"}
    return [
        Ending(
            f"{flow}{n}",
            flow,
            START + timedelta(seconds=n * step_s),
            kinds.get(c, "failed"),
            "x",
            c or "",
        )
        for n, c in enumerate(causes)
    ]


def told(*looks):
    notices = Notices(ended_since=START)
    for look in looks:
        for ending in look:
            notices.note_ending(ending)
    return [notice.text for notice in notices.unsent]


def test_a_cause_is_told_once_until_its_flow_succeeds():
    runs = endings("gone", "gone", "killed", "gone", "killed", None, "gone")
    assert told(runs) == ["gone", "killed", "gone"]


def test_the_name_of_a_draft_makes_no_new_cause():
    causes = [f"Permission denied: '/w/.{uuid4().hex}.unfinished'" for _ in range(3)]
    assert told(endings(*causes)) == causes[:1]


def test_the_success_of_another_flow_ends_no_failure():
    first, second = endings("gone", "gone")
    assert told([first, *endings(None, flow="signal"), second]) == ["gone"]


@given(st.lists(st.sampled_from([None, "a", "b", "killed"]), max_size=20), st.data())
def test_looking_again_at_the_same_runs_tells_nothing_more(causes, data):
    runs = endings(*causes)
    cuts = sorted(data.draw(st.lists(st.integers(0, len(runs)), max_size=5)))
    assert told(*(runs[:cut] for cut in cuts), runs) == told(runs)


def test_a_file_is_told_of_once_for_each_bad_version():
    notices = Notices()

    def new(status, content):
        return notices.note_files({"a": Source(status=status, content=content, reason="cut")}, "r")

    steps = [("set_aside", "1"), ("set_aside", "1"), ("waiting", None), ("set_aside", "1")]
    steps += [("set_aside", "2"), ("loaded", "3"), ("set_aside", "2")]
    assert [bool(new(*step)) for step in steps] == [True, False, False, False, True, False, True]
    assert len(notices.unsent) == 3


def test_the_pauses_between_attempts_grow_to_an_hour():
    notices = Notices()
    notices.add("failed", "x", "y", "r")
    pauses = []
    for _ in range(9):
        notices.unsent[0].put_off()
        pauses.append(round((notices.unsent[0].next_at - datetime.now(UTC)).total_seconds(), -1))
    assert pauses == [30, 60, 120, 240, 480, 960, 1920, 3600, 3600]


def test_a_damaged_file_of_notices_is_started_again(tmp_path):
    workspace = Workspace.create(tmp_path)
    (tmp_path / "notices.json").write_text("{")
    with Notices.changing(workspace) as notices:
        notices.add("failed", "x", "y", "r")
    assert [notice.text for notice in Notices.load(workspace).unsent] == ["y"]
