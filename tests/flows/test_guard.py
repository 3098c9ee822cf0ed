"""Which requests a server without a password refuses."""

import pytest

from flows.server.guard import refusal

OWN = "127.0.0.1:4200"
TRUSTED = ["https://taxi.test", "*"]


def refused(method="POST", host=OWN, origin=None, site=None, dest=None):
    headers = {"host": host, "origin": origin, "sec-fetch-site": site, "sec-fetch-dest": dest}
    return refusal(method, {name: text for name, text in headers.items() if text}, TRUSTED)


@pytest.mark.parametrize("host", [OWN, "localhost:4200", "LOCALHOST", "[::1]:80", "127.0.0.1:9000"])
def test_scripts_and_the_ui_pass_on_any_loopback_name_and_port(host):
    assert not refused(host=host)
    assert not refused(host=host, origin=f"http://{host}")
    assert not refused(host=host, origin=f"http://{host}", site="same-origin")


@pytest.mark.parametrize("host", ["a.test:4200", "localhost.a.test", "127.0.0.1.a.test", "[", None])
def test_another_host_is_refused_even_to_its_own_pages(host):
    assert "name" in refused("GET", host)
    assert "name" in refused(host=host, origin=f"http://{host}", site="same-origin")


@pytest.mark.parametrize("origin", ["http://127.0.0.1:8000", "https://a.test", "null"])
@pytest.mark.parametrize("site", [None, "same-site", "cross-site"])
def test_a_page_of_another_origin_is_refused(origin, site):
    assert "another origin" in refused(origin=origin, site=site)
    assert "another origin" in refused("GET", origin=origin, site=site)


def test_another_site_may_link_to_the_ui_but_not_frame_it_or_post_a_form():
    assert not refused("GET", site="cross-site", dest="document")
    assert refused("GET", site="cross-site", dest="iframe")
    assert refused("POST", site="cross-site", dest="document")


def test_a_listed_origin_passes_as_a_page_and_as_a_proxy():
    assert not refused(origin="https://taxi.test", site="cross-site")
    assert not refused(host="taxi.test", origin="https://taxi.test")
