from datetime import datetime

import pytest

from shopfloor_sim import Orders, Shop, compare, read_orders, read_shop, replay_paper, sweep
from tests.shopfloor_sim.command import ORDERS, SHOP, command
from tests.shopfloor_sim.lines import exponential, orders_of, shop_of
from tests.tools import require_tool

SHORT = {"jobs": 300, "warm_up": 100, "replications": 3}
HOSTILE = '"><img src=x onerror=alert(1)>{{7*7}}$\\frac$'


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    chromium = require_tool("chromium")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium)


@pytest.fixture
def show(browser, tmp_path):
    """Opens a report, and checks that it loads nothing, logs nothing and fits its window."""
    page, file, events = browser.new_page(), tmp_path / "report.html", []
    page.on("request", lambda request: request.url == file.as_uri() or events.append(request.url))
    page.on("console", lambda message: events.append(message.text))

    def show(results=None):
        if results:
            results.write_report(file)
        page.goto(file.as_uri())
        for width in (400, 1200):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert not events
        return page

    yield show
    page.close()


def test_one_command_takes_a_spreadsheet_to_a_report(show, tmp_path):
    flags = ["--buffer-limit", 1, "--report", tmp_path / "report.html", "--json"]
    document = command("compare", "--orders", ORDERS, *flags).document
    page = show()
    assert page.inner_text(".headline") == document["verdict"][0]
    assert page.inner_text(".stations .name.marked") == document["bottleneck"]
    assert page.locator(".spread .name").count() == len(document["results"])
    assert page.locator(".gantt").first.locator(".working").count() == 60 * 5
    assert page.locator(".gantt .blocked").count() > 0
    assert "13 Apr" in page.inner_text(".ticks")


def test_the_gantt_chart_draws_each_span_where_it_belongs(show):
    orders = orders_of([[1, 7], [2, 2]], release=[5, 5])
    page = show(compare(orders=orders, rules="fifo", buffer_limit=0))
    lane, blocked = (page.locator(f".gantt {part}").first for part in (".track", ".blocked"))
    lane, box = lane.bounding_box(), blocked.bounding_box()
    # Of the ten units of time in the chart, job b is blocked from the third to the eighth.
    assert (box["x"] - lane["x"]) / lane["width"] == pytest.approx(0.3, abs=0.005)
    assert box["width"] / lane["width"] == pytest.approx(0.5, abs=0.005)
    assert blocked.get_attribute("title") == "b: blocked, 8.00 to 13.00"


@pytest.mark.parametrize("experiment", [compare, sweep])
def test_names_stay_text(show, experiment):
    stations = [{"name": HOSTILE, "parallel_machines": 2}, {"name": "도장 " + "x" * 300}]
    shop = Shop.model_validate({"time_unit": HOSTILE, "stations": stations})
    orders = Orders([HOSTILE, "주문", "c"], [s["name"] for s in stations], [[1, 9], [2, 3], [4, 1]])
    page = show(experiment(shop, {HOSTILE: "spt", "규칙": "fifo"}, orders=orders))
    assert page.locator("img, script").count() == 0
    assert all(name in page.text_content("main") for name in (HOSTILE, "도장", "규칙"))


def test_an_overloaded_line_shows_a_warning_and_no_waits(show):
    shop = shop_of({"processing_time": 2}, {"processing_time": 1}, interval=exponential(1))
    for results in (compare(shop, **SHORT), sweep(shop, buffer_limits=[0, 1], **SHORT)):
        page = show(results)
        assert "overloaded" in page.inner_text(".warning")
        assert not any("wait" in text for text in page.locator("figcaption").all_inner_texts())


def test_a_sweep_plots_a_curve_for_each_rule(show):
    page = show(sweep(read_shop(SHOP), buffer_limits=[0, 1, 50, None], throughput=0.07, **SHORT))
    assert "smallest buffer" in page.inner_text(".headline")
    assert page.locator("svg").count() == 3
    assert page.locator(".key li").count() == 4
    assert "none" in page.locator("svg").last.text_content()


def test_the_replay_is_plotted_against_the_paper(show):
    page = show(
        replay_paper(machines=5, mean_interarrivals=[20, 33], buffer_limits=[2, 4], **SHORT)
    )
    assert page.locator(".status").count() == 3
    assert page.locator(".three svg").count() == 3
    assert page.locator(".four svg").count() == 2
    assert "Jongtae Rhee" in page.inner_text(".notes")


@pytest.mark.parametrize(
    "line",
    [
        pytest.param({"orders": orders_of([[3, 1, 4, 1, 5] * 40] * 400)}, id="200 stations"),
        pytest.param(
            {"orders": orders_of([[1, 2]] * 20_000, release=range(0, 60_000, 3))}, id="long"
        ),
        pytest.param({"orders": orders_of([[0, 0]])}, id="no time"),
        pytest.param(
            {
                "shop": shop_of({"time_to_failure": 0.01, "time_to_repair": 0.01}),
                "orders": orders_of([[5]] * 40),
            },
            id="many failures",
        ),
    ],
)
def test_a_page_stays_small(tmp_path, line):
    compare(rules=["fifo", "spt"], replications=2, **line).write_report(tmp_path / "report.html")
    assert (tmp_path / "report.html").stat().st_size < 1_000_000


def test_the_first_date_of_the_gantt_chart_is_whole_beside_short_names(show):
    orders = Orders(["a"], ["A"], [[60]], time_unit="min", origin=datetime(2026, 3, 16, 8))
    page = show(compare(orders=orders, rules="fifo"))
    label = page.locator(".ticks span").first
    assert label.inner_text() == "Mon 16 Mar 08:00"
    assert label.bounding_box()["x"] >= page.locator(".gantt").first.bounding_box()["x"]


def test_the_gantt_charts_include_the_users_own_rule(show):
    def longest(job, snapshot):
        return -job.processing_time

    orders = orders_of([[5], [1], [3]], due=[9, 9, 9])
    page = show(compare(orders=orders, rules=["spt", "srpt", "mdd", "fifo", longest]))
    captions = page.locator("figure:has(.gantt) figcaption").all_inner_texts()
    assert captions == ["Under spt", "Under longest", "Under fifo", "Under srpt"]
    assert "Only 4 of the rules are drawn" in page.inner_text("body")


def test_the_first_screen_has_the_advice_and_the_sorted_bars_with_what_each_rule_does(show):
    results = compare(orders=read_orders(ORDERS))
    page = show(results)
    numbers = [float(text) for text in page.locator(".ranking .number").all_inner_texts()]
    assert numbers == sorted(numbers) and len(numbers) == len(results.rows)
    assert all(page.locator(".ranking .meaning").all_inner_texts())
    assert page.inner_text(".ranking .name.use") == f"{results.to_dict()['advice']['rule']} use"
    assert page.locator(".ranking .name.use").bounding_box()["y"] < 800
