"""The health check."""

from typing import Literal

from pydantic import BaseModel, Field

from dispatcher._version import __version__

LogState = Literal["off", "ok", "failing"]


class Health(BaseModel):
    """The service answers. ``degraded`` means that it also needs someone's attention."""

    status: Literal["ok", "degraded"]
    version: str
    log: LogState = Field(description="How the latest write to the decision log went.")
    stuck_rules: list[str] = Field(description="Rules whose threads all hang, in this worker.")


def health_of(log: LogState, stuck_rules: list[str]) -> Health:
    return Health(
        status="degraded" if log == "failing" or stuck_rules else "ok",
        version=__version__,
        log=log,
        stuck_rules=stuck_rules,
    )
