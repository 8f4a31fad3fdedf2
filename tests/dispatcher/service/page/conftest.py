import pytest
from playwright.sync_api import expect, sync_playwright

from tests.dispatcher.service.helper import own
from tests.dispatcher.service.page.helper import PLANT_HOST, settle
from tests.server import serving
from tests.tools import require_tool

_PATIENCE_MS = 60_000  # only keeps a failure from hanging


@pytest.fixture(scope="session")
def log(tmp_path_factory):
    return tmp_path_factory.mktemp("page") / "decisions.jsonl"


@pytest.fixture(scope="session")
def server(log):
    with serving("--log", log, "--load", "atc(k=3)", *own("moody", "gated")) as running:
        yield running


# Not for the session: while Playwright runs, no other test could start an event loop.
@pytest.fixture(scope="module")
def browser():
    chromium = require_tool("chromium", "chromium-browser", "google-chrome")
    only_loopback = f"MAP {PLANT_HOST} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    flags = ["--disable-gpu", "--no-proxy-server", f"--host-resolver-rules={only_loopback}"]
    expect.set_options(timeout=_PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=flags)


@pytest.fixture
def visit(browser):
    """Opens an address. A script error or a breach of the page's own policy fails the test."""
    pages, errors = [], []

    def note(message):
        if message.type == "error" and "Failed to load resource" not in message.text:
            errors.append(message.text)

    def open_page(url, wait=settle, **options):
        page = browser.new_page(**options)
        pages.append(page)
        page.set_default_timeout(_PATIENCE_MS)
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", note)
        page.goto(url)
        wait(page)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert errors == []


@pytest.fixture
def page(visit, server):
    return visit(server.url)
