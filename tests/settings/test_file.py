import pytest

from taxi_aim.errors import InputError
from taxi_aim.settings import load_settings
from taxi_aim.settings.file import update_settings, with_signal


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ({"hours": "22-1"}, (0, 1, 22, 23)),
        ({"hours": "08"}, (8,)),
        ({"months": "Nov - feb, 6"}, (1, 2, 6, 11, 12)),
        ({"weekdays": "friday-mon"}, (1, 5, 6, 7)),
        ({"years": "2010-2011,2013"}, (2010, 2011, 2013)),
    ],
)
def test_ranges_are_inclusive_and_wrap(tmp_path, parts, expected):
    (definition,) = with_signal(load_settings(tmp_path), "mine", parts).signals.values()
    assert definition.model_dump(exclude_none=True) == dict.fromkeys(parts, expected)


@pytest.mark.parametrize(
    ("name", "parts", "cause"),
    [
        ("x", {"hours": "24"}, "use 0 to 23"),
        ("x", {"weekdays": "0"}, "names such as mon"),
        ("x", {"months": ""}, "not one of the months"),
        ("x", {"years": "2013-2010"}, "end before they begin"),
        ("all", {}, "built-in"),
        (" ", {}, "cannot name"),
    ],
)
def test_a_wrong_signal_says_what_is_wrong(tmp_path, name, parts, cause):
    with pytest.raises(InputError, match=cause):
        with_signal(load_settings(tmp_path), name, parts)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[cleaning]\nsnap_radius = 5", "cleaning.snap_radius: no such setting"),
        ("[cleening]\nx = 5", "cleening: no such section"),
        ("[cleaning]\nsnap_radius_m = -5", "greater than 0"),
        ("[cleaning]\nmin_duration_s = 99999", "lower limit"),
        ("[cleaning", "not valid TOML"),
    ],
)
def test_a_wrong_setting_names_the_file_and_the_key(tmp_path, text, cause):
    (tmp_path / "taxi-aim.toml").write_text(text)
    with pytest.raises(InputError, match=rf"taxi-aim\.toml.*{cause}"):
        load_settings(tmp_path)


def test_the_environment_wins_and_an_update_keeps_comments(tmp_path, monkeypatch):
    file = tmp_path / "taxi-aim.toml"
    file.write_text(
        "\ufeff# ours\r\n[cleaning]\r\nsnap_radius_m = 50 # tight\r\nmax_speed_kmh = 90\r\n"
    )
    monkeypatch.setenv("TAXI_AIM_CLEANING__MAX_SPEED_KMH", "70")

    update_settings(tmp_path, "inputs", {"trips": ['a "b".csv'], "zones": None})

    settings = load_settings(tmp_path)
    assert (settings.cleaning.snap_radius_m, settings.cleaning.max_speed_kmh) == (50, 70)
    assert settings.inputs.trips == ('a "b".csv',)
    assert "# ours" in file.read_text()
    assert "# tight" in file.read_text()


def test_an_update_keeps_the_file_closed_to_other_users(tmp_path):
    file = tmp_path / "taxi-aim.toml"
    file.touch(0o600)
    update_settings(tmp_path, "inputs", {"streets": "streets"})
    assert (file.stat().st_mode & 0o777, "streets" in file.read_text()) == (0o600, True)
