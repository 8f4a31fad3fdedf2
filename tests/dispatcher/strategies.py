"""Snapshots with small whole times, so that ties and boundary cases are common."""

from hypothesis import strategies as st

from tests.dispatcher.snapshots import example

TIME_FIELDS = {
    *("processing_time", "next_processing_time", "remaining_work", "setup_time", "arrives_in"),
    *("waited", "due_in", "expedite_after", "workload", "time_left", "transport_time", "down_for"),
}


def _job(random, job_id, extras):
    p, q = random.randint(0, 12), random.randint(0, 12)
    job = {
        "id": job_id,
        "processing_time": p,
        "next_processing_time": q,
        "remaining_work": p + q + random.choice([0, 0, 3, 10]),
        "due_in": random.randint(-10, 40),
    }
    if extras:
        job["setup_time"] = random.choice([0, 0, 1, 4])
        job["priority"] = random.choice([0, 0, 0, 0, 1, -1])
        job["on_hold"] = random.randint(0, 7) == 7
        job["waited"] = random.choice([None, 0, 3, 6, 6, 9])
    return job


def _downstream(random, extras):
    time_left = random.randint(0, 10)
    fields = {
        "workload": time_left + random.randint(0, 10),
        "time_left": time_left,
        "queue_length": random.randint(0, 3),
        "buffer_limit": random.choice([None, 0, 1, 2, 4]),
    }
    if extras:
        fields["parallel_machines"] = random.choice([1, 2, 3])
        fields["transport_time"] = random.choice([0, 2, 7])
        fields["down_for"] = random.choice([0, 0, 5])
    return fields


def _snapshot(random, extras):
    def jobs(prefix, least, most):
        return [_job(random, f"{prefix}{n}", extras) for n in range(random.randint(least, most))]

    coming = [job | {"arrives_in": random.randint(0, 12)} for job in jobs("u", 0, 3)]
    return {
        "queue": jobs("q", 1, 7),
        "blocked_upstream": jobs("b", 0, 2),
        "in_process_upstream": coming,
        "downstream": _downstream(random, extras) if random.randint(0, 9) else None,
        "expedite_after": random.choice([None, 0, 6, 7]) if extras else None,
    }


_seeded = st.randoms(use_true_random=True)
paper_snapshots = _seeded.map(lambda random: _snapshot(random, extras=False))
snapshots = paper_snapshots | _seeded.map(lambda random: _snapshot(random, extras=True))


def worked_example(name):
    """The paper's example, with what the other rules need."""
    data = example(name)
    for job in data["queue"]:
        job.update(remaining_work=job["processing_time"] + job["next_processing_time"], due_in=20)
    return data


def in_unit(data, factor, field=None):
    """The same snapshot with every time multiplied by ``factor``."""
    if isinstance(data, dict):
        return {name: in_unit(value, factor, name) for name, value in data.items()}
    if isinstance(data, list):
        return [in_unit(value, factor) for value in data]
    return data * factor if field in TIME_FIELDS and data is not None else data
