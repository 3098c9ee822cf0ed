"""The report in a real browser."""

import re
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
def opened(browser, report, address="", size=(1440, 1100)):
    """A page or a workspace's report, which must neither complain nor ask for anything."""
    file = report / "report.html" if report.is_dir() else report
    problems, requests = [], []
    with browser.new_context(viewport={"width": size[0], "height": size[1]}) as context:
        page = context.new_page()
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(error))  # noqa: PLW0108
        page.on("request", lambda request: requests.append(request.url))
        page.goto(file.as_uri() + address)
        yield page
    assert problems == []
    assert [url for url in requests[1:] if not url.startswith(("blob:", "data:"))] == []


def drawn(page):
    """Wait until the map shows what was asked of it."""
    page.evaluate("() => new Promise((go) => requestAnimationFrame(() => setTimeout(go)))")
    page.wait_for_selector("#map[aria-busy=false]")


def picture(page):
    drawn(page)
    return page.evaluate("() => document.getElementById('map').toDataURL()")


def go_to(page, street):
    """Bring an edge of a street to the map's middle. Returns its id and where it is drawn."""
    drawn(page)
    edge, x, y = page.evaluate(
        """(name) => {
          const edge = streets.nameOf.indexOf(streets.names.indexOf(name));
          const [x, y, east, north] = edgeMiddle(edge);
          streetMap.frame([[x, y]]);
          const [[left, top], shift] = [streetMap.view.pixel([x, y]), streetMap.view.shift(edge)];
          return [streets.edgeIds[edge], left + north * shift, top + east * shift];
        }""",
        street,
    )
    return edge, {"x": x, "y": y}


def number(text):
    """The first number in some text of the page."""
    return float(re.search(r"-?[\d.]+", text.replace(",", "").replace("−", "-"))[0])
