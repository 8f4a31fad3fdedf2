"""The page with jobs that go different ways, in either kind of snapshot."""

import json
from copy import deepcopy

import pytest
from playwright.sync_api import expect

from tests.dispatcher.service.page.helper import (
    cell,
    command_for,
    edited,
    headline,
    paste,
    ranking,
    run_in_sh,
    settle,
)
from tests.dispatcher.snapshots import downstream, job

MARKUP = '<img src=x onerror=alert(1)> "$HOME"'

MACHINE = {
    "machine": "Saw",
    "queue": [
        job("A", 4, 5, next_station="Mill"),
        job("B", 6, 2, next_station=MARKUP),
        job("C", 7, 3, next_station="Saw"),
        {"id": "D", "processing_time": 8, "next_station": None},
    ],
    "next_stations": {
        "Mill.workload": downstream(),
        "Mill": downstream(1),
        MARKUP: downstream(20, 9, full=True, parallel_machines=2),
        "Saw": downstream(25),
        "2": downstream(),
        "1": downstream(),
    },
}


def step(station, time=1):
    return {"station": station, "processing_time": time}


def shop(*queue, **fields):
    saw = {"name": "Saw", "buffer_limit": None, "queue": list(queue)}
    others = [{"name": name, "buffer_limit": 1} for name in ("Mill", MARKUP)]
    return {"station": "Saw", "stations": [saw, *others], **fields}


def drawn(page):
    """Each candidate's caption and tracks."""
    settle(page)
    return [
        (row.locator(".caption").inner_text().split(), row.locator(".machine").all_text_contents())
        for row in page.get_by_label("Timeline").get_by_role("listitem").all()
    ]


def in_step(page, row, number, label):
    return page.get_by_label(f"Queue at Saw, row {row}, step {number}{label}")


def test_each_job_is_drawn_against_its_own_next_station(page):
    page.get_by_label("Rule", exact=True).select_option("spt")
    paste(page, MACHINE)
    expected = [
        (f"Job A, then B Mill starves 3 {MARKUP} stays fed", ["N", "Mill", MARKUP]),
        (f"Job B, then A {MARKUP} stays fed Mill starves 12 N is blocked 3", ["N", MARKUP, "Mill"]),
        ("Job C Stays at Saw", ["N"]),
        ("Job D Leaves the shop", ["N"]),
    ]
    assert drawn(page) == [(caption.split(), tracks) for caption, tracks in expected]
    expect(page.locator("#timeline")).to_contain_text(f"An estimate: {MARKUP} is drawn as one")
    expect(page.locator("#timeline")).not_to_contain_text("N+1")
    assert page.locator("img").count() == 0


def test_next_stations_are_edited_and_nothing_else_changes(page):
    paste(page, MACHINE)
    expect(page.get_by_label("N is the last")).to_have_count(0)
    page.get_by_label("Next station Mill: Workload").fill("2")
    expect(page.get_by_label(f"Next station {MARKUP}: Parallel machines")).to_have_value("2")
    page.get_by_label("Down for", exact=True).check()
    page.get_by_label("Next station Mill: Down for").fill("4")
    cell(page, 1, "Next station").fill("Paint")
    expect(cell(page, 1, "Next station")).to_have_attribute("aria-invalid", "true")
    page.get_by_label("Name of a new next station").fill("Paint")
    page.keyboard.press("Enter")
    page.keyboard.type("3")
    page.get_by_label("Remove Next station Saw").click()
    cell(page, 3, "Next station").fill("")
    cell(page, 3, "Time on N+1").fill("")
    page.get_by_label("Add job to Queue").click()

    wanted = deepcopy(MACHINE)
    stations, queue = wanted["next_stations"], wanted["queue"]
    stations["Mill"] |= {"workload": 2, "down_for": 4}
    queue[0]["next_station"] = "Paint"
    stations["Paint"] = {"workload": 3, "time_left": 0, "queue_length": 0, "buffer_limit": None}
    del stations["Saw"], queue[2]["next_station"], queue[2]["next_processing_time"]
    added = {"processing_time": 1, "next_station": "Mill.workload", "next_processing_time": 1}
    queue.append({"id": "5", **added})
    assert json.dumps(edited(page)) == json.dumps(wanted)
    shown = ranking(page)
    assert [each["job_id"] for each in run_in_sh(command_for(page, "sh"))["ranking"]] == shown


def test_a_fault_leads_to_its_next_station_on_any_page(page):
    stations = {f"S{n}": downstream() for n in range(40)}
    stations |= {"A.workload": downstream(), "A": downstream("x")}
    paste(page, {"queue": [], "next_stations": stations})
    page.get_by_label("Faults").get_by_role("button").click()
    field = page.get_by_label("Next station A: Workload")
    expect(field).to_be_focused()
    expect(field).to_have_attribute("aria-invalid", "true")
    field.fill("1")
    assert headline(page) == "Start nothing"


def test_routes_are_read_and_edited_and_nothing_else_changes(page):
    choice = {"alternatives": [step("Mill", 9), step(MARKUP, 12)]}
    data = shop(
        {"id": "A", "route": [step("Saw", 7), choice, step("Saw", 2)], "outside": True},
        {"id": "B", "processing_times": [1, 2, 3]},
        products=[{"name": "Bracket", "route": [step("Saw")]}],
        job={"id": "new", "route": [choice]},
    )
    data = json.loads(json.dumps(data))  # so that no two places share a step
    paste(page, data)
    expect(cell(page, 1, "Times still to come", "Queue at Saw")).to_have_count(0)
    expect(cell(page, 2, "Times still to come", "Queue at Saw")).to_have_value("1, 2, 3")
    page.get_by_text(f"Route: Saw (7) → Mill (9) or {MARKUP} (12) → Saw (2)").click()
    in_step(page, 1, 2, ", alternative 2: Time").fill("3")
    page.get_by_label("Remove Queue at Saw, row 1, step 3").click()
    page.get_by_label("Add step to Queue at Saw, row 1").click()
    page.keyboard.type("Mill")
    cell(page, 1, "Outside", "Queue at Saw").uncheck()
    page.get_by_label("Add job to Queue at Saw").click()
    page.get_by_label("Add job to Blocked at Saw").click()
    page.get_by_label("Reserved machines").fill("0")

    saw = data["stations"][0]
    route = saw["queue"][0]["route"]
    route[1]["alternatives"][1]["processing_time"], route[2] = 3, step("Mill")
    del saw["queue"][0]["outside"]
    saw["queue"].append({"id": "3", "route": [step("Saw")]})
    saw |= {"blocked": [{"id": "4", "route": []}], "reserved_machines": 0}
    assert json.dumps(edited(page)) == json.dumps(data)
    assert sorted(ranking(page)) == ["3", "A", "B"]
    assert headline(page) == f"Start job {run_in_sh(command_for(page, 'sh'))['job_id']}"
    assert page.locator("img").count() == 0


def test_a_fault_leads_to_its_step_of_a_long_route(page):
    route = [step("Saw") for _ in range(600)]
    route[400] = {"alternatives": [step("Saw"), step("Mil")]}
    paste(page, shop({"id": "A", "route": route}))
    expect(page.locator(".route summary")).to_contain_text("→ 592 more")
    expect(page.locator("#editor .fault")).to_contain_text('"Mil" is not in the shop')
    page.get_by_label("Faults").get_by_role("button").click()
    field = in_step(page, 1, 401, ", alternative 2: Station")
    expect(field).to_be_focused()
    expect(field).to_have_attribute("aria-invalid", "true")
    field.fill("Mill")
    assert headline(page) == "Start job A"
    assert page.locator("*").count() < 1_000

    page.get_by_label("Pages of the route").get_by_text("First").click()
    in_step(page, 1, 1, ": Station").fill("Mill")
    page.get_by_label("Faults").get_by_role("button").click()
    expect(in_step(page, 1, 1, ": Station")).to_be_focused()
    expect(page.locator(".step .fault")).to_contain_text('but the job waits for "Saw"')


def test_routes_of_the_wrong_shape_are_kept_and_explained(page):
    for data in [
        shop({"id": "A", "route": "Saw"}, {"id": "B", "route": [None, {"alternatives": [3]}]}),
        shop({"id": "A", "route": [step("Saw")], "processing_times": [1, 1, 1]}),
        shop(job={"id": "A", "route": []}),
        {"queue": [job("A", 1, next_station=["Mill"])], "next_stations": {"Mill": None}},
        {"queue": [], "next_stations": [1]},
        {"queue": [job("A", 1, next_station="Mill")], "downstream": downstream()},
        {"queue": [], "next_stations": {}, "downstream": downstream()},
    ]:
        paste(page, data)
        assert (headline(page), edited(page)) == ("No decision", data)
        page.get_by_label("Faults").get_by_role("button").last.click()
        expect(page.locator(":is(input, textarea):focus")).to_have_count(1)


def test_a_jam_is_told(page):
    def station(name, job_id, onward):
        blocked = {"id": job_id, "route": [step(onward)], "blocked_for": 2}
        return {"name": name, "buffer_limit": 0, "blocked": [blocked]}

    stations = [station("Saw", "A", MARKUP), station(MARKUP, "B", "Saw")]
    paste(page, {"station": "Saw", "stations": stations})
    expect(page.get_by_label("Warnings")).to_contain_text(f"job A from Saw to {MARKUP}")
    expect(cell(page, 1, "Blocked for", "Blocked at Saw")).to_have_value("2")


@pytest.mark.parametrize("kind", ["example", "machine"])
def test_on_a_phone_all_fits_and_every_control_has_a_name(visit, server, kind):
    page = visit(server.url, viewport={"width": 390, "height": 800}, has_touch=True)
    if kind == "example":
        page.get_by_text("Routes example").click()
        page.get_by_text("Route: Saw (7)").click()
        assert sorted(ranking(page)) == ["A", "B", "C"]
    else:
        paste(page, json.dumps(MACHINE).replace("Mill", "long" * 60))
        assert len(ranking(page)) == 4
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    nameless = """[...document.querySelectorAll("input, select, textarea")]
        .filter((each) => !each.labels.length && !each.ariaLabel).length"""
    assert page.evaluate(nameless) == 0
