import pytest

from taxi_aim.atomic import new_file, new_folder, write_text


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path):
    def fail_midway():
        with new_file(tmp_path / "a") as draft:
            draft.write_text("ha")
            raise KeyboardInterrupt

    write_text(tmp_path / "a", "old")
    with pytest.raises(KeyboardInterrupt):
        fail_midway()
    assert {each.name: each.read_text() for each in tmp_path.iterdir()} == {"a": "old"}


def test_of_two_writers_of_a_folder_the_first_to_finish_wins(tmp_path):
    with new_folder(tmp_path / "out") as slow:
        (slow / "by").write_text("slow")
        with new_folder(tmp_path / "out") as quick:
            (quick / "by").write_text("quick")
    assert [each.read_text() for each in tmp_path.glob("*/*")] == ["quick"]
