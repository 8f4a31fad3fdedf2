"""Tables that are easy to misread, through the command. The figures are those of fifo."""

import shlex
import subprocess
from pathlib import Path

import pytest

from shopfloor_sim import compare, read_orders, simulate
from tests.shopfloor_sim.command import PROGRAM, command

TABLES = Path(__file__).parent / "tables"


def run(name, *flags):
    return command("compare", "--orders", TABLES / name, "--rules", "fifo", "--json", *flags)


@pytest.mark.parametrize(
    ("name", "flags", "makespan"),
    [
        ("unit-in-heading-spanish-horas.csv", [], 210),
        ("unit-in-heading-chinese.csv", [], 10_830),
        ("unit-in-heading-sec-per-piece.csv", [], 51),
        ("shop-time-unit-minutos-orders.csv", [TABLES / "shop-time-unit-minutos.toml"], 210),
        ("release-due-as-stations-spanish.csv", [], 17),
        ("quantity-due-as-stations-japanese.csv", ["--times-per", "order"], 17),
        ("own-rank-column-as-station.csv", [], 17),
        ("wrong-sheet-machine-numbers-as-times.xlsx", ["--sheet", "Processing Time"], 17),
        ("long-odoo-export-labels.csv", [], 7),
        ("long-odoo-field-names.csv", [], 7),
        ("long-process-time-per-unit.csv", [], 7),
        ("numbered-jobs-polish-heading.csv", [], 17),
        ("numbered-stations-corner-heading.csv", [], 17),
        ("flowshop-with-comment-lines.txt", [], 8),
        ("jobshop-with-comment-lines.txt", [], 6),
        ("alternative-machines.csv", [], 10),
        ("machine-time-pairs-as-stations.csv", [], 13),
        ("strict-open-xml.xlsx", [], 14),
        ("minutes-format-in-capitals.xlsx", [], 90 + 1800 + 6),
        ("korean-time-format.xlsx", [], 90 + 1800 + 6),
        ("matrix-size-on-two-lines.txt", [], 17),
    ],
)
def test_the_makespan_is_right_and_there_is_no_warning(name, flags, makespan):
    document = run(name, *flags).document
    assert (document["results"][0]["makespan"], document["warnings"]) == (makespan, [])


@pytest.mark.parametrize(
    ("name", "flags", "wait"),
    [
        ("transposed-jobs-across-blank-corner.csv", [], 7.75),
        ("matrix-size-line-machines-first.txt", ["--rows-are", "machines"], 17 / 3),
    ],
)
def test_jobs_across(name, flags, wait):
    document = run(name, *flags).document
    assert (document["results"][0]["mean_wait"], document["warnings"]) == (pytest.approx(wait), [])


@pytest.mark.parametrize(
    ("name", "stations"),
    [
        ("encoding-gbk-read-as-korean.csv", ("切割", "焊接")),
        ("encoding-cp1250-read-as-western.csv", ("Cięcie", "Łączenie")),
        ("encoding-shift-jis-refused.csv", ("切断", "溶接")),
        ("escaped-line-break.xlsx", ("Saw", "Mill")),
    ],
)
def test_names_are_not_garbled(name, stations):
    orders = read_orders(TABLES / name)
    assert (orders.jobs, orders.stations, orders.warnings) == (("A", "B"), stations, ())


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("temperature-count-as-stations.csv", ["'temp_c'", "'item_count'", "--ignore-columns"]),
        ("stations-sorted-as-text.csv", ["--stations"]),
        ("priority-1-is-most-urgent.csv", ["--priority-order low-first"]),
        ("skipped-station-zero-still-queues.csv", ["leave the cell blank and give --blank skip"]),
        ("weekend-counted-as-work.csv", ["--shifts"]),
    ],
)
def test_a_doubt_is_in_the_json_and_beside_the_verdict(name, words):
    in_json = " ".join(run(name).document["warnings"])
    shown = command("compare", "--orders", TABLES / name).out
    beside_verdict = shown.split("\n\n")[1]
    assert all(word in in_json and word in beside_verdict for word in words)


def test_a_doubt_is_in_the_report(tmp_path):
    orders = read_orders(TABLES / "temperature-count-as-stations.csv")
    compare(orders=orders, rules=["fifo"]).write_report(tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "<strong>Warning.</strong> There may be no station in column D" in page


def test_the_flags_that_settle_doubts_change_the_run():
    rush = read_orders(TABLES / "priority-1-is-most-urgent.csv", priority_order="low-first")
    assert simulate(orders=rush, rule="fifo").job_numbers.tolist() == [0, 1, 2]
    skips = read_orders(TABLES / "skipped-station-zero-still-queues.csv", zero="skip")
    assert simulate(orders=skips, rule="fifo").departures.tolist() == [3, 102]


def test_a_shop_file_settles_the_order_of_the_stations_and_can_raise_a_doubt(tmp_path):
    shop = tmp_path / "shop.toml"
    shop.write_text("".join(f'[[stations]]\nname = "M{n}"\n' for n in range(1, 11)))
    assert run("stations-sorted-as-text.csv", shop).document["warnings"] == []
    shop.write_text(
        (TABLES / "shop-time-unit-minutos.toml").read_text().replace("minutos", "tikit")
    )
    [warning] = run("shop-time-unit-minutos-orders.csv", shop).document["warnings"]
    assert '"tikit", is not a known unit' in warning


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("quantity-due-as-stations-japanese.csv", "--times-per"),
        ("wrong-sheet-machine-numbers-as-times.xlsx", "--sheet"),
        ("text-formula-not-calculated.xlsx", "a formula with no saved result"),
    ],
)
def test_a_refusal_names_its_cause(name, cause):
    ended = run(name)
    assert ended.status == 2
    assert cause in ended.err.splitlines()[0]


def test_the_best_guess_runs_in_a_shell_however_many_faults_there_are(tmp_path):
    rows = "".join(f"J{n // 2};{'AB'[n % 2]};{n + 1}\n" for n in range(80))
    (tmp_path / "it's $1.csv").write_text(f"Job;Stroj;Doba (x)\n{rows}", encoding="utf-8")
    ended = command("compare", "--orders", tmp_path / "it's $1.csv", "--rules", "fifo")
    *_, cut, heading, guess = ended.err.splitlines()
    assert (cut.strip(), heading) == ("and 20 more", "The best guess is:")
    pasted = guess.replace("shopfloor-sim", shlex.join(PROGRAM), 1)
    shown = subprocess.run(pasted, shell=True, capture_output=True, text=True, check=True).stdout
    assert "2 stations and 40 orders" in shown


def test_a_user_s_rule_gets_the_columns_that_are_left_over(tmp_path):
    (tmp_path / "o.csv").write_text("job,Saw,Weight\nA,1,1\nB,2,5\nC,4,9\n")
    (tmp_path / "by_weight.py").write_text(
        "def heaviest(job, snapshot):\n    return -job.attributes['Weight']\n"
    )
    rules = f"{tmp_path / 'by_weight.py'}:heaviest,fifo"
    flags = "--rules", rules, "--json"
    document = command("compare", "--orders", tmp_path / "o.csv", *flags).document
    assert [row["mean_wait"] for row in document["results"]] == pytest.approx([10 / 3, 4 / 3])
