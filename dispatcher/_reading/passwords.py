"""Keeping the password in a database's URL out of every message.

It goes by the text alone, since a URL that cannot be parsed holds a password too.
"""

import re
from urllib.parse import unquote, unquote_plus

_HIDDEN = "***"
_AFTER_THE_USER = re.compile(r"://[^:/]*:(.*)@", re.DOTALL)
_BY_NAME = re.compile(r"(?:password|passwd|pwd|secret|token)(?:=|%3D)([^&]*)", re.IGNORECASE)
_SEPARATORS = re.compile(r"[@/:?#;&\s]")


def is_url(text: str) -> bool:
    """Also once it has been taken for a path, which loses a slash. A drive has only one letter."""
    return re.match(r"[\w+]{2,}:[/\\]", text) is not None


def masked_url(text: str) -> str:
    """Any other text stays as it is."""
    if "://" not in text:
        return text
    for pattern in (_AFTER_THE_USER, _BY_NAME):
        for found in reversed([*pattern.finditer(text)]):
            text = text[: found.start(1)] + _HIDDEN + text[found.end(1) :]
    return text


def without_password(message: str, url: str) -> str:
    """A password with a stray @ or / is torn apart, so a driver may quote any piece of it."""
    typed = [*_AFTER_THE_USER.findall(url), *_BY_NAME.findall(url)]
    forms = {form for text in typed for form in (text, unquote(text), unquote_plus(text))}
    pieces = forms | {piece for form in forms for piece in _SEPARATORS.split(form)}
    for piece in sorted(filter(None, pieces), key=len, reverse=True):
        message = re.sub(rf"(?<![^\W_]){re.escape(piece)}(?![^\W_])", _HIDDEN, message)
    return message
