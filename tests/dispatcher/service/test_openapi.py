"""The OpenAPI description: it is true, and its page works with no internet."""

import subprocess
import sys

from playwright.sync_api import expect, sync_playwright

from dispatcher._snapshot import PAPER_EXAMPLE
from tests.dispatcher.service.helper import client_of, metric
from tests.server import serving
from tests.tools import require_tool


def test_the_first_example_is_the_papers_and_gives_the_example_answer(client):
    operation = client.get("/openapi.json").json()["paths"]["/v1/decide"]["post"]
    first, _ = operation["requestBody"]["content"]["application/json"]["examples"].values()
    assert first["value"] == PAPER_EXAMPLE
    shown = operation["responses"]["200"]["content"]["application/json"]["example"]
    assert client.post("/v1/decide", json=first["value"]).json() == shown


def test_schemathesis_finds_no_fault(tmp_path):
    # Left out: that all which fits the schema is accepted (it cannot say that ids differ), and that
    # nothing else is ("9" is read as a number, and a batch with a bad entry gets a 200).
    flags = ["--checks", "all", "--exclude-checks"]
    flags += ["positive_data_acceptance,negative_data_rejection"]
    flags += ["--phases", "examples,fuzzing", "--max-examples", "10", "--seed", "1"]
    flags += ["--suppress-health-check", "all", "--header", "Authorization: Bearer t"]
    with serving("--log", tmp_path / "log", env={"DISPATCHER_TOKEN": "t"}) as server:
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json"]
        done = subprocess.run(
            [*command, *flags], cwd=tmp_path, capture_output=True, encoding="utf-8", check=False
        )
        assert done.returncode == 0, done.stdout + done.stderr
        with client_of(server, headers={"Authorization": "Bearer t"}) as client:
            assert metric(client, "dispatcher_requests_total", route="/v1/decide") >= 10


def test_the_docs_page_works_with_no_outside_request(server):
    chromium, outside = require_tool("chromium"), []

    def keep_local(route):
        if route.request.url.startswith(server.url):
            route.continue_()
        else:
            outside.append(route.request.url)
            route.abort()

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.route("**/*", keep_local)
        page.goto(f"{server.url}/docs")
        page.get_by_text("Decide which job to start").click()
        page.get_by_role("button", name="Try it out").click()
        page.get_by_role("button", name="Execute").click()
        expect(page.locator(".live-responses-table")).to_contain_text("Start job 3", timeout=30_000)
    assert outside == []
