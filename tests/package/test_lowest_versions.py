"""The lowest versions that pyproject.toml allows install together and pass the tests."""

import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest
from packaging.requirements import Requirement

from tests.package.environment import (
    CONSTRAINTS,
    NAME,
    OLDEST_PYTHON,
    PYPROJECT,
    ROOT,
    Environment,
    build_wheel,
    uv,
)

TEST_TOOLS = ["httpx", "hypothesis", "jsonschema-rs", "psutil", "pytest", "trustme"]
TEST_TOOLS += ["psycopg[binary]", "pymysql"]
SLOW_TO_COMPILE = ("logs", "routes", "shifts")
# These lean hardest on the libraries. The rest check our own arithmetic, or need a browser.
# The three groups run side by side, or this test would end long after all the others.
OF_THE_SERVICE = [
    "tests/dispatcher/service",
    "--ignore=tests/dispatcher/service/page",
    "--ignore=tests/dispatcher/service/test_openapi.py",
]
OF_THE_DISPATCHER = [
    "tests/dispatcher",
    "--ignore=tests/dispatcher/deciding",
    "--ignore=tests/dispatcher/listing/test_every_way_in.py",
    "--ignore=tests/dispatcher/rules",
    "--ignore=tests/dispatcher/service",
    "tests/interface",
    "--ignore=tests/interface/test_released.py",
]
OF_THE_SIMULATOR = [
    "tests/shopfloor_sim/cli",
    "tests/shopfloor_sim/engine/stories",
    # The engine for other stories holds the code for shifts, and these would compile two more.
    "--ignore=tests/shopfloor_sim/engine/stories/test_shifts.py",
    "tests/shopfloor_sim/experiment",
    "tests/shopfloor_sim/output/test_files.py",
    "tests/shopfloor_sim/rollout/test_decisions.py",
    "tests/shopfloor_sim/studies",
    # The stories already run routes, and these would compile for minutes more.
    *(f"--ignore=tests/shopfloor_sim/studies/test_on_{kind}.py" for kind in SLOW_TO_COMPILE),
]


def write_lowest(file, requirements):
    pins = []
    for requirement in map(Requirement, requirements):
        if requirement.name != NAME:
            [lowest] = [each.version for each in requirement.specifier if each.operator == ">="]
            pins.append(f"{requirement.name}=={lowest}")
    file.write_text("\n".join(pins))
    return file


@pytest.mark.slow
def test_the_tests_pass_on_the_lowest_versions(tmp_path):
    project = PYPROJECT["project"]
    extras = [each for name, each in project["optional-dependencies"].items() if name != "dev"]
    needed = [line for lines in (project["dependencies"], *extras) for line in lines]
    lowest = write_lowest(tmp_path / "lowest.txt", needed)
    (tmp_path / "tools.txt").write_text("\n".join(TEST_TOOLS))
    # What they need in turn stays as in constraints.txt where it can: uv keeps an output's pins.
    pins = shutil.copy(CONSTRAINTS, tmp_path / "pins.txt")
    flags = ["--python-version", OLDEST_PYTHON, "--output-file", pins]
    uv("pip", "compile", lowest, "tools.txt", *flags, folder=tmp_path)
    builder = write_lowest(tmp_path / "builder.txt", PYPROJECT["build-system"]["requires"])
    (tmp_path / "dist").mkdir()
    wheel = build_wheel(tmp_path / "dist", "--build-constraints", builder)

    environment = Environment(tmp_path, OLDEST_PYTHON)
    environment.install("--requirements", pins, f"{NAME}[all,cluster] @ {wheel.as_uri()}")
    for folder in ("tests", "benchmarks", "docs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "pyproject.toml", tmp_path)

    def run(number, tests):
        environment.output("pytest", "-q", "--tb=short", f"--basetemp=scratch{number}", *tests)

    with ThreadPoolExecutor(3) as threads:
        list(threads.map(run, range(3), (OF_THE_SERVICE, OF_THE_DISPATCHER, OF_THE_SIMULATOR)))
