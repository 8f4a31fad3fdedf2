"""The compiled engine and its cache. Each test that needs a fresh compile is marked slow."""

import os
import shutil
import subprocess
import sys
from inspect import getfile
from pathlib import Path

import pytest

from dispatcher._model.compilable import COMPILABLE

HERE = Path(__file__).parent
ROOT = HERE.parents[2]
ORDER_UNDER_SPT = """
from shopfloor_sim import Orders, simulate
for _ in range(2):
    run = simulate(rule="spt", orders=Orders([1, 2, 3], ["Saw"], [[5], [9], [2]]))
print(*run.job_numbers)
"""
# The cache treats all compiled functions alike, and this one takes far less time to compile.
JOBS_SET_DOWN = """
from dispatcher import LineSnapshot
from shopfloor_sim._engine.loading import from_snapshot
queue = [{"id": n, "processing_times": [n]} for n in range(3)]
line = LineSnapshot(stations=[{"name": "Saw", "buffer_limit": 3, "queue": queue}])
for _ in range(2):
    state = from_snapshot(line, [])
print(state.line[0].in_line)
"""
THREE_JOBS = "3"
SHORTEST_FIRST, LONGEST_FIRST = "2 0 1", "1 0 2"
WAITS_ONCE = "Compiling to machine code. It is cached, so only this first run waits."


class Installation:
    """A copy of the two packages, with no compiled code, and a home folder of its own."""

    def __init__(self, folder):
        self.code = JOBS_SET_DOWN
        self.folder, self.home = folder / "site", folder / "home"
        for package in ("dispatcher", "shopfloor_sim"):
            ignore = shutil.ignore_patterns("__pycache__")
            shutil.copytree(ROOT / package, self.folder / package, ignore=ignore)

    def make_read_only(self):
        """A file in the place of the cache's folder stops any user, where permissions do not."""
        (self.folder / "shopfloor_sim" / "_engine" / "__pycache__").touch()

    def start(self, first=""):
        env = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
        return subprocess.Popen(
            [sys.executable, "-c", first + self.code],
            cwd=self.folder,
            env=env | {"XDG_CACHE_HOME": str(self.home)},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    def run(self, first=""):
        return printed(self.start(first))


def printed(process):
    return tuple(text.strip() for text in process.communicate())


@pytest.fixture
def installed(tmp_path):
    return Installation(tmp_path)


@pytest.mark.slow
def test_only_the_first_run_waits_until_a_rule_is_edited(installed):
    installed.code = ORDER_UNDER_SPT
    assert installed.run() == (SHORTEST_FIRST, WAITS_ONCE)
    assert installed.run() == (SHORTEST_FIRST, "")

    rule = installed.folder / "dispatcher" / "_rules" / "spt.py"
    rule.write_bytes(rule.read_bytes().replace(b"= (machine_time(", b"= (-machine_time("))

    assert installed.run() == (LONGEST_FIRST, WAITS_ONCE)


@pytest.mark.slow
def test_several_processes_can_compile_at_once_and_a_torn_cache_mends_itself(installed):
    processes = [installed.start() for _ in range(2)]

    assert [printed(process)[0] for process in processes] == [THREE_JOBS] * 2
    assert installed.run() == (THREE_JOBS, "")

    for file in installed.folder.rglob("*.nb[ic]"):
        file.write_bytes(file.read_bytes()[:100])

    assert installed.run() == (THREE_JOBS, WAITS_ONCE)
    assert installed.run() == (THREE_JOBS, "")


only_linux = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's folders and limits")


@pytest.mark.slow
@only_linux
def test_a_read_only_package_is_cached_in_the_users_folder(installed):
    installed.make_read_only()

    assert installed.run() == (THREE_JOBS, WAITS_ONCE)
    assert installed.run() == (THREE_JOBS, "")
    assert list(installed.home.rglob("*.nbc"))


@pytest.mark.slow
@only_linux
def test_with_nowhere_to_cache_it_runs_and_says_what_to_do(installed):
    installed.make_read_only()
    installed.home.touch()

    count, message = installed.run()

    assert count == THREE_JOBS
    assert "Every run waits for this, until NUMBA_CACHE_DIR" in message


@pytest.mark.slow
@only_linux
def test_a_full_disk_does_not_stop_the_run(installed):
    no_room = """import resource, sys
sys.dont_write_bytecode = True
resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"""
    assert installed.run(no_room)[0] == THREE_JOBS


@pytest.mark.slow
@pytest.mark.parametrize(
    "file",
    sorted({Path(getfile(function)).relative_to(ROOT).as_posix() for function in COMPILABLE}),
)
def test_the_cache_is_keyed_on_each_file_with_shared_arithmetic(file, installed):
    code = "from shopfloor_sim._engine.loop import play\n"
    code += "print(play._jitted((False, True))[0].__qualname__); raise SystemExit\n"
    before = installed.run(code)
    with (installed.folder / file).open("a") as source:
        source.write("# edited\n")

    assert installed.run(code)[0] not in (before[0], "")


def assert_tests_pass(*arguments, **variables):
    command = [sys.executable, "-m", "pytest", "-qx", "-p", "no:cacheprovider", *arguments]
    done = subprocess.run(
        command, cwd=ROOT, env=os.environ | variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout[-5000:]


@pytest.mark.slow
def test_the_engines_tests_pass_with_array_bounds_checked():
    """Only the plain engines are compiled again, since the others always check."""
    others = (HERE, HERE.parent / "simulation" / "test_forecast.py", "--ignore", __file__)
    assert_tests_pass(*others, NUMBA_BOUNDSCHECK="1")


def test_as_plain_python_the_engine_does_the_same_and_stays_within_its_arrays():
    properties = f"{HERE / 'test_properties.py'}::test_no_buffer_overflows_and_nothing_stands_still"
    assert_tests_pass(HERE / "stories", properties, "-W", "error:overflow", NUMBA_DISABLE_JIT="1")
