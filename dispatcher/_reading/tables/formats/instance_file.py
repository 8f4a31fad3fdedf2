"""Telling a benchmark file from a table, and finding the numbers among its words."""

import re
from dataclasses import dataclass, field

from dispatcher._reading.tables.formats.instance_routes import Line, looks_flexible

# Jobs and machines. Taillard adds a seed and two bounds, and a flexible shop the mean alternatives.
SIZE = re.compile(r"\s*(\d{1,9})\s+(\d{1,9})(?:(?:\s+\d+){3}|\s+(?P<mean>\d+(?:\.\d*)?))?\s*")

_TAILLARD = re.compile(r"^[ \t]*number of jobs, *number of machines.*:\s*\d", re.I | re.M)
_OR_LIBRARY = re.compile(r"^[ \t]*instance[ \t]+(\S+)\s+\+{5}", re.I | re.M)
_NUMBERS_FIRST = re.compile(r"\s*\d[\d. \t]*[\r\n]\s*\d[\d. \t]*(?:[\r\n]|$)")
_NUMBERS = re.compile(r"\d[\d. \t]*")
_HEAD = 20_000


@dataclass
class Instance:
    """The lines of one instance, from its size on."""

    name: str = ""
    rows_are: str | None = None
    lines: list[Line] = field(default_factory=list)


def find_instances(text: str) -> list[Instance]:
    """The instances of a benchmark file. Any other text has none."""
    head = text[:_HEAD]
    if _NUMBERS_FIRST.match(head):
        return [Instance(lines=_lines(text))]
    if _TAILLARD.search(head) or _OR_LIBRARY.search(head):
        return _named(_lines(text)) or [Instance()]
    return _below_words(text)


def _lines(text: str) -> list[Line]:
    """The lines that hold something, without comments and rules of plus signs."""
    lines = ((n, line.partition("#")[0].strip()) for n, line in enumerate(text.splitlines(), 1))
    return [(number, line) for number, line in lines if line and not line.startswith("++")]


def _named(lines: list[Line]) -> list[Instance]:
    instances: list[Instance] = []
    for number, line in lines:
        words = line.lower().split()
        if words[:3] == ["number", "of", "jobs,"]:
            instances.append(Instance(rows_are="machines"))
        elif len(words) == 2 and words[0] == "instance":
            instances.append(Instance(name=line.split()[1]))
        elif not instances or line.lower().startswith(("+", "processing times")):
            continue
        elif instances[-1].lines or SIZE.fullmatch(line):
            instances[-1].lines.append((number, line))
    return instances


def _below_words(text: str) -> list[Instance]:
    """An instance below comments or a title, unless those could be the headings of a table."""
    top = _lines(text[:_HEAD])
    start = next((n for n, (_, line) in enumerate(top) if _NUMBERS.fullmatch(line)), len(top))
    if len(top) < start + 2:
        return []
    (_, first), (number, second) = top[start : start + 2]
    if not (size := SIZE.fullmatch(first)) or not _NUMBERS.fullmatch(second):
        return []
    above = text[:_HEAD].splitlines()[: number - 1]
    headings, width = max(len(line.split()) for line in above), len(second.split())
    # A row with more numbers than there are headings is in no table.
    if width > headings:
        return [Instance(lines=_lines(text)[start:])]
    # "#" is also a heading for the jobs' numbers, and a table's rows are mostly of one length.
    is_commented = start == 0 and not any("\t" in line.strip() for line in above)
    if width == len(first.split()) and (not is_commented or width == headings):
        return []
    lines = _lines(text)[start:]
    return [Instance(lines=lines)] if _fits(size, lines[1:], is_commented) else []


def _fits(size: re.Match[str], lines: list[Line], is_commented: bool) -> bool:
    """Whether the lines are just what the size promises."""
    jobs, machines = int(size[1]), int(size[2])
    # A table's first job is often number 1.
    if jobs == 1 and not is_commented:
        return False
    if len(lines) == jobs and all(looks_flexible(line.split()) for _, line in lines):
        return True
    shapes = [(jobs, 2 * machines), *([(jobs, machines), (machines, jobs)] if is_commented else [])]
    widths = {len(line.split()) for _, line in lines}
    return not size["mean"] and (len(lines), *widths) in shapes
