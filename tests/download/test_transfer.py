import time
from email.utils import formatdate

import pytest

from taxi_aim.download import tlc
from taxi_aim.download.transfer import require_usable_proxies
from taxi_aim.errors import DownloadError
from tests.local_services import socks_proxy

MONTH = "/trip-data/yellow_tripdata_2019-01.parquet"
CONTENT = b"PAR1" + bytes(range(256)) * 400


@pytest.fixture
def file(services, tmp_path):
    services.files[MONTH] = CONTENT
    return tlc.trip_file(tmp_path, "yellow", "2019-01")


def test_a_download_outlasts_faults_and_resumes(services, settings, file):
    services.faults = [(503, b""), "cut"]
    assert tlc.fetch_trips(file, settings)
    assert file.read_bytes() == CONTENT
    assert services.requests[-1]["Range"] == f"bytes={len(CONTENT) // 2}-"
    assert tlc.fetch_trips(file, settings)
    assert len(services.requests) == 3


@pytest.mark.parametrize("later", [CONTENT, b"PAR1 revised" * 20_000], ids=["same", "revised"])
def test_half_a_file_never_has_the_final_name(services, settings, file, later):
    services.faults = ["cut"] * 3
    with pytest.raises(DownloadError, match="could not be fetched"):
        tlc.fetch_trips(file, settings)
    assert not file.exists()

    services.files[MONTH] = later
    assert tlc.fetch_trips(file, settings)
    assert "Range" in services.requests[-1]
    assert file.read_bytes() == later


def test_waits_double(services, settings, file, waits):
    services.faults = [(429, b""), (500, b"")]
    tlc.fetch_trips(file, settings)
    assert waits == [0.01, 0.02]


def test_retry_after_is_obeyed_in_seconds_and_as_a_date(services, settings, file, waits):
    later = formatdate(time.time() + 200, usegmt=True)
    services.faults = [(429, b"", {"Retry-After": "90"}), (503, b"", {"Retry-After": later})]
    tlc.fetch_trips(file, settings)
    assert waits == [90, pytest.approx(200, abs=20)]


def test_a_long_pause_is_left_to_the_user_and_not_cut_short(services, settings, file):
    services.faults = [(429, b"", {"Retry-After": "3600"})]
    with pytest.raises(DownloadError, match="a pause of 3,600 s"):
        tlc.fetch_trips(file, settings)
    assert len(services.requests) == 1


def test_an_address_without_a_scheme_names_its_setting(settings, file, waits):
    with pytest.raises(DownloadError, match=r"Mend download\.tlc_url"):
        tlc.fetch_trips(file, settings.model_copy(update={"tlc_url": "127.0.0.1"}))
    assert not waits


def test_a_download_goes_through_a_socks_proxy(services, settings, file, monkeypatch):
    with socks_proxy(services.server_port) as proxy:
        monkeypatch.setenv("ALL_PROXY", proxy.url)
        tlc.fetch_trips(file, settings)
    assert (file.read_bytes(), proxy.callers) == (CONTENT, 1)


@pytest.mark.parametrize("scheme", ["socks5://", "socks4://me:secret@"], ids=["dead", "unknown"])
def test_a_useless_proxy_is_named_as_the_cause(settings, file, monkeypatch, scheme):
    with socks_proxy() as proxy:
        monkeypatch.setenv("ALL_PROXY", proxy.url.replace("socks5://", scheme))
        with pytest.raises(DownloadError, match="ALL_PROXY") as caught:
            tlc.fetch_trips(file, settings)
    assert "secret" not in str(caught.value)


def test_proxies_are_checked_without_calling_them(services, monkeypatch):
    address = f"127.0.0.1:{services.server_port}"
    monkeypatch.setenv("ALL_PROXY", f"socks5://{address}")
    require_usable_proxies()
    monkeypatch.setenv("ALL_PROXY", f"socks://{address}")
    with pytest.raises(DownloadError, match="begins with http://"):
        require_usable_proxies()
    assert not services.requests
