"""Refusals, as the problem documents of RFC 9457."""

from collections.abc import Sequence
from typing import NamedTuple

from pydantic import BaseModel, Field

from dispatcher._errors import DispatcherError, Fault, InputError, summary
from dispatcher._reading.json import JsonError
from dispatcher._text import printable

MEDIA_TYPE = "application/problem+json"

Headers = tuple[tuple[str, str], ...]


class Kind(NamedTuple):
    status: int
    title: str
    meaning: str
    headers: Headers = ()


_UNPROCESSABLE = 422, "Unprocessable Content"
_FAILED = 424, "Failed Dependency"
KINDS = {
    "invalid_json": Kind(400, "Bad Request", "The body is not JSON."),
    "unauthorized": Kind(
        401, "Unauthorized", "The token is missing or wrong.", (("WWW-Authenticate", "Bearer"),)
    ),
    "not_found": Kind(404, "Not Found", "There is no such route."),
    "method_not_allowed": Kind(405, "Method Not Allowed", "The route takes another method."),
    "slow_request": Kind(408, "Request Timeout", "The body did not arrive in time."),
    "too_large": Kind(413, "Content Too Large", "The body is past the limit."),
    "invalid_input": Kind(*_UNPROCESSABLE, "The snapshot or the query has faults."),
    "unknown_rule": Kind(*_UNPROCESSABLE, "No rule of that name was loaded at start."),
    "rule_failed": Kind(*_FAILED, "A rule that is not built in raised, or could not be loaded."),
    "rule_timeout": Kind(*_FAILED, "The rule did not answer in time."),
    "rule_not_ready": Kind(*_FAILED, "The rule is still preparing.", (("Retry-After", "5"),)),
    "no_table": Kind(*_FAILED, "The board's table could not be read.", (("Retry-After", "5"),)),
    "busy": Kind(429, "Too Many Requests", "Too much slow work waits.", (("Retry-After", "1"),)),
    "client_gone": Kind(499, "Client Closed Request", "Only in the metrics: nobody waited for it."),
    "internal_error": Kind(500, "Internal Server Error", "A bug in the dispatcher."),
}
_SENT = [code for code in KINDS if code != "client_gone"]


class ProblemFault(BaseModel):
    """One thing that is wrong with the request."""

    path: str = Field(description="Such as queue[2].processing_time; empty for the whole.")
    location: list[str | int] = Field(description="The same path as a list of keys and indexes.")
    message: str


class Problem(BaseModel):
    """Why there is no decision (RFC 9457)."""

    type: str
    title: str
    status: int
    detail: str = Field(description="For people.")
    code: str = Field(description=f"Stable, for programs: {', '.join(_SENT)}.")
    faults: list[ProblemFault]
    request_id: str


class Refusal(DispatcherError):
    """A request, or one snapshot of a batch, gets no decision. ``code`` is one of ``KINDS``."""

    def __init__(
        self, code: str, detail: str, faults: Sequence[Fault] = (), headers: Headers = ()
    ) -> None:
        super().__init__(detail)
        self.code, self.kind, self.faults = code, KINDS[code], faults
        self.headers = headers or self.kind.headers

    def to_json(self, request_id: str) -> bytes:
        faults = [
            ProblemFault(
                path=fault.path, location=list(fault.location), message=printable(fault.message)
            )
            for fault in self.faults
        ]
        problem = Problem(
            type="about:blank",
            title=self.kind.title,
            status=self.kind.status,
            detail=printable(str(self)),
            code=self.code,
            faults=faults,
            request_id=request_id,
        )
        return problem.model_dump_json().encode()


def refusal_for(error: DispatcherError) -> Refusal:
    if isinstance(error, Refusal):
        return error
    if not isinstance(error, InputError):
        return Refusal("rule_failed", str(error))
    code = "invalid_json" if isinstance(error, JsonError) else "invalid_input"
    return Refusal(code, summary(error), error.faults)
