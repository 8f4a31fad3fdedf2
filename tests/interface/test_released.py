"""The last release, installed from this repository's history, against the checkout.

The checkout gives the same answers, perhaps with more fields, and reads what the release wrote.
"""

import json
import pickle
import sys
from contextlib import chdir
from pkgutil import resolve_name

import httpx
import pytest

from tests.generated import line_snapshot, machine_snapshot
from tests.interface import answers
from tests.package.environment import CONSTRAINTS, NAME, ROOT, Environment, output_of
from tests.programs import finish
from tests.server import serving
from tests.tools import missing, require_tool

RELEASE = "0ca0926"

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("released")]


def without_skew(data):
    """The release refused a negative wait."""
    if isinstance(data, list):
        return [without_skew(entry) for entry in data]
    if not isinstance(data, dict):
        return data
    return {k: abs(v) if k == "waited" and v else without_skew(v) for k, v in data.items()}


SNAPSHOTS = [
    without_skew(make(n)) for n in range(300) for make in (machine_snapshot, line_snapshot)
]


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    found = finish([require_tool("git"), "rev-parse", "--verify", f"{RELEASE}^{{commit}}"], ROOT)
    if found.returncode:
        missing(f"The history back to commit {RELEASE}")
    python = "{}.{}".format(*sys.version_info)
    release = Environment(tmp_path_factory.mktemp("release"), python)
    url = f"git+{ROOT.as_uri()}@{found.stdout.strip()}"
    release.install("--constraints", CONSTRAINTS, f"{NAME}[all] @ {url}")
    (release.folder / "snapshots.json").write_text(json.dumps(SNAPSHOTS))
    release.output("python", "-I", answers.__file__, "snapshots.json")
    return release


@pytest.fixture(scope="module")
def then_and_now(release):
    then = json.loads((release.folder / "answers.json").read_text())
    return then, json.loads(json.dumps(answers.answers(SNAPSHOTS)))


def as_far_as(then, now):
    """``now``, without the fields that ``then`` lacks."""
    if isinstance(then, dict) and isinstance(now, dict):
        return {name: as_far_as(then[name], now[name]) for name in then if name in now}
    if isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        return list(map(as_far_as, then, now))
    return now


def test_the_release_is_not_the_checkout(release):
    code = "import dispatcher; print(dispatcher.__file__)"
    assert str(release.folder) in release.output("python", "-I", "-c", code)


@pytest.mark.parametrize("kind", ["decisions", "forecasts", "runs", "experiments"])
def test_the_answers_are_the_same(kind, then_and_now):
    then, now = (each[kind] for each in then_and_now)

    assert then and list(then) == list(now)
    for case, answer in then.items():
        assert as_far_as(answer, now[case]) == answer, case


def test_its_log_replays(release):
    log = release.folder / "decisions.jsonl"
    flags = "--log", log, "--only", "lookahead,atc"
    with (
        serving(*flags, python=release.python, cwd=release.folder) as server,
        httpx.Client(base_url=server.url, trust_env=False, timeout=60) as client,
    ):
        client.post("/v1/decide/batch?rule=atc", json=SNAPSHOTS[:100]).raise_for_status()
        for snapshot in SNAPSHOTS[100:200]:
            client.post("/v1/decide", json=snapshot).raise_for_status()

    report = output_of([sys.executable, "-m", "dispatcher", "replay", log], ROOT)

    assert report == "Read 200 decisions: 200 the same, 0 different. Skipped 0 lines.\n"


def shown(thing):
    """Its type, and all that a program can read of it."""
    if isinstance(thing, list):
        return [shown(entry) for entry in thing]
    if hasattr(thing, "to_dict"):
        return type(thing), thing.to_dict()
    names = getattr(thing, "__dataclass_fields__", None) or getattr(thing, "__dict__", {})
    return type(thing), str(thing), {name: repr(getattr(thing, name)) for name in names}


def test_its_pickles_load(release):
    with chdir(release.folder):
        for name, thing in answers.things().items():
            file = release.folder / f"{name}.pickle"
            assert shown(pickle.loads(file.read_bytes())) == shown(thing), name
            # It also loads in a new process, where nothing has been imported yet.
            code = "import pickle, sys; pickle.load(open(sys.argv[1], 'rb'))"
            output_of([sys.executable, "-c", code, file], ROOT)


def test_its_entry_points_load(release):
    """A clone that was installed with ``pip install -e`` keeps them when it is pulled."""
    code = "from importlib.metadata import distribution as d; print(*(point.value for point in "
    points = release.output("python", "-I", "-c", code + f"d('{NAME}').entry_points))").split()

    assert len(points) == 3
    for point in points:
        assert resolve_name(point)
