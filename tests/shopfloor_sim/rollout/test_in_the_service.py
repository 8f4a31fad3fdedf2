"""The installed rule behind a real server."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import numpy as np

from dispatcher import LineSnapshot, decide
from tests.server import serving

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
        assert client.post("/v1/decide?rule=rollout", content=line).json() == expected

        slow = pool.submit(client.post, "/v1/decide/batch?rule=rollout", json=[heavy] * 10)
        answered_meanwhile = 0
        while not slow.done():
            assert client.post("/v1/decide", content=paper).json()["job_id"] == "3"
            answered_meanwhile += 1

    assert all(result["decision"] for result in slow.result().json()["results"])
    # If each rollout held the others up, about one would get through between two of them.
    assert answered_meanwhile > 30
