"""Short ways to write a snapshot, and to read a decision."""

import json
from pathlib import Path

import pytest
from pydantic import ValidationError

from dispatcher import Snapshot, decide

EXAMPLES = Path(__file__).parents[2] / "examples"
BUILT_IN_RULES = [
    "lookahead",
    "spt",
    "srpt",
    "fifo",
    "edd",
    "mdd",
    "cr",
    "atc",
    "lookahead_due",
    "winq",
    "mwkr",
    "same_family",
    "balanced",
    "balanced_due",
]
WEIGHING_RULES = ["balanced", "balanced_due"]
"""They have no literal version, and see more in the whole shop than in one station's view."""
FORMULA_RULES = [rule for rule in BUILT_IN_RULES if rule not in WEIGHING_RULES]


def example(name):
    return json.loads((EXAMPLES / f"{name}.json").read_text(encoding="utf-8"))


def job(job_id, p, q=1, **fields):
    """A job that every built-in rule can score."""
    whole = {"next_processing_time": q, "remaining_work": p + q, "due_in": 50}
    return {"id": job_id, "processing_time": p, **whole, **fields}


def downstream(workload=10, time_left=0, full=False, **fields):
    buffer = {"queue_length": 2 if full else 1, "buffer_limit": 2}
    return {"workload": workload, "time_left": time_left, **buffer, **fields}


def snapshot(*queue, **fields):
    return {"queue": list(queue), "downstream": downstream(), **fields}


def decided(data, rule="lookahead"):
    return decide(Snapshot.model_validate(data), rule)


def order(decision):
    return [entry.job_id for entry in decision.ranking]


def scores(decision, name):
    return {entry.job_id: entry.scores[name] for entry in decision.ranking}


def faults(data, model=Snapshot):
    """The message of each fault in data that must be refused, by its location."""
    with pytest.raises(ValidationError) as caught:
        model.model_validate(data)
    return {error["loc"]: error["msg"] for error in caught.value.errors()}
