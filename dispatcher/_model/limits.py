"""The stated limits on input."""

MAX_TIME = 1e15
MAX_COUNT = 10**15
MAX_JOBS = 10_000
MAX_STATIONS = 200
MAX_STEPS = 10_000
MAX_PRODUCTS = 10_000
MAX_PARALLEL_MACHINES = 100
MAX_OBSERVED_VALUES = 1_000_000
MAX_JSON_BYTES = 4 * 1024 * 1024
MAX_JSON_DEPTH = 32


# Of the service. They stand here so that ``--help`` can show them without its extra.
DEFAULT_TIMEOUT = 20.0
MAX_BATCH = 1_000
