"""Rules as a user might write them, good and bad. A job's attributes steer some of them."""

import os
import time
from pathlib import Path


def longest(job, snapshot):
    """The longest job first."""
    return -job.processing_time


def chatty(job, snapshot):
    print("scoring", job.id)
    return job.processing_time


def spt(job, snapshot):
    return 0


def moody(job, snapshot):
    mood = job.attributes.get("mood")
    if mood == "raise":
        raise KeyError("colour")
    if mood == "quote":
        raise ValueError(job.id)
    if mood == "interrupt":
        raise KeyboardInterrupt
    if mood == "meddle":
        job.attributes["notes"].append("was here")
    return {"nan": float("nan"), "nothing": None}.get(mood, 0)


def gated(job, snapshot):
    """Says that it has begun, and then waits until the gate is opened."""
    if "gate" in job.attributes:
        gate = Path(job.attributes["gate"])
        (gate / f"began-{job.id}").write_text(str(os.getpid()))
        while not (gate / "open").exists():
            time.sleep(0.01)
    return 0


def endless(job, snapshot):
    """Loops for ever, or sleeps where it cannot be interrupted."""
    time.sleep(job.attributes.get("sleep", 0))
    try:
        while "spin" in job.attributes:
            pass
    finally:
        if "spin" in job.attributes:
            Path(job.attributes["spin"]).touch()
    return 0


class Compiled:
    name = "compiled"
    is_ready = False

    def prepare(self):
        self.is_ready = True

    def __call__(self, job, snapshot):
        assert self.is_ready
        return job.processing_time


class Unprepared(Compiled):
    name = "unprepared"

    def prepare(self):
        raise OSError("no compiler")


compiled = Compiled()
unprepared = Unprepared()


class Slow(Compiled):
    """Prepares until the gate in the environment is opened, and fails if that says so."""

    name = "slow"

    def prepare(self):
        gate = Path(os.environ["GATE"])
        (gate / f"preparing-{os.getpid()}").touch()
        while not (gate / "open").exists():
            time.sleep(0.01)
        if (gate / "fail").exists():
            raise OSError("no licence")
        self.is_ready = True


slow = Slow()


class SlowForRoutes(Compiled):
    name = "slow_for_routes"
    _prepare_for_routes = Slow.prepare


slow_for_routes = SlowForRoutes()
