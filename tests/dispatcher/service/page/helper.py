"""Using the page as a person would."""

import json
import os
import subprocess

from tests.tools import require_tool

# Only the browser knows this name, which it takes to be loopback. Unlike 127.0.0.1, it is not
# a secure origin, so the page gets what it would on a plant's network.
PLANT_HOST = "plant.test"


def settle(page):
    page.wait_for_selector("#answer[aria-busy=false]")


def cell(page, row, label, table="Queue at N"):
    return page.get_by_label(f"{table}, row {row}: {label}")


def json_box(page):
    if not page.locator("#json").is_visible():
        page.get_by_text("Paste or edit JSON").click()
        page.wait_for_selector("#json[placeholder]")
    return page.locator("#json")


def paste(page, snapshot):
    json_box(page).fill(snapshot if isinstance(snapshot, str) else json.dumps(snapshot))
    settle(page)


def edited(page):
    return json.loads(json_box(page).input_value())


def headline(page):
    settle(page)
    return page.locator("#headline").text_content()


def ranking(page):
    settle(page)
    return page.locator(".ranking tbody th").all_text_contents()


def command_for(page, shell):
    page.get_by_label("Shell").select_option(shell)
    return page.get_by_label("curl command").input_value()


def run_in_sh(command, **env):
    require_tool("curl")
    env = os.environ | {"no_proxy": "*"} | env
    done = subprocess.run([require_tool("sh"), "-c", command], capture_output=True, env=env)
    return json.loads(done.stdout)
