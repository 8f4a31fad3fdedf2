"""The bearer token: where it comes from, and checking a request for it."""

import os
from hmac import compare_digest

from dispatcher._errors import InputError
from dispatcher._service.problems import Refusal
from dispatcher._service.request import Request

TOKEN_VARIABLE = "DISPATCHER_TOKEN"


def bearer_token(given: str | None = None) -> bytes:
    """The token that is ``given``, or else the environment's. Empty if there is none."""
    token = (os.environ.get(TOKEN_VARIABLE, "") if given is None else given).strip()
    if not (token.isascii() and token.isprintable()):
        raise InputError("the token must be plain ASCII, or clients could not send it")
    return token.encode()


def require_token(request: Request, token: bytes) -> None:
    scheme, _, given = request.headers.get(b"authorization", b"").partition(b" ")
    if scheme.lower() != b"bearer" or not given.strip():
        raise Refusal("unauthorized", 'send the token as "Authorization: Bearer <token>"')
    if not compare_digest(given.strip(), token):
        # RFC 6750 names an error only to a client that did send a token.
        challenge = ("WWW-Authenticate", 'Bearer error="invalid_token"')
        raise Refusal("unauthorized", "the token is wrong", headers=(challenge,))
