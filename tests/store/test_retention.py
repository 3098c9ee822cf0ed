import os
import re
import time

import pytest

from taxi_aim.store import stages
from taxi_aim.store.folder import Store
from tests.commands import ROOT
from tests.store.toy import make, plan_of

DAY_S = 86_400


def stored(folder):
    return {path.relative_to(folder).as_posix() for path in folder.glob("*/*/[!.]*")}


def age(folder, days):
    for name in stored(folder):
        os.utime(folder / name, (0, time.time() - days * DAY_S))


def test_a_plan_names_every_output_that_it_made(tmp_path):
    make(plan := plan_of(tmp_path, ["june", "july"]))
    assert set(plan.names()) == stored(tmp_path)


def test_an_output_is_kept_for_some_days_after_its_last_use_however_old_it_is(tmp_path):
    store = Store(tmp_path)
    make(old := plan_of(tmp_path))
    make(new := plan_of(tmp_path, ["july"]))
    age(tmp_path, 100)

    store.retire(set(old.names()) - set(new.names()))
    store.clear_expired(new.names(), keep_days=7)
    assert stored(tmp_path) == {*old.names(), *new.names()}

    age(tmp_path, 8)
    store.clear_expired(new.names(), keep_days=7)
    assert stored(tmp_path) == set(new.names())


def test_drafts_are_cleared_and_outputs_are_not(tmp_path):
    make(plan := plan_of(tmp_path))
    trees = plan.output(stages.TREES).folder
    (trees / ".block.unfinished").touch()
    (trees.parent / ".folder.unfinished").mkdir()

    Store(tmp_path).clear_unfinished()

    assert list(tmp_path.rglob("*.unfinished")) == []
    assert stored(tmp_path) == set(plan.names())


@pytest.mark.parametrize("stage", stages.STAGES, ids=repr)
def test_the_architecture_page_lists_the_stage(stage):
    page = (ROOT / "docs/architecture.md").read_text()
    assert re.search(rf"^\| `{stage.name}` \|", page, re.MULTILINE)
