"""Programs that some tests need, and that pip does not install."""

import os
import shutil

import pytest


def require_tool(name, *other_places, called=None):
    """The path of a program, on PATH or else at one of the other names or paths.

    Without it the test is skipped, or fails if ``REQUIRE_TOOLS=1`` is set, as it is in CI.
    """
    for place in (name, *other_places):
        if found := shutil.which(str(place)):
            return found
    return missing(called or name)


def missing(name):
    """Skip the test for want of this program, or fail it if ``REQUIRE_TOOLS=1`` is set."""
    if os.environ.get("REQUIRE_TOOLS") == "1":
        pytest.fail(f"{name} is not installed, and REQUIRE_TOOLS=1 allows no skip", pytrace=False)
    pytest.skip(f"{name} is not installed")
