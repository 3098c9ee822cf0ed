import pytest

from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.lost_folders import lost_folders
from taxi_aim.workspace.state import Source


@pytest.mark.parametrize(
    ("pattern", "folder"),
    [("share", "share"), ("share/*.csv", "share"), ("share/**/a?.csv", "share"), ("[x]", "[x]")],
)
def test_a_missing_folder_is_lost_and_an_emptied_one_is_not(tmp_path, pattern, folder):
    workspace, known = Workspace.create(tmp_path), {f"{folder}/a1.csv": Source()}
    assert lost_folders(workspace, [pattern], known) == {pattern: tmp_path / folder}
    (tmp_path / folder).mkdir()
    assert not lost_folders(workspace, [pattern], known)


def test_a_file_that_was_named_may_be_deleted_with_its_folder(tmp_path):
    known = {"share/a.csv": Source()}
    assert not lost_folders(Workspace.create(tmp_path), known, known)
