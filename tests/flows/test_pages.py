"""The report and the Data Docs on the workspace's server."""

import asyncio

import httpx
import pytest
from starlette.responses import PlainTextResponse

from flows.server.pages import with_pages
from taxi_aim.workspace.folder import Workspace

LOGIN = "admin", "pä:ss"


@pytest.fixture
def get(tmp_path):
    app = with_pages(PlainTextResponse("Prefect"), Workspace.create(tmp_path), ":".join(LOGIN))

    def get(path, auth):
        client = httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://localhost")
        return asyncio.run(client.get(path, auth=auth))

    return get


def publish(folder):
    (folder / "data-docs").mkdir()
    for name in ("report.html", "data-docs/index.html", "taxi-aim.toml"):
        (folder / name).write_text(name)


@pytest.mark.parametrize("page", ["report.html", "data-docs/index.html"])
def test_a_page_needs_the_password_and_gets_an_origin_of_its_own(get, tmp_path, page):
    assert get(f"/published/{page}", auth=LOGIN).status_code == 404
    publish(tmp_path)
    for wrong in (None, ("admin", "x")):
        refused = get(f"/published/{page}", auth=wrong)
        assert (refused.status_code, refused.headers["www-authenticate"][:5]) == (401, "Basic")
    reply = get(f"/published/{page}", auth=LOGIN)
    assert reply.text == page
    policy = reply.headers["content-security-policy"]
    assert policy.startswith("sandbox")
    assert "allow-same-origin" not in policy


@pytest.mark.parametrize(
    "path", ["taxi-aim.toml", "data-docs/%2e%2e/taxi-aim.toml", "data-docs/link"]
)
def test_no_other_file_of_the_workspace_is_served(get, tmp_path, path):
    publish(tmp_path)
    (tmp_path / "data-docs/link").symlink_to(tmp_path / "taxi-aim.toml")
    assert get(f"/published/{path}", auth=LOGIN).status_code == 404
