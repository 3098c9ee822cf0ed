"""The report in a real browser."""

import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("no chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=FLAGS)


@contextmanager
def opened(browser, workspace):
    """The report, which must neither complain nor ask for anything while it is open."""
    problems, requests = [], []
    with browser.new_context(viewport={"width": 1440, "height": 1100}) as context:
        page = context.new_page()
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(error))  # noqa: PLW0108
        page.on("request", lambda request: requests.append(request.url))
        page.goto((workspace / "report.html").as_uri())
        yield page
    assert problems == []
    assert [url for url in requests[1:] if not url.startswith(("blob:", "data:"))] == []


def picture(page):
    page.evaluate("() => new Promise(requestAnimationFrame)")
    return page.evaluate("() => document.getElementById('map').toDataURL()")
