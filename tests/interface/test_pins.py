"""The public interface keeps every promise in ``pins/``, and makes no other by accident."""

import pytest

from tests.interface.names import describe
from tests.interface.surface import PARTS, pinned


@pytest.mark.parametrize("part", PARTS)
def test_the_interface_is_as_pinned(part):
    before, now = pinned(part), set(PARTS[part]())
    assert not before - now, "This breaks users:\n" + "\n".join(sorted(before - now))
    assert not now - before, "If this is meant to be public for good, run make pins:\n" + "\n".join(
        sorted(now - before)
    )


@pytest.mark.parametrize(
    ("changed", "breaks"),
    [
        (lambda a, b=1, c=2: 0, False),
        (lambda a, b=1, *, c=2: 0, False),
        (lambda a, c=2, b=1: 0, True),
        (lambda a, b=1, *, c: 0, True),
        (lambda a, *, b=1: 0, True),
        (lambda a, /, b=1: 0, True),
        (lambda a, b=2: 0, True),
        (lambda x, b=1: 0, True),
        (lambda a: 0, True),
    ],
)
def test_a_break_is_told_from_an_addition(changed, breaks):
    lost = set(describe("f", lambda a, b=1: 0)) - set(describe("f", changed))
    assert bool(lost) == breaks
