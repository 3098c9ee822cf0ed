import pytest

from taxi_aim.errors import InputError
from taxi_aim.settings import Settings, load_settings
from taxi_aim.settings.file import with_signal, without_signal

TWO = Settings(signals={"before": {"to_day": "2012-07-01"}, "after": {"against": "before"}})


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ({"from_day": "2012"}, "'2012' is not a day"),
        ({"to_day": "10/29/2012"}, "write it as 2012-10-29"),
        ({"from_day": "2012-07-01", "to_day": "2012-07-01"}, "The end is not included"),
        ({"against": "al"}, "cannot be against 'al': choose from all, "),
        ({"against": "new"}, "cannot be against 'new'"),
    ],
)
def test_a_wrong_day_or_other_signal_is_named(parts, cause):
    with pytest.raises(InputError, match=cause):
        with_signal(TWO, "new", parts)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("all", "built in"), ("later", "no such signal.*before, after"), ("before", "after is a")],
)
def test_what_cannot_be_deleted(name, cause):
    with pytest.raises(InputError, match=cause):
        without_signal(TWO, name)


def test_a_contrast_whose_other_signal_is_gone_from_the_file_names_the_file(tmp_path):
    (tmp_path / "taxi-aim.toml").write_text("[signals.after]\nagainst = 'before'\n")
    with pytest.raises(InputError, match=r"taxi-aim\.toml.*after cannot be against 'before'"):
        load_settings(tmp_path)
