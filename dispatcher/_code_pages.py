"""The legacy code pages that a sender may name."""

import codecs
import re
from encodings import normalize_encoding
from encodings.aliases import aliases
from functools import lru_cache

# Not every codec will do: some unpack data, and some give a backslash a meaning of their own.
_CODE_PAGES = re.compile(
    r"cp\d{3,4}|latin_1|iso8859_\d\d?|koi8_[rtu]|tis_620|mac_(roman|latin2|cyrillic|greek|turkish)"
)
_EAST_ASIAN = re.compile(r"cp9(32|49|50)|gbk|gb18030|big5(hkscs)?|euc_jp|johab|iso2022_(jp|kr)")
# Windows sends its own, larger page under the older name.
_MEANT = {"euc_kr": "cp949", "gb2312": "gbk", "shift_jis": "cp932", "windows_31j": "cp932"}


@lru_cache(maxsize=64)
def code_page_named(label: str) -> str | None:
    """Python's name for the code page, or ``None`` if ``label`` names none."""
    name = normalize_encoding(label.lower()).removeprefix("x_")
    name = aliases.get(name) or re.sub(r"^(windows|cp|ibm)_?(?=\d+$)", "cp", name)
    name = _MEANT.get(name, name)
    if not (_CODE_PAGES.fullmatch(name) or _EAST_ASIAN.fullmatch(name)):
        return None
    try:
        codecs.lookup(name)
    except LookupError:
        return None
    return name


def is_utf8_by_chance(text: str, code_page: str) -> bool:
    """Whether bytes that read as this ``text`` in UTF-8 are more likely in the page named.

    One Chinese or Korean character can have the two bytes of a letter such as "ġ". True UTF-8 from
    such a sender has characters of three bytes.
    """
    return bool(_EAST_ASIAN.fullmatch(code_page)) and not re.search("[^\0-\u07ff]", text)
