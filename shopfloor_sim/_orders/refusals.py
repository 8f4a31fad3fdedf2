"""Several faults of one file in one message, so that they can be mended in one go."""

from collections.abc import Iterator
from contextlib import contextmanager

from dispatcher._errors import Fault, InputError

_MOST_SHOWN = 10


class Refusals:
    """The faults of steps that do not depend on each other."""

    def __init__(self) -> None:
        self._faults: list[Fault] = []

    @contextmanager
    def noting(self) -> Iterator[None]:
        """Keep a step's refusal for later. Use what the step assigns only after ``raise_any``."""
        try:
            yield
        except InputError as error:
            self._faults += error.faults
            if len(self._faults) > _MOST_SHOWN:
                raise InputError(
                    [*self._faults[:_MOST_SHOWN], Fault((), "There are more faults after these.")]
                ) from None

    def raise_any(self) -> None:
        if self._faults:
            raise InputError(self._faults)
