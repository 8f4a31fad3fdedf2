"""The installed rule behind a real server."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import numpy as np
from fastapi.testclient import TestClient

from dispatcher import LineSnapshot, decide
from dispatcher._service.app import create_app
from tests.dispatcher.cli.helper import dispatcher
from tests.dispatcher.corrupting import case
from tests.server import serving
from tests.waiting import wait_until

EXAMPLES = Path(__file__).parents[3] / "examples"


def test_it_is_prepared_at_start_and_holds_up_no_other_request():
    line, paper = ((EXAMPLES / name).read_bytes() for name in ("line.json", "paper.json"))
    expected = decide(LineSnapshot.model_validate_json(line), "rollout").model_dump()
    times = np.random.default_rng(1).integers(1, 100, (100, 20)).tolist()
    stations = [{"name": f"M{number}", "buffer_limit": None} for number in range(20)]
    stations[0]["queue"] = [{"id": n, "processing_times": own} for n, own in enumerate(times)]
    heavy = {"station": "M0", "stations": stations}

    with (
        serving(installed_rules=True) as server,
        httpx.Client(base_url=server.url, timeout=60, trust_env=False) as client,
        ThreadPoolExecutor(1) as pool,
    ):
        assert 'Preparing rule "rollout"' in server.output()
        wait_until(lambda: not client.get("/health").json()["preparing_rules"])
        assert client.post("/v1/decide?rule=rollout", content=line).json() == expected

        slow = pool.submit(client.post, "/v1/decide/batch?rule=rollout", json=[heavy] * 10)
        answered_meanwhile = 0
        while not slow.done():
            assert client.post("/v1/decide", content=paper).json()["job_id"] == "3"
            answered_meanwhile += 1

    assert all(result["decision"] for result in slow.result().json()["results"])
    # If each rollout held the others up, about one would get through between two of them.
    assert answered_meanwhile > 30


def test_while_it_compiles_the_service_answers_and_can_be_stopped(tmp_path):
    line = (EXAMPLES / "line.json").read_bytes()
    with (
        serving(installed_rules=True, env={"NUMBA_CACHE_DIR": str(tmp_path)}) as server,
        httpx.Client(base_url=server.url, timeout=60, trust_env=False) as client,
    ):
        health = client.get("/health").json()
        rollouts = ["rollout", "rollout_due", "rollout_makespan"]
        assert (health["status"], health["preparing_rules"]) == ("ok", rollouts)
        decision = client.post("/v1/decide?rule=rollout&fallback=lookahead", content=line).json()
        assert (decision["rule"], decision["job_id"]) == ("lookahead", "A-107")
        assert "still preparing" in decision["warnings"][0]["message"]
        refused = client.post("/v1/decide?rule=rollout&timeout=0.1", content=line)
        assert (refused.status_code, refused.json()["code"]) == (424, "rule_not_ready")

        assert server.stop() == 0
        assert "Traceback" not in server.output()
        assert 'Rule "rollout" is ready' not in server.output()


def test_it_decides_for_lines_with_faulty_jobs_and_negative_waits_and_the_log_replays(tmp_path):
    lines = [case(seed) for seed in range(1, 200, 2)]
    app = create_app(only=["rollout"], log=tmp_path / "log", token="", timeout=600)
    body = f"[{','.join(line.text for line in lines)}]"
    response = TestClient(app).post("/v1/decide/batch?faulty_jobs=exclude", content=body)
    for line, result in zip(lines, response.json()["results"], strict=True):
        sound = decide(LineSnapshot.model_validate(line.with_holds), "fifo")
        ranked = {entry["job_id"] for entry in result["decision"]["ranking"]}
        assert ranked == {entry.job_id for entry in sound.ranking}, line.text
    assert dispatcher("replay", tmp_path / "log").out.startswith("Read 100 decisions: 100 the same")
