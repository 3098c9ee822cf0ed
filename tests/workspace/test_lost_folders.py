import pytest

from taxi_aim.errors import InputError
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.lost_folders import without_moved_folders
from taxi_aim.workspace.state import Source

COUNTED = Source(stamp=(1, 2, 3), content="c", counted="c")


@pytest.mark.parametrize(
    ("pattern", "folder"),
    [("share", "share"), ("share/*.csv", "share"), ("share/**/a?.csv", "share"), ("[x]", "[x]")],
)
def test_a_missing_folder_is_named_and_an_emptied_one_is_not(tmp_path, pattern, folder):
    workspace, known = Workspace.create(tmp_path), {f"{folder}/a1.csv": COUNTED}
    with pytest.raises(InputError) as error:
        without_moved_folders(workspace, [pattern], known, known)
    assert str(error.value).startswith(f"{tmp_path / folder} is missing")
    (tmp_path / folder).mkdir()
    assert without_moved_folders(workspace, [pattern], known, known) == (pattern,)


def test_a_file_that_was_named_may_be_deleted_with_its_folder(tmp_path):
    known = {"share/a.csv": COUNTED}
    assert without_moved_folders(Workspace.create(tmp_path), known, known, known) == tuple(known)


def test_a_folder_has_moved_only_if_all_its_files_are_found_elsewhere(tmp_path):
    workspace, before = Workspace.create(tmp_path), {"old/a": COUNTED, "old/b": COUNTED}
    (tmp_path / "new").mkdir()
    moved = {"new/a": COUNTED, "new/b": COUNTED}
    assert without_moved_folders(workspace, ["old", "new"], before, moved) == ("new",)
    with pytest.raises(InputError, match="old is missing"):
        without_moved_folders(
            workspace, ["old", "new"], before, {"new/a": COUNTED, "old/b": COUNTED}
        )
