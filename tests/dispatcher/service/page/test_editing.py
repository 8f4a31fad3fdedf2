"""Editing a snapshot in the browser, and reading the answer."""

import json

from playwright.sync_api import expect

from tests.dispatcher.service.helper import LINE, PAPER, many_jobs, one_job
from tests.dispatcher.service.page.helper import (
    cell,
    edited,
    headline,
    json_box,
    paste,
    ranking,
    settle,
)


def test_the_papers_example_and_then_a_full_buffer(page):
    assert (headline(page), ranking(page)) == ("Start job 3", ["3", "2", "1", "4"])
    expect(page.get_by_role("status").first).to_contain_text("quicker there: 1, against 7")
    expect(page.locator("#decided-by")).to_contain_text("next_processing_time")
    assert page.locator(".ranking mark").all_text_contents() == ["1", "7"]

    page.get_by_label("Jobs waiting").fill("2")
    assert headline(page) == "Start job 2"
    assert page.locator(".ranking tr").last.locator(".score").all_text_contents() == ["2", "4", "3"]
    best, *_, worst = page.get_by_label("Timeline").get_by_role("listitem").all()
    expect(best.get_by_role("img").first).to_have_accessible_name(
        "N: job 2 from 0 to 5, blocked from 5 to 7, job 3 from 7 to 13"
    )
    expect(worst).to_contain_text("N+1 starves 2, then 2")
    track, gap = (worst.locator(part).last.bounding_box() for part in (".bars", ".starved"))
    assert round((gap["x"] - track["x"]) / track["width"] * 24) == 15
    assert round(gap["width"] / track["width"] * 24) == 2


def test_jobs_are_added_edited_and_removed_by_keyboard(page):
    page.get_by_label("Add job to Queue").press("Enter")
    page.keyboard.type("007")
    page.keyboard.press("Tab")
    page.keyboard.type("2")
    assert "007" in ranking(page)
    page.keyboard.type(".5")  # the answer has come in between, and has not moved the caret
    added = {"id": "007", "processing_time": 2.5, "next_processing_time": 1}
    assert edited(page)["queue"][4] == added
    page.get_by_label("Remove Queue at N, row 5").focus()
    for _ in range(5):
        page.keyboard.press("Enter")
    assert headline(page) == "Start nothing"
    expect(page.get_by_label("Add job to Queue")).to_be_focused()


def test_holds_upstream_jobs_and_the_last_machine(page):
    page.get_by_label("On hold", exact=True).check()
    cell(page, 3, "On hold").check()
    page.get_by_label("Add job to In process upstream").click()
    cell(page, 1, "Arrives in", "In process upstream").fill("-1")
    expect(page.get_by_label("Excluded")).to_have_text("Job 3 is on hold.")
    expect(page.get_by_label("Warnings")).to_contain_text("was read as 0")

    page.get_by_label("Add job to Blocked upstream").click()
    page.get_by_label("N is the last").check()
    assert ranking(page) == ["6", "2", "1", "4"]
    expect(page.locator("#decided-by")).to_contain_text("off the machine upstream")
    assert set(page.locator(".machine").all_text_contents()) == {"N"}
    page.get_by_label("N is the last").uncheck()
    assert edited(page)["downstream"] == PAPER["downstream"]


def test_a_fault_stands_beside_its_field_until_it_is_mended(page):
    for field, wrong, right, words in [
        (cell(page, 2, "Time on N (p)"), "2,5", "5", 'not "2,5"'),
        (page.get_by_label("Time left"), "70", "7", "above workload"),
    ]:
        field.fill(wrong)
        assert (headline(page), ranking(page)) == ("No decision", [])
        assert words in page.locator(f"#{field.get_attribute('aria-describedby')}").inner_text()
        expect(field).to_be_focused()
        field.fill(right)
        assert headline(page) == "Start job 3"
        expect(page.locator("#editor :is(.fault, [aria-invalid])")).to_have_count(0)

    page.get_by_label("Rule", exact=True).select_option("edd")
    expect(cell(page, 1, "Due in")).to_have_accessible_description(
        'job "1": due_in is required by rule "edd"'
    )


def test_text_that_is_no_snapshot_is_kept_and_explained(page):
    for text, words in [
        ('{"queue": [],\n}', "line 2, column 1"),
        ('{"queue": [], "queue": [], "downstream": null}', "given twice"),
        ('{"queue": [null, 3], "blocked_upstream": 1, "downstream": 2}', "blocked_upstream"),
        ('{"stations": [null, {"queue": {}}], "retry": 1}', "stations[0]"),
    ]:
        paste(page, text)
        assert (headline(page), json_box(page).input_value()) == ("No decision", text)
        expect(page.locator("#answer")).to_contain_text(words)
    paste(page, "\ufeff" + json.dumps(PAPER))
    assert headline(page) == "Start job 3"


def test_an_edit_loses_nothing_that_was_pasted_and_ids_stay_text(page):
    ids = [12345678901234567891, "<img src=x onerror=alert(1)>", "007", 'two\n"job_id":5,']
    notes = {"2": 1, "1": [10**30, None], "__proto__": {"a": 'say "x": 1'}}
    jobs = [{"id": each, "processing_time": 5, "attributes": notes} for each in ids]
    snapshot = {"queue": jobs, "downstream": None, "machine": 7, "expedite_after": None}
    paste(page, snapshot)
    cell(page, 4, "Time on N (p)").fill("6")
    jobs[3]["processing_time"] = 6
    assert ranking(page) == list(map(str, ids))
    assert json.dumps(edited(page)) == json.dumps(snapshot)
    assert page.locator("img").count() == 0


def test_a_whole_line(page):
    page.get_by_text("Line example").click()
    expect(page.locator("#decided-by")).to_contain_text("at Mill")
    paste(page, LINE)
    assert headline(page) == "Start job A-107"
    times = cell(page, 1, "Times still to come", "Queue at Mill")
    times.fill("9, 4")
    expect(times).to_have_attribute("aria-invalid", "true")
    times.fill("9, 6, 11")
    assert headline(page) == "Start job A-106"
    times.fill("17 4 11")
    assert edited(page) == LINE
    page.get_by_label("Add job to Queue at Mill").click()
    assert len(ranking(page)) == 4
    page.get_by_label("Station that chooses").select_option("Saw")
    assert ranking(page) == ["A-109"]


def test_ten_thousand_jobs_are_shown_a_page_at_a_time(page):
    snapshot = many_jobs(10_000)
    snapshot["queue"][7_000]["processing_time"] = -1
    json_box(page).select_text()
    json_box(page).evaluate(
        """(box, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text", text);
            box.dispatchEvent(new ClipboardEvent("paste", { clipboardData, cancelable: true }));
        }""",
        json.dumps(snapshot, indent=2),
    )
    page.get_by_role("button", name="queue[7000].processing_time").click()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type("0")
    assert headline(page) == "Start job 7000"
    assert page.locator("*").count() < 1_000
    json_box(page).press("x")
    assert json_box(page).input_value() == ""
    page.get_by_label("Pages of the ranking").get_by_text("Last").click()
    assert ranking(page)[-1] == "0"

    with page.expect_download() as saved:
        page.get_by_role("button", name="Save JSON").click()
    snapshot["queue"][7_000]["processing_time"] = 0
    assert json.loads(saved.value.path().read_bytes()) == snapshot
    assert page.get_by_label("curl command").input_value().endswith('"@snapshot.json"')


def test_a_slow_answer_never_replaces_a_newer_one(page, tmp_path):
    rule = page.get_by_label("Rule", exact=True)
    paste(page, one_job(attributes={"gate": str(tmp_path)}))
    with page.expect_request("**/decide?rule=gated") as slow:
        rule.select_option("gated")
    cell(page, 1, "Job").fill("B")
    rule.select_option("spt")
    assert headline(page) == "Start job B"
    (tmp_path / "open").touch()
    slow.value.response().finished()
    page.wait_for_timeout(100)  # time for the page to do the wrong thing
    assert headline(page) == "Start job B"
    assert [each.name for each in tmp_path.glob("began-*")] == ["began-A"]


def test_a_failing_rule_and_a_lost_connection_are_told(page):
    paste(page, one_job(attributes={"mood": "raise"}))
    page.get_by_label("Rule", exact=True).select_option("moody")
    expect(page.locator("#reason")).to_contain_text("KeyError")
    page.context.set_offline(True)
    page.get_by_label("Rule", exact=True).select_option("spt")
    expect(page.locator("#reason")).to_contain_text("did not answer")
    page.context.set_offline(False)
    page.get_by_text("Try again").click()
    assert headline(page) == "Start job A"


def test_on_a_tablet_all_fits_and_every_control_has_a_name(visit, server):
    page = visit(server.url, viewport={"width": 768, "height": 1024}, has_touch=True)
    for box in page.get_by_label("More columns").get_by_role("checkbox").all():
        box.tap()
    cell(page, 3, "Job").fill("long" * 60)
    settle(page)
    assert page.evaluate("document.documentElement.scrollWidth") == 768
    assert cell(page, 1, "Job").bounding_box()["height"] >= 44
    nameless = """[...document.querySelectorAll("input, select, textarea")]
        .filter((each) => !each.labels.length && !each.ariaLabel).length"""
    assert page.evaluate(nameless) == 0
