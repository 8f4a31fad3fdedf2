import json
import os
import subprocess
import sys

import pytest

from dispatcher import __version__
from dispatcher._reading.tables.options import HELP, flag
from tests.shopfloor_sim.command import EXAMPLES, ORDERS, PROGRAM, ROOT, SHOP, SHORT, command

PLAIN_NUMBERS = ["mean_wait", "p99_wait", "max_wait", "mean_flow_time", "cycle_time", "utilisation"]
ONE_SETTING = ["--machines", 5, "--interarrival", 20, "--buffer-limit", 2]


@pytest.mark.parametrize(
    ("arguments", "more", "rows"),
    [
        (["paper", *ONE_SETTING, *SHORT], ["machines", "mean_interarrival", "buffer_limit"], 4),
        (["compare", SHOP, *SHORT], ["throughput", "work_in_process", "lost"], 5),
        (["compare", "--orders", ORDERS], ["makespan", "mean_tardiness", "late_share"], 11),
        (["sweep", SHOP, "--buffer-limit", "0-2,5", *SHORT], ["buffer_limit"], 16),
    ],
)
def test_json_has_a_flat_object_for_each_setting_and_rule(arguments, more, rows):
    results = command(*arguments, "--json").document["results"]
    assert len(results) == rows
    for row in results:
        assert all(type(row[name]) in (int, float) for name in PLAIN_NUMBERS + more)
        assert not any(isinstance(value, dict | list) for value in row.values())


@pytest.mark.parametrize(
    ("flags", "makespan", "total"),
    [
        (["--buffer-limit", 0], 1721, 20209),
        (["--buffer-limit", 1], 1529, 18598),
        (["--buffer-limit", 2], 1448, 18286),
        ([], 1448, 18286),
    ],
)
def test_the_first_taillard_instance_gives_its_known_values(flags, makespan, total):
    file = ROOT.parent / "shared" / "benchmarks" / "tai20_5.txt"
    if not file.exists():
        pytest.skip("Taillard's instances are not beside the repository")
    arguments = ["--orders", file, "--instance", 1, "--rules", "fifo", "--json"]
    (row,) = command("compare", *arguments, *flags).document["results"]
    assert (row["makespan"], 20 * row["mean_flow_time"]) == pytest.approx((makespan, total))


def test_paper_takes_values_that_the_paper_did_not_try():
    flags = ["--machines", "1,3", "--interarrival", 62.5, "--buffer-limit", "0,none"]
    document = command(
        "paper", *flags, "--due-factor", 2, "--rules", "edd", *SHORT, "--json"
    ).document
    settings = [(row["machines"], row["buffer_limit"]) for row in document["results"]]
    assert settings == [(1, 0), (1, None), (3, 0), (3, None)]
    assert all(row["paper_mean_wait"] is None and row["late_share"] for row in document["results"])


def test_default_replications_are_30_for_paper_and_otherwise_10():
    tiny = ["--jobs", 5, "--warm-up", 0, "--rules", "fifo", "--json"]
    assert command("paper", *ONE_SETTING, *tiny).document["replications"] == 30
    assert command("compare", SHOP, *tiny).document["replications"] == 10


def test_each_flag_of_a_run_changes_it():
    base = ["compare", SHOP, "--rules", "spt", *SHORT, "--json"]
    changes = [[], ["--seed", 0], ["--jobs", 9], ["--warm-up", 0], ["--expedite-after", 0]]
    changes += [["--buffer-limit", 0], ["--buffer-limit", "none"], ["--replications", 2]]
    waits = {command(*base, *flags).document["results"][0]["mean_wait"] for flags in changes}
    assert len(waits) == len(changes)


def test_the_papers_tables_fit_100_columns():
    out = command("paper", "--machines", "5,25", "--interarrival", 20, *SHORT).out
    tables, verdict = out[out.index("5 machines") :].split("Verdict")
    assert max(map(len, tables.splitlines())) <= 100
    assert "250.4" in tables  # the paper's first figure
    assert all(f"\n{number}. " in verdict for number in (1, 2, 3))


def test_it_says_how_it_read_the_orders_and_shows_what_applies():
    out = command("compare", "--orders", ORDERS, "--details").out
    assert all(text in out for text in ("Read 60 orders", "no limit", "makespan", "mean tardiness"))
    assert not any(text in out for text in ("±", "  setup", "  down"))


def test_odd_names_stay_text_and_an_overloaded_mean_is_not_shown(tmp_path):
    (shop := tmp_path / "shop.toml").write_text(
        "[arrivals]\ninterval = 1\nfamilies = { a = 1, b = 1 }\n"
        '[[stations]]\nname = "[bold]도장\\u001b[2J"\nprocessing_time = 2\nsetup_time = 1\n'
        "time_to_failure = 20\ntime_to_repair = 3\n",
        encoding="utf-8",
    )
    out = command("compare", shop, *SHORT, "--details").out
    assert "[bold]도장\\x1b[2J" in out
    assert "\x1b" not in out
    assert all(
        text in out for text in ("Warning: The line is overloaded", "grows", "setup", "down")
    )
    ended = command("compare", shop, *SHORT, "--json")
    assert "overloaded" in ended.document["warnings"][0]
    assert "overloaded" in ended.err

    narrow = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run(
        [*PROGRAM, "compare", shop, *map(str, SHORT)], env=narrow, capture_output=True
    )
    assert done.returncode == 0, done.stderr
    assert b"+/-" in done.stdout and b"###" in done.stdout


def test_what_a_rule_prints_stays_out_of_the_json(tmp_path):
    (file := tmp_path / "chatty.py").write_text(
        "print('loading')\ndef rule(job, snapshot):\n    print('thinking')\n    return 0\n"
    )
    flags = ["--rules", f"{file}:rule", "--json", "--trace", tmp_path / "trace.csv"]
    ended = command("compare", "--orders", ORDERS, *flags)
    assert ended.document["results"][0]["rule"] == "rule"
    assert "thinking" in ended.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["compare"], "Give a shop file"),
        (["compare", "absent.toml"], "cannot be read"),
        (["compare", SHOP, "--rules", "lookahed"], 'Did you mean "lookahead"'),
        (["compare", SHOP, "--rules", ","], "must not be empty"),
        (["compare", SHOP, "--rules", "edd"], "--due-factor"),
        (["compare", SHOP, "--instance", 2], "is for an order list"),
        (["compare", SHOP, "--buffer-limit", "1,2"], "takes one number"),
        (["compare", SHOP, "--buffer-limit", -1], "buffer_limit must be"),
        (["compare", SHOP, "--expedite-after", "nan"], "expedite_after must be"),
        (["compare", "--orders", ORDERS, "--date-order", "x"], "dmy, mdy, ymd"),
        (["sweep", SHOP, "--buffer-limit", "0-99999999"], "short range"),
        (["paper", "--machines", 201], "from 1 to 200"),
        (["paper", "--machines", ""], "takes numbers"),
        (["paper", "--interarrival", 0], "above 0"),
        (["paper", "--interarrival", "1e-9"], "is so short"),
        (["paper", "--replications", 10_000], "the limit is 1,000,000"),
        (["forecast", EXAMPLES / "paper.json"], "the whole shop"),
    ],
)
def test_bad_input_gives_a_short_message_and_status_2(arguments, message):
    ended = command(*arguments)
    assert (ended.status, ended.out) == (2, "")
    assert message in ended.err


def test_forecast_lists_the_jobs_soonest_first(tmp_path):
    queue = [
        {"id": "long", "processing_times": [5], "due_in": 6},
        {"id": "short", "processing_times": [2], "due_in": 3},
        {"id": "held", "processing_times": [1], "on_hold": True},
    ]
    line = {"stations": [{"name": "Saw", "buffer_limit": None, "queue": queue}]}
    (file := tmp_path / "line.json").write_text(json.dumps(line), encoding="utf-16")
    results = command("forecast", file, "--rule", "fifo", "--json").document["results"]
    assert [(row["job_id"], row["finishes_in"]) for row in results] == [
        ("long", 5),
        ("short", 7),
        ("held", None),
    ]
    rows = [row.split() for row in command("forecast", file).out.splitlines()[2:]]
    assert [(row[0], row[-1]) for row in rows] == [
        ("short", "time"),
        ("long", "late"),
        ("held", "up"),
    ]


def test_forecast_says_which_job_is_stranded_and_what_helps(tmp_path):
    mill = {"name": "Mill", "buffer_limit": None, "processing_time": 10}
    mill["in_process"] = [{"id": "A", "time_left": 10, "processing_times": []}]
    mill["queue"] = [{"id": "B", "processing_times": [11]}]
    line = {"arrivals": {"interval": 9}, "stations": [mill]}
    (file := tmp_path / "line.json").write_text(json.dumps(line))

    results = command("forecast", file, "--json").document["results"]
    assert [(row["finishes_in"], row["stranded"]) for row in results] == [(10, False), (None, True)]
    lines = command("forecast", file).out.splitlines()
    assert lines[3].split() == ["B", "stranded"]
    assert "expedite_after" in " ".join(lines[4:])


def test_forecast_calls_no_job_late_for_rounding_alone(tmp_path):
    queue = [
        {"id": "a", "processing_times": [0.1]},
        {"id": "b", "processing_times": [0.2], "due_in": 0.3},
    ]
    line = {"stations": [{"name": "Saw", "buffer_limit": None, "queue": queue}]}
    (file := tmp_path / "line.json").write_text(json.dumps(line))
    assert command("forecast", file).out.endswith("on time\n")


def test_help_has_examples_and_every_flag_of_the_reader():
    assert command("--version").out == f"shopfloor-sim {__version__}\n"
    for name in ("paper", "compare", "sweep", "forecast"):
        assert f"Examples:\n    shopfloor-sim {name}" in command(name, "--help").out
    assert all(flag(name) + " " in command("compare", "--help").out for name in HELP)


@pytest.mark.parametrize(
    ("arguments", "status", "text"),
    [
        (["compare", "--help"], 0, "--report"),
        (["sweep", "--help"], 0, "--decimal-mark point|comma"),
        (["compare", "--orders", "x.txt", "--instance", "1"], 2, 'pip install ".[sim]"'),
    ],
)
def test_the_plain_install_gives_help_and_names_the_extra(arguments, status, text):
    absent = ["numpy", "numba", "scipy", "matplotlib", "jinja2", "loky", "cloudpickle", "openpyxl"]
    code = (
        f"import sys; sys.modules.update(dict.fromkeys({absent}))\n"
        "from shopfloor_sim._cli import main; main()"
    )
    done = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    assert text in done.stdout + done.stderr
