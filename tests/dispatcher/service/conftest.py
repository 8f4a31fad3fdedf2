import pytest

from tests.dispatcher.service.helper import client_of, own
from tests.server import serving


@pytest.fixture(scope="session")
def shared_log(tmp_path_factory):
    return tmp_path_factory.mktemp("log") / "decisions.jsonl"


@pytest.fixture(scope="session")
def server(shared_log):
    rules = own("longest", "moody", "gated", "compiled")
    with serving("--log", shared_log, "--load", "atc(k=3)", *rules) as running:
        yield running


@pytest.fixture(scope="session")
def client(server):
    with client_of(server) as connected:
        yield connected
