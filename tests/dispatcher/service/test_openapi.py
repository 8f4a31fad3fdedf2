"""The OpenAPI description is true."""

import subprocess
import sys

from dispatcher._model.snapshot import PAPER_EXAMPLE
from tests.dispatcher.service.helper import client_of, metric
from tests.server import serving

# Every check is on, but for these.
SCHEMATHESIS_SETTINGS = """
# What fits the schema may still be refused: no schema can say that ids differ, that time_left is
# at most workload, or which job fields the rule in the query needs.
[[operations]]
include-path = "/v1/decide"
checks.positive_data_acceptance.enabled = false

[[operations]]
include-path = "/v1/choose-station"
checks.positive_data_acceptance.enabled = false

# The same, and what breaks the schema may still get a 200: a bad snapshot does not fail the rest.
[[operations]]
include-path = "/v1/decide/batch"
checks.positive_data_acceptance.enabled = false
checks.negative_data_rejection.enabled = false
"""


def test_the_first_example_is_the_papers_and_gives_the_example_answer(client):
    operation = client.get("/openapi.json").json()["paths"]["/v1/decide"]["post"]
    first, _ = operation["requestBody"]["content"]["application/json"]["examples"].values()
    assert first["value"] == PAPER_EXAMPLE
    shown = operation["responses"]["200"]["content"]["application/json"]["example"]
    assert client.post("/v1/decide", json=first["value"]).json() == shown


def test_schemathesis_finds_no_fault(tmp_path):
    (tmp_path / "schemathesis.toml").write_text(SCHEMATHESIS_SETTINGS)
    flags = ["--phases", "examples,fuzzing", "--max-examples", "10", "--seed", "1"]
    flags += ["--suppress-health-check", "all", "--header", "Authorization: Bearer t"]
    with serving("--log", tmp_path / "log", env={"DISPATCHER_TOKEN": "t"}) as server:
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json"]
        done = subprocess.run(
            [*command, *flags], cwd=tmp_path, capture_output=True, encoding="utf-8", check=False
        )
        assert done.returncode == 0, done.stdout + done.stderr
        with client_of(server, headers={"Authorization": "Bearer t"}) as client:
            assert metric(client, "dispatcher_requests_total", route="/v1/decide") >= 10
