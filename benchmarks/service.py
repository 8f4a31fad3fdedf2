"""How fast the service is, under wrk. Run it as ``python -m benchmarks.service``.

One worker serves ``/v1/decide`` and a FastAPI route that reads the body and returns a constant.
The two take many short turns, so that a busy machine slows both alike. The exit status is 1 if a
target is missed.
"""

import argparse
import json
import multiprocessing
import re
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from math import ceil
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

import psutil
import uvicorn
from fastapi import Request

from benchmarks.decide import paper_queue
from dispatcher._service.app import create_app
from dispatcher._service.endpoint import with_shortcut
from dispatcher._service.run import open_port, server_options, tune_interpreter
from dispatcher._service.web_server import WebServer

AGAINST_A_CONSTANT = 0.65
MOST_GROWTH = 0.05
CONNECTIONS = 64
JOBS = 9
MEMORY_REQUESTS = 1_000_000

WRK_SCRIPT = """
wrk.method = "POST"
wrk.headers["Content-Type"] = "application/json"
wrk.body = [==[%s]==]
function done(summary, latency)
  local e = summary.errors
  io.write(string.format("RESULT %%d %%d %%d %%d\\n", summary.requests, summary.duration,
    latency:percentile(99), e.connect + e.read + e.write + e.status + e.timeout))
end
"""


class Load(NamedTuple):
    requests: int
    a_second: float
    p99_ms: float


class Service(NamedTuple):
    url: str
    process: psutil.Process
    script: Path

    def load(self, route: str, seconds: int) -> Load:
        flags = ["-t1", f"-c{CONNECTIONS}", f"-d{seconds}s", "--timeout", "10s", "-s", self.script]
        output = subprocess.check_output(["wrk", *flags, self.url + route], text=True)
        requests, microseconds, p99, errors = map(int, re.findall("RESULT (.*)", output)[0].split())
        if errors:
            sys.exit(f"{errors} requests to {route} failed")
        return Load(requests, requests / microseconds * 1e6, p99 / 1000)

    def megabytes(self) -> float:
        return self.process.memory_info().rss / 1e6


def run_service(port: int, log: Path | None) -> None:
    app = create_app(only=["lookahead"], log=log, token="")

    @app.post("/constant")
    async def constant(request: Request):
        await request.body()
        return {"ok": True}

    app.router.routes.insert(0, app.router.routes.pop())  # so that it is found the soonest
    tune_interpreter()
    options = server_options("127.0.0.1", port)
    config = uvicorn.Config(with_shortcut(app), access_log=False, log_level="warning", **options)
    WebServer(config, open_port("127.0.0.1", port)).run()


@contextmanager
def service(with_log: bool) -> Iterator[Service]:
    with socket.create_server(("127.0.0.1", 0)) as trial:
        port = trial.getsockname()[1]
    with TemporaryDirectory() as folder:
        script = Path(folder, "post.lua")
        script.write_text(WRK_SCRIPT % json.dumps(paper_queue(JOBS)))
        log = Path(folder, "decisions.jsonl") if with_log else None
        process = multiprocessing.get_context("spawn").Process(target=run_service, args=(port, log))
        process.start()
        try:
            while process.is_alive() and not is_listening(port):
                time.sleep(0.1)
            yield Service(f"http://127.0.0.1:{port}", psutil.Process(process.pid), script)
        finally:
            process.terminate()
            process.join()


def is_listening(port: int) -> bool:
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


def speed(served: Service, rounds: int, seconds: int) -> bool:
    turns = [
        (served.load("/v1/decide", seconds), served.load("/constant", seconds))
        for _ in range(rounds)
    ]
    print(f"One worker, {CONNECTIONS} connections, {JOBS} jobs; medians of {rounds} rounds")
    for name, loads in zip(("/v1/decide", "a constant"), zip(*turns, strict=True), strict=True):
        rate, p99 = median(load.a_second for load in loads), median(load.p99_ms for load in loads)
        print(f"  {name}: {rate:,.0f} requests a second, 99th percentile {p99:.1f} ms")
    ratios = [ours.a_second / constant.a_second for ours, constant in turns]
    print(
        f"  ratio: {median(ratios):.0%}, from {min(ratios):.0%} to {max(ratios):.0%} "
        f"(target: at least {AGAINST_A_CONSTANT:.0%})"
    )
    return median(ratios) >= AGAINST_A_CONSTANT


def memory(served: Service, requests: int) -> bool:
    rate = served.load("/v1/decide", 1).a_second
    before, done = served.megabytes(), 0
    print(f"Resident memory\n  {done:>9,} requests: {before:.1f} MB")
    while done < requests:
        done += served.load("/v1/decide", ceil(requests / 10 / rate)).requests
        print(f"  {done:>9,} requests: {served.megabytes():.1f} MB", flush=True)
    growth = served.megabytes() / before - 1
    print(f"  growth: {growth:+.1%} (target: at most {MOST_GROWTH:.0%})")
    return growth <= MOST_GROWTH


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=21)
    parser.add_argument("--seconds", type=int, default=1, help="for each route in each round")
    parser.add_argument("--log", action="store_true", help="with the decision log on")
    parser.add_argument(
        "--memory",
        type=int,
        nargs="?",
        const=MEMORY_REQUESTS,
        metavar="REQUESTS",
        help="also follow the memory, by default over a million requests",
    )
    flags = parser.parse_args()
    if shutil.which("wrk") is None:
        sys.exit("This benchmark needs wrk on the path.")
    with service(flags.log) as served:
        served.load("/v1/decide", 1)  # to warm up
        met = [speed(served, flags.rounds, flags.seconds)]
        if flags.memory:
            met.append(memory(served, flags.memory))
    sys.exit(0 if all(met) else 1)


if __name__ == "__main__":
    main()
