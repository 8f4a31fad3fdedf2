"""The stated limits on input."""

MAX_TIME = 1e15
MAX_COUNT = 10**15
MAX_JOBS = 10_000
MAX_STATIONS = 200
MAX_PARALLEL_MACHINES = 100
MAX_JSON_BYTES = 4 * 1024 * 1024
MAX_JSON_DEPTH = 32
MAX_FAULTS = 100
"""The most faults that one refusal lists."""
