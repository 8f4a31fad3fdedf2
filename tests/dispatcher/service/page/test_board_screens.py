"""The board and the printed lists, in a real browser."""

import re

import pytest
from playwright.sync_api import expect

from tests.databases import PASSWORD, Postgres, running
from tests.dispatcher.cli.helper import dispatcher
from tests.dispatcher.listing.helper import EXAMPLE, EXAMPLE_NOW, NOW, table_text
from tests.dispatcher.service.page.helper import PLANT_HOST
from tests.server import serving

QUICK = ["--now", NOW, "--refresh", 0.1]


@pytest.fixture
def screen(visit):
    def open_screen(server, path, **options):
        return visit(server.url.replace("127.0.0.1", PLANT_HOST) + path, lambda _: None, **options)

    return open_screen


def next_job(page):
    return expect(page.locator(".next .job_id"))


def banner(page):
    return expect(page.locator("#stale"))


def test_it_outlasts_the_database_and_the_service(screen, tmp_path):
    (tmp_path / "q.sql").write_text("SELECT * FROM work ORDER BY job")
    with running(Postgres) as database:
        database.run("CREATE TABLE work AS SELECT 'A' AS job, 'Saw' AS station, 9 AS minutes")
        flags = ["--sql", database.url, "--query", tmp_path / "q.sql", *QUICK]
        with serving(*flags) as server:
            page = screen(server, "/board/Saw")
            next_job(page).to_have_text("A")
            database.run("INSERT INTO work VALUES ('B', 'Saw', 5)")
            next_job(page).to_have_text("B")
            banner(page).to_be_hidden()

            database.stop()
            banner(page).to_be_visible()
            banner(page).to_contain_text("The database cannot be reached")
            next_job(page).to_have_text("B")
            assert PASSWORD not in page.content() + server.output()
            database.start()
            database.run("INSERT INTO work VALUES ('C', 'Saw', 1)")
            next_job(page).to_have_text("C")
            banner(page).to_be_hidden()

        banner(page).to_contain_text("The service does not answer")
        expect(page.locator("#age")).to_have_text(re.compile(r"Read ([2-9]|\d\d+) s ago"))
        database.stop()
        with serving(*flags, "--port", server.port):
            banner(page).to_contain_text("The database cannot be reached")
            next_job(page).to_have_text("C")
            database.start()
            banner(page).to_be_hidden()


def test_a_wall_screen_needs_the_token_only_once(screen):
    flags = ["--operations", EXAMPLE, "--now", EXAMPLE_NOW, "--access-log"]
    with serving(*flags, env={"DISPATCHER_TOKEN": "s3cr3t+/="}) as server:
        page = screen(server, "/board#token=s3cr3t+/=")
        page.get_by_role("link", name="Lathe").click()
        next_job(page).to_have_text("U-308")
        page.reload()
        next_job(page).to_have_text("U-308")

        other = screen(server, "/board/Lathe")
        other.get_by_label("This board needs its token").fill("s3cr3t+/=")
        other.get_by_role("button").click()
        next_job(other).to_have_text("U-308")
        assert "GET /board" in server.output() and "s3cr3t" not in server.output() + page.url


def test_the_plants_text_stays_text_and_every_name_has_a_screen(screen, tmp_path):
    names = ["<img src=x onerror=alert(1)>", "Cut / bend?#%2F", "..", "선반"]
    table = tmp_path / "work.csv"
    rows = [f"</td><b>{n},1,{name},5" for n, name in enumerate(names)]
    table.write_text(table_text(";".join(rows)), encoding="utf-8")
    with serving("--operations", table, *QUICK) as server:
        page, requests = screen(server, "/board"), []
        page.on("request", lambda request: requests.append(request.url))
        for number, name in enumerate(names):
            page.locator(".station h2 a").nth(number).click()
            expect(page.locator("h1")).to_have_text(name)
            next_job(page).to_have_text(f"</td><b>{number}")
            assert page.locator("img, b").count() == 0
            page.get_by_role("link", name="All stations").click()
            expect(page.locator("h1")).to_have_text("All stations")
        assert all(re.match(rf"http://{PLANT_HOST}:\d+/board", url) for url in requests)


def test_it_can_be_read_from_afar_and_on_a_tablet(screen):
    with serving("--operations", EXAMPLE, "--now", EXAMPLE_NOW) as server:
        for width, height, least in ((1920, 1080, 80), (1024, 768, 40), (768, 1024, 32)):
            for path in ("/board", "/board/Lathe"):
                page = screen(server, path, viewport={"width": width, "height": height})
                too_wide = "[...document.querySelectorAll('html, section')].some(e => e.scrollWidth > e.clientWidth)"  # noqa: E501
                assert not page.evaluate(too_wide)
            job = page.locator(".next .job_id")
            assert job.evaluate("cell => parseFloat(getComputedStyle(cell).fontSize)") >= least
            expect(page.locator("tbody").last).to_be_in_viewport(ratio=1)
            expect(page.locator(".next mark")).to_have_text("LATE")


def test_the_page_prints_one_station_to_a_sheet(visit, tmp_path):
    rows = [f"J{n},1,S{n % 3},5,,,{'x' * (n % 2)}" for n in range(300)]
    (tmp_path / "work.csv").write_text(
        table_text(";".join(rows), "job,step,station,minutes,started,finished,hold")
    )
    for source, sheets in ((EXAMPLE, 5), (tmp_path / "work.csv", 3)):
        dispatcher("list", source, "--now", EXAMPLE_NOW, "--report", tmp_path / "lists.html")
        pdf = visit((tmp_path / "lists.html").as_uri(), lambda _: None).pdf(format="Letter")
        assert len(re.findall(rb"/Type /Page\b", pdf)) == sheets
