"""Comparing a simulated mean with an exact one, within the run's own standard error."""

import numpy as np

BATCHES = 40
STANDARD_ERRORS = 4


def assert_mean(values, exact, *, resolves):
    """``values`` may be correlated, as successive jobs are: the error is that of batch means.

    ``resolves`` is a share of ``exact``. A run too short to show an error of that size fails too.
    """
    batches = np.array_split(np.asarray(values, dtype=float), min(BATCHES, len(values)))
    means = np.array([batch.mean() for batch in batches])
    tolerance = STANDARD_ERRORS * means.std(ddof=1) / np.sqrt(len(means))
    assert abs(means.mean() - exact) <= tolerance, f"{means.mean()} ± {tolerance}, not {exact}"
    assert tolerance <= resolves * abs(exact), f"± {tolerance} is too rough for {exact}"
