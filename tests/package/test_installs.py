"""A wheel and a git URL each install outside the checkout and run, plain and with each extra.

The wheel is built from the files as they are, and the git URL gives the last commit.
"""

import json
import re
import sys
from functools import cache
from zipfile import ZipFile

import httpx
import pytest

from dispatcher import __version__
from tests.package.environment import (
    CONSTRAINTS,
    NAME,
    NEWEST_PYTHON,
    OLDEST_PYTHON,
    PYPROJECT,
    ROOT,
    Environment,
    build_wheel,
    output_of,
    uv,
)
from tests.server import serving
from tests.tools import require_tool
from tests.waiting import wait_until

pytestmark = pytest.mark.slow

# What each install must bring of fastapi, numpy, numba and distributed.
BRINGS = {
    "plain": set(),
    "server": {"fastapi"},
    "plant": {"numpy"},
    "all": {"fastapi", "numpy", "numba"},
    "sim": {"numpy", "numba"},
    "cluster": {"numpy", "numba", "distributed"},
}
SMALL_REPLAY = ["paper", "--machines", 5, "--interarrival", 20, "--buffer-limit", 2, "--json"]
SMALL_REPLAY += ["--jobs", 40, "--warm-up", 10, "--replications", 2]
# Compiling takes most of a minute, so one test does it, and the rest run the engine as Python.
UNCOMPILED = {"NUMBA_DISABLE_JIT": "1"}
ON_A_CLUSTER = """
from distributed import LocalCluster
from shopfloor_sim import compare, read_shop
with LocalCluster(n_workers=1, processes=False, host="127.0.0.1", protocol="tcp://",
                  scheduler_port=0, dashboard_address=None) as cluster:
    results = compare(read_shop("examples/shop.toml"), ["spt"], jobs=20, warm_up=0, replications=2,
                      scheduler=cluster.scheduler_address)
print(results.rows[0]["rule"])
"""


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    return build_wheel(tmp_path_factory.mktemp("wheel"))


@pytest.fixture
def wheel_url(wheel):
    return wheel.as_uri()


@pytest.fixture
def git_url():
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    commit = output_of([require_tool("git"), "rev-parse", "HEAD"], ROOT).strip()
    return f"git+{ROOT.as_uri()}@{commit}"


@pytest.fixture(scope="module")
def environment_for(tmp_path_factory):
    """One for each Python. What stays installed from test to test keeps its bytecode."""
    return cache(lambda python: Environment(tmp_path_factory.mktemp("user"), python))


def sharing(python):
    return pytest.mark.xdist_group(f"python{python}")


def install(environment, extra, url):
    wanted = NAME if extra == "plain" else f"{NAME}[{extra}]"
    environment.install("--constraints", CONSTRAINTS, f"{wanted} @ {url}")


def check_the_plain_parts(environment):
    for command in ("dispatcher", "shopfloor-sim"):
        assert environment.output(command, "--version") == f"{command} {__version__}\n"
    assert environment.output("dispatcher", "decide", "examples/paper.json").startswith(
        "Start job 3"
    )


def check_the_help(environment):
    for command in ("dispatcher", "shopfloor-sim"):
        assert "Examples:" in environment.output(command, "--help")
    assert "--decimal-mark" in environment.output("shopfloor-sim", "compare", "--help")
    assert "rollout" in environment.output("dispatcher", "rules")
    assert "Start job" in environment.output("dispatcher", "list", "examples/machine-shop.json")


def check_the_service(environment, installed_rules):
    where = {"python": environment.python, "cwd": environment.folder}
    board = [] if installed_rules else ["--operations", "examples/open-work.csv"]
    with (
        serving(*board, installed_rules=installed_rules, **where) as server,
        httpx.Client(base_url=server.url, trust_env=False, timeout=60) as client,
    ):
        snapshot = (ROOT / "examples/paper.json").read_bytes()
        assert client.post("/v1/decide", content=snapshot).json()["job_id"] == "3"
        for page in ("/", "/docs"):
            html = client.get(page).raise_for_status().text
            [script, *_] = re.findall(r'<script[^>]* src="([^"]+)"', html)
            client.get(script).raise_for_status()
        if board:
            wait_until(lambda: "U-311" in client.get("/board/Saw").text)


def check_the_lists(environment):
    (environment.folder / "q.sql").write_text("SELECT 'A' AS job, 'Saw' AS station, 5 AS minutes")
    flags = ["--sql", "sqlite://", "--query", "q.sql", "--csv", "a.xlsx", "--report", "a.html"]
    assert "Saw: Start job A" in environment.output("dispatcher", "list", *flags)
    flags = ["examples/orders.xlsx", "--shop", "examples/shifts.toml"]
    assert "Saw: Start job" in environment.output("dispatcher", "list", *flags)


def check_the_simulator(environment, **variables):
    flags = ["--workers", 1, "--report", "paper.html"]
    replay = json.loads(environment.output("shopfloor-sim", *SMALL_REPLAY, *flags, **variables))
    assert [row["rule"] for row in replay["results"]] == ["lookahead", "spt", "srpt", "fifo"]
    assert all(row["paper_mean_wait"] > 0 < row["mean_wait"] for row in replay["results"])
    report = environment.folder / "paper.html"
    assert "<svg" in report.read_text(encoding="utf-8")
    report.unlink()
    code = "from shopfloor_sim import *; print(len(read_orders('examples/orders.xlsx').jobs))"
    assert environment.output("python", "-c", code, **variables) == "60\n"


@pytest.mark.parametrize("source", ["wheel_url", "git_url"])
@pytest.mark.parametrize("extra", BRINGS)
@pytest.mark.parametrize(
    "python", [pytest.param(each, marks=sharing(each)) for each in (OLDEST_PYTHON, NEWEST_PYTHON)]
)
def test_it_installs_and_runs(python, extra, source, environment_for, request):
    environment = environment_for(python)
    install(environment, extra, request.getfixturevalue(source))

    brought = environment.has("fastapi", "numpy", "numba", "distributed")
    assert brought == BRINGS[extra]
    check_the_plain_parts(environment)
    if not brought:
        check_the_help(environment)
    if brought == {"numpy"}:
        check_the_lists(environment)
    elif "numpy" not in brought:
        assert f"{NAME}[plant]" in environment.refusal("dispatcher", "list", "examples/log.csv")
    if "fastapi" in brought:
        # Without numpy it must start although one installed rule cannot run.
        check_the_service(environment, installed_rules="numpy" not in brought)
    else:
        assert f"{NAME}[server]" in environment.refusal("dispatcher", "serve")
    if "distributed" in brought:
        assert environment.output("python", "-c", ON_A_CLUSTER, **UNCOMPILED) == "spt\n"
    elif "numba" in brought:
        check_the_simulator(environment, **UNCOMPILED)
    else:
        assert f"{NAME}[sim]" in environment.refusal("shopfloor-sim", "paper")
        rollout = ["decide", "examples/line.json", "--rule", "rollout"]
        assert f"{NAME}[sim]" in environment.refusal("dispatcher", *rollout)


def test_no_extra_is_left_out():
    assert {*PYPROJECT["project"]["optional-dependencies"]} - {"dev"} == {*BRINGS} - {"plain"}


@sharing(NEWEST_PYTHON)
def test_compiled_on_the_newest_python_it_gives_the_same_results(environment_for, wheel_url):
    environment = environment_for(NEWEST_PYTHON)
    install(environment, "sim", wheel_url)

    for module, *arguments in (
        ["shopfloor_sim", *SMALL_REPLAY],
        ["dispatcher", "decide", "examples/line.json", "--rule", "rollout", "--json"],
    ):
        here = output_of([sys.executable, "-m", module, *arguments], ROOT)
        assert environment.output("python", "-m", module, *arguments) == here


def test_pip_installs_it_too(git_url, tmp_path):
    environment = Environment(tmp_path, OLDEST_PYTHON)
    pip = [sys.executable, "-m", "pip", "--python", environment.python]
    output_of([*pip, "install", "--no-compile", "--constraint", CONSTRAINTS, git_url], tmp_path)
    check_the_plain_parts(environment)


def test_the_wheel_carries_every_file_of_the_packages(wheel):
    with ZipFile(wheel) as archive:
        carried = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert carried == {
        file.relative_to(ROOT).as_posix()
        for package in ("dispatcher", "shopfloor_sim")
        for file in (ROOT / package).rglob("*")
        if file.is_file() and "__pycache__" not in file.parts
    }
    assert carried >= {
        "dispatcher/py.typed",
        "dispatcher/_service/static/index.html",
        "shopfloor_sim/py.typed",
        "shopfloor_sim/_output/templates/base.html",
        "shopfloor_sim/_studies/paper/published.csv",
    }


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13"])
def test_the_constraints_pin_all_that_a_contributor_installs(python, tmp_path):
    flags = ["--extra", "dev", "--python-version", python, "--python-platform", "linux"]
    flags += ["--constraints", CONSTRAINTS, "--no-header", "--no-annotate"]
    needed = uv("pip", "compile", ROOT / "pyproject.toml", *flags, folder=tmp_path).split()
    assert set(needed) <= set(CONSTRAINTS.read_text().lower().replace("_", "-").split())
