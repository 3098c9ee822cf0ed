import traceback

import pytest

from taxi_aim.errors import InputError
from taxi_aim.settings import load_settings

HOOK = "https://hooks.example.org/s3cr3t"


def refusal(folder, text):
    (folder / "taxi-aim.toml").write_bytes(text.encode(errors="surrogateescape"))
    with pytest.raises(InputError) as caught:
        load_settings(folder)
    return caught.value


@pytest.mark.parametrize(
    ("text", "line", "advice"),
    [
        ("# ours\r\n[cleaning]\r\nsnap_radius = 5", 3, "Did you mean snap_radius_m?"),
        ("[routing]\n\n[cleening]\nx = 5", 3, "no such section. Did you mean [cleaning]?"),
        ("[zzz]", 1, "Use [inputs], [reading], "),
        ("[routing]\nsnap_radius_m = 5", 2, "It belongs under [cleaning]."),
        ("[routing]\nsnap_radius = 5", 2, "Did you mean snap_radius_m under [cleaning]?"),
        ("[routing]\nqq = 5", 2, "This section has weight, estimated_speed_kmh."),
        ("\nweight = 'time'", 2, "outside a section. It belongs under [routing]."),
        ("streets = 'here'", 1, "it belongs under [inputs]."),
        ("[cleaning.routing]\nweight = 'time'", 1, "[routing] is a section of its own."),
        ("[routing]\nweight = 'lenght'", 2, "'length' or 'time'. Did you mean length?"),
        ("[spectral]\nmethods = [\n'aim',\n'jordn']", 2, "Did you mean jordan?"),
        ("[inputs]\nzones = '''\n[a]\ntrips = 1'''\ntrips = 'a'", 5, "it takes a list"),
        ("\nreading.columns = {pickup_att = 1}", 2, "Did you mean pickup_at?"),
        ("[reading]\ntimezone = 'europe/berlim'", 2, "Did you mean Europe/Berlin?"),
        ("[cleaning]\nlatest = 1999-01-01", 1, "earliest lies above the upper limit latest"),
        ("[routing]\nweight = time", "2, column 10", "Text needs quotes"),
        ("[inputs]\ntrips = [\n'a',\n", 2, "not valid TOML"),
        ("#\n# caf\udce9", 2, "Save the file as UTF-8."),
        ("[signal.x]\nhours = '1'", 1, "Did you mean [signals.NAME]?"),
        ("[signals]\nhours = '1'", 2, "it belongs under [signals.NAME]."),
        ("[signals.a]\n[signals.'b.c']\nhour = '1'", 3, "Did you mean hours?"),
        ("[signals.a]\nweekdays = 'firday'", 2, "Did you mean friday?"),
        ("[signals.a]\n[signals.b]\nagainst = 'al'", 3, "Did you mean all?"),
        ("[signals.a]\n[signals.all]", 2, "choose another name"),
    ],
)
def test_a_mistake_in_the_file_gets_its_line_and_advice(tmp_path, text, line, advice):
    message = str(refusal(tmp_path, text))
    assert message.startswith(f"{tmp_path}/taxi-aim.toml, line {line}: ")
    assert advice in message


@pytest.mark.parametrize(
    ("name", "value", "advice"),
    [
        ("CLEANING__SNAP_RADIUS", "5", "Did you mean TAXI_AIM_CLEANING__SNAP_RADIUS_M?"),
        ("CLEENING__SNAP_RADIUS_M", "5", "Did you mean TAXI_AIM_CLEANING__SNAP_RADIUS_M?"),
        ("CLEANING_SNAP_RADIUS_M", "5", "Did you mean TAXI_AIM_CLEANING__SNAP_RADIUS_M?"),
        ("ROUTING__SNAP_RADIUS_M", "5", "Did you mean TAXI_AIM_CLEANING__SNAP_RADIUS_M?"),
        ("SIGNALS__LATE__HOUR", "5", "Did you mean TAXI_AIM_SIGNALS__LATE__HOURS?"),
        ("CLEANING__SNAP_RADIUS_M", "-5", "greater than 0"),
        ("INPUTS__TRIPS", "a.csv", "it takes JSON"),
    ],
)
def test_a_mistake_in_a_variable_names_only_that(tmp_path, monkeypatch, name, value, advice):
    monkeypatch.setenv("TAXI_AIM_INPUTS__STREETS", "here")
    monkeypatch.setenv("TAXI_AIM_SERVICE_HOST", "as Kubernetes sets it")
    monkeypatch.setenv(f"TAXI_AIM_{name}", value)
    (message,) = str(refusal(tmp_path, "[cleaning]\nsnap_radius_m = 50")).splitlines()
    assert message.startswith(f"the variable TAXI_AIM_{name}: ")
    assert advice in message


def test_all_mistakes_are_reported_together(tmp_path, monkeypatch):
    monkeypatch.setenv("TAXI_AIM_ALERT__MIN_TRIPS", "5")
    lines = str(refusal(tmp_path, "[cleaning]\nx = 1\n[routing]\nweight = 1")).splitlines()
    places = [line.partition(":")[0].split()[-1] for line in lines]
    assert places == ["TAXI_AIM_ALERT__MIN_TRIPS", "2", "4"]


@pytest.mark.parametrize(
    ("text", "variable"),
    [
        (f"[notify]\nurl = {HOOK}", None),
        (f"[notify]\nurl = ['{HOOK}']", None),
        (f"[notify]\nulr = '{HOOK}'", None),
        (f"[notify]\nurl = '{HOOK}\udce9'", None),
        (f"url = '{HOOK}'", None),
        (f"notify = '{HOOK}'", None),
        ("", "TAXI_AIM_NOTIFY"),
        ("", "TAXI_AIM_NOTIFY__URI"),
        ("", "TAXI_AIM_NOTIFY_URL"),
    ],
)
def test_the_address_for_notices_is_never_shown(tmp_path, monkeypatch, text, variable):
    if variable:
        monkeypatch.setenv(variable, HOOK)
    assert "s3cr3t" not in "".join(traceback.format_exception(refusal(tmp_path, text)))
