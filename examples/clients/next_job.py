"""Print the id of the job to start, or nothing if there is none. Needs only the standard library.

    python next_job.py snapshot.json

Settings: DISPATCHER_URL, DISPATCHER_TOKEN, and DISPATCHER_TIMEOUT in seconds.
"""

import json
import os
import sys
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import Request, urlopen

URL = os.environ.get("DISPATCHER_URL") or "http://127.0.0.1:8000"
TOKEN = os.environ.get("DISPATCHER_TOKEN")
TIMEOUT = float(os.environ.get("DISPATCHER_TIMEOUT") or 2)
# The rule gets half of the time, so that the fallback's answer still arrives within it.
QUERY = f"rule=lookahead&fallback=fifo&faulty_jobs=exclude&timeout={TIMEOUT / 2}"


def ask(snapshot):
    request = Request(f"{URL}/v1/decide?{QUERY}", json.dumps(snapshot).encode())
    request.add_header("Content-Type", "application/json")
    if TOKEN:
        request.add_unredirected_header("Authorization", f"Bearer {TOKEN}")
    try:
        with urlopen(request, timeout=TIMEOUT) as response:
            return json.load(response)
    except HTTPError as refusal:
        # The body says what is wrong, down to the job and the field.
        raise ValueError(f"HTTP {refusal.code}: {refusal.read().decode()}") from refusal


def waiting_jobs(snapshot):
    """The queue, then the jobs that can come straight off the machines before."""
    if "stations" not in snapshot:
        return (snapshot.get("queue") or []) + (snapshot.get("blocked_upstream") or [])
    before = {}
    for station in snapshot["stations"]:
        if station.get("name") == snapshot.get("station"):
            blocked = None if station.get("transport_time") else before.get("blocked")
            return (station.get("queue") or []) + (blocked or [])
        before = station
    return []


def first_in_queue(snapshot):
    ids = (job.get("id") for job in waiting_jobs(snapshot) if job and not job.get("on_hold"))
    return next((job_id for job_id in ids if job_id is not None), None)


def next_job(snapshot):
    """The id of the job to start, or None, and why. A failure does not stop the line."""
    try:
        decision = ask(snapshot)
        notices = decision["warnings"] + decision["excluded"]
        to_look_at = [notice["message"] for notice in notices if notice["code"] != "on_hold"]
        return decision["job_id"], "\n".join([decision["reason"], *to_look_at])
    except (OSError, HTTPException, ValueError, LookupError, TypeError) as error:
        return first_in_queue(snapshot), f"No decision, so the queue's own order is used. {error}"


if __name__ == "__main__":
    job_id, reason = next_job(json.loads(Path(sys.argv[1]).read_bytes()))
    print(reason, file=sys.stderr)
    if job_id is not None:
        print(job_id)
