"""The page on a plant's network: a token, a prefix, plain http, and curl in several shells."""

import json
import re
import shlex

from fastapi import FastAPI
from playwright.sync_api import expect

from dispatcher._service.app import create_app
from tests.dispatcher.service.helper import one_job
from tests.dispatcher.service.page.helper import (
    PLANT_HOST,
    command_for,
    headline,
    json_box,
    paste,
    ranking,
    run_in_sh,
)
from tests.dispatcher.snapshots import job, snapshot
from tests.server import serving_in_thread

AWKWARD_ID = 'it\'s "$HOME" `id` %PATH% !x! a&b|c<d>^ (ü\u2019😀)\n\\'


def test_with_a_token_under_a_prefix(visit):
    host = FastAPI()
    host.mount("/plant/dispatch", create_app(only=["lookahead"], token="s3cret"))
    with serving_in_thread(host, ws="none") as port:
        page = visit(f"http://127.0.0.1:{port}/plant/dispatch")
        addresses = []
        page.on("request", lambda request: addresses.append(request.url))
        expect(page.get_by_label("token")).to_be_focused()
        page.keyboard.type("wrong\n")
        expect(page.get_by_role("alert")).to_contain_text("did not accept")
        page.get_by_label("token").fill("s3cret")
        page.keyboard.press("Enter")
        expect(page.locator("#headline")).to_have_text("Start job 3")
        expect(page.get_by_label("token")).to_be_hidden()

        commands = [command_for(page, shell) for shell in ("sh", "cmd", "powershell")]
        assert all("DISPATCHER_TOKEN" in command for command in commands)
        assert "s3cret" not in "".join([*commands, *addresses, page.url, page.content()])
        assert run_in_sh(commands[0], DISPATCHER_TOKEN="s3cret")["job_id"] == "3"


def test_the_page_and_the_docs_work_with_no_outside_request(browser, server):
    with browser.new_page() as page:
        addresses = []
        page.on("request", lambda request: addresses.append(request.url))
        page.goto(server.url)
        assert headline(page) == "Start job 3"
        page.get_by_role("link", name="API").click()
        page.get_by_text("Decide which job to start").click()
        page.get_by_role("button", name="Try it out").click()
        page.get_by_role("button", name="Execute").click()
        expect(page.locator(".live-responses-table")).to_contain_text("Start job 3")
    assert [each for each in addresses if server.url not in each] == []


def test_the_command_is_copied_on_plain_http(visit, server):
    page = visit(f"http://{PLANT_HOST}:{server.port}/")
    assert page.evaluate("navigator.clipboard") is None
    command = command_for(page, "sh")
    page.get_by_text("Copy command").click()
    expect(page.locator("#copied")).to_have_text("Copied.")
    json_box(page).select_text()
    page.keyboard.press("ControlOrMeta+v")
    expect(json_box(page)).to_have_value(command)


def test_the_command_carries_any_id_through_each_shell(page):
    data = one_job(id=AWKWARD_ID, due_in=1, remaining_work=1)
    page.get_by_label("Rule", exact=True).select_option("atc(k=3)")
    paste(page, data)
    assert headline(page) == f"Start job {AWKWARD_ID}"
    decision = run_in_sh(command_for(page, "sh"))
    assert (decision["job_id"], decision["rule"]) == (AWKWARD_ID, "atc(k=3)")

    # Windows' shells are not here to run, so check that they get nothing that they would change.
    cmd, powershell = command_for(page, "cmd"), command_for(page, "powershell")
    assert (cmd + powershell).isascii()
    assert not re.search(r"[%!&|<>^\n]|\\\\", cmd)
    assert json.loads(shlex.split(cmd)[-1]) == data
    piped = re.fullmatch(r"'([^']*)' \| curl\.exe .* --data-binary '@-'", powershell)
    assert json.loads(piped[1]) == data


def test_the_fallback_and_faulty_jobs_are_chosen_on_the_page_and_reach_the_command(page):
    page.get_by_label("Rule", exact=True).select_option("edd")
    paste(page, snapshot(job("a", 9, due_in=None), job("b", -1), job("c", 2, due_in=None)))
    assert headline(page) == "No decision"
    page.get_by_label("Exclude faulty jobs").check()
    assert headline(page) == "Start nothing"
    page.get_by_label("Fallback").select_option("spt")
    assert ranking(page) == ["c", "a"]
    expect(page.get_by_role("list", name="Warnings")).to_contain_text('The fallback "spt" decided')
    expect(page.get_by_role("list", name="Excluded")).to_contain_text("Job b at queue[1] is faulty")
    decision = run_in_sh(command_for(page, "sh"))
    assert (decision["rule"], decision["job_id"]) == ("spt", "c")
