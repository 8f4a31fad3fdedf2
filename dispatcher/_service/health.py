"""The health check."""

from typing import Literal

from pydantic import BaseModel, Field

from dispatcher import __version__
from dispatcher._service.preparing import Preparation

State = Literal["off", "ok", "failing"]


class Health(BaseModel):
    """The service answers. ``degraded`` means that it also needs someone's attention."""

    status: Literal["ok", "degraded"]
    version: str
    log: State = Field(description="How the latest write to the decision log went.")
    table: State = Field(description="Whether the board's lists are fresh.")
    stuck_rules: list[str] = Field(description="Rules whose threads all hang, in this worker.")
    preparing_rules: list[str] = Field(description="Rules that are not ready yet, in this worker.")
    preparing_for_routes: list[str] = Field(
        description="Rules that are ready for a line, but not yet for a shop with routes."
    )
    failed_rules: list[str] = Field(
        description="Rules that were asked for at start, and failed to prepare after it."
    )


def health_of(log: State, table: State, stuck_rules: list[str], preparation: Preparation) -> Health:
    failed_rules = preparation.failed_rules()
    return Health(
        status="degraded" if "failing" in (log, table) or stuck_rules or failed_rules else "ok",
        version=__version__,
        log=log,
        table=table,
        stuck_rules=stuck_rules,
        preparing_rules=preparation.preparing_rules(),
        preparing_for_routes=preparation.preparing_for_routes(),
        failed_rules=failed_rules,
    )
