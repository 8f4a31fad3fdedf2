"""The service's own limits. This module needs no extra, so that ``--help`` can show them."""

DEFAULT_TIMEOUT = 20.0
MAX_BATCH = 1_000
