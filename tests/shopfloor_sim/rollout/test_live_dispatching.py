"""A plant that asks one live service at every free machine, from the first job to the last."""

import httpx
import pytest

from shopfloor_sim import simulate
from tests.server import serving
from tests.shopfloor_sim.lines import orders_of, taillard
from tests.waiting import wait_until


def dispatch(times, ask):
    """Each job's finish time, and how many jobs were waiting at each question."""
    count = len(times[0])
    queues = [list(range(len(times))), *([] for _ in range(count - 1))]
    working, finishes, waiting, now = {}, {}, [], 0

    def station(at):
        queue = [{"id": job, "processing_times": times[job][at:]} for job in queues[at]]
        fields = {"name": f"M{at}", "buffer_limit": None, "queue": queue}
        if at in working:
            job, end = working[at]
            on = {"id": job, "time_left": end - now, "processing_times": times[job][at + 1 :]}
            fields["in_process"] = [on]
        return fields

    while len(finishes) < len(times):
        for at in sorted(set(range(count)) - set(working), reverse=True):
            job = ask({"station": f"M{at}", "stations": [station(n) for n in range(count)]})
            waiting.append(len(queues[at]))
            assert (job is None) == (not queues[at])
            if job is not None:
                queues[at].remove(job)
                working[at] = job, now + times[job][at]
        now = min(end for _, end in working.values())
        for at in [at for at, (_, end) in working.items() if end == now]:
            job, _ = working.pop(at)
            if at + 1 < count:
                queues[at + 1].append(job)
            else:
                finishes[job] = now
    return finishes, waiting


def test_taillards_first_instance_goes_as_it_does_in_the_simulator():
    times = taillard(873654221, jobs=20, machines=5).tolist()
    with (
        serving(installed_rules=True) as server,
        httpx.Client(base_url=server.url, timeout=60, trust_env=False) as client,
    ):
        wait_until(lambda: not client.get("/health").json()["preparing_rules"])
        finishes, waiting = dispatch(
            times, lambda line: client.post("/v1/decide?rule=rollout", json=line).json()["job_id"]
        )

    run = simulate(rule="rollout", orders=orders_of(times))
    assert finishes == pytest.approx(dict(zip(run.job_numbers, run.departures, strict=True)))
    assert {0, 1, 2, 20} <= set(waiting)
