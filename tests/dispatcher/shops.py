"""Snapshots of a shop with routes, written briefly."""


def step(times):
    """From the time at each of its stations."""
    entries = [{"station": name, "processing_time": time} for name, time in times.items()]
    return entries[0] if len(entries) == 1 else {"alternatives": entries}


def job(job_id, *steps, **fields):
    return {"id": job_id, "route": [*map(step, steps)], **fields}


def shop(station=None, **stations):
    """Buffers have no limit unless a station's fields give one."""
    listed = [{"name": name, "buffer_limit": None} | fields for name, fields in stations.items()]
    return {"station": station, "stations": listed}
