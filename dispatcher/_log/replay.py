"""Reading a log one line at a time, deciding its snapshots again, and comparing."""

import gzip
import json
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from io import BufferedReader, TextIOWrapper
from typing import Any, BinaryIO, Literal

from pydantic import ValidationError

from dispatcher._deciding.choose_station import station_for
from dispatcher._deciding.decide import answer, read_screened
from dispatcher._deciding.faulty_jobs import Screened
from dispatcher._errors import DispatcherError, Fault, InputError, UnknownRuleError
from dispatcher._log.record import DECISION_TAGS, FORMAT_VERSION, LogRecord
from dispatcher._model.decision import Decision, StationDecision
from dispatcher._reading.json import parse_text
from dispatcher._rules.base import Scorer
from dispatcher._rules.catalogue import Catalogue
from dispatcher._rules.registry import find_rule, rule_names
from dispatcher._text import shortened

_LONGEST_LINE = 64 * 2**20
_GZIP_MARK = b"\x1f\x8b"
_STRAY_BYTE = re.compile("[\udc80-\udcff]")  # as "surrogateescape" decodes it

_Either = Decision | StationDecision


@dataclass(frozen=True)
class Pick:
    rule: str
    job_id: str | int | None


@dataclass(frozen=True)
class StationPick(Pick):
    station: str | None


@dataclass(frozen=True)
class Difference:
    """A line whose snapshot now gives another pick, or the same pick in another ranking."""

    line: int
    kind: Literal["pick", "ranking"]
    time: str
    request_id: str
    machine: str | None
    logged: Pick
    replayed: Pick


@dataclass(frozen=True)
class Skipped:
    """A line that could not be decided again."""

    line: int
    reason: str
    kind: Literal["skipped"] = "skipped"


@dataclass
class Tally:
    read: int = 0
    """Decisions that were read and decided again: ``same`` and ``different`` together."""
    same: int = 0
    different: int = 0
    skipped: int = 0


@dataclass
class Replay:
    """Decides each record by the rule that it names, or else all of them by ``rule``."""

    catalogue: Catalogue
    rule: Scorer | None = None
    tally: Tally = field(default_factory=Tally)

    def findings(self, log: BinaryIO) -> Iterator[Difference | Skipped]:
        """The lines that differ or are skipped, as they are met. It keeps ``tally`` up to date."""
        for finding in self._outcomes(log):
            if isinstance(finding, Skipped):
                self.tally.skipped += 1
            else:
                self.tally.read += 1
                self.tally.same += finding is None
                self.tally.different += finding is not None
            if finding is not None:
                yield finding

    def _outcomes(self, log: BinaryIO) -> Iterator[Difference | Skipped | None]:
        """One for each decision, or for a line that cannot be read."""
        for line, record in read_log(log):
            if isinstance(record, str):
                yield Skipped(line, record)
                continue
            try:
                screened = read_screened(record.as_sent(), record.faulty_jobs)
            except DispatcherError as error:
                yield _skipped(line, error)
                continue
            yield self._try(line, record, screened)
            for decision in record.more_decisions:
                own = record.model_copy(update={"decision": decision, "rule": decision.rule})
                snapshot = screened.snapshot.model_copy(update={"station": decision.machine})
                yield self._try(line, own, Screened(snapshot, screened.faulty))

    def _try(self, line: int, record: LogRecord, screened: Screened) -> Difference | Skipped | None:
        try:
            now = self._decided_again(record, screened)
        except DispatcherError as error:
            return _skipped(line, error)
        then = record.decision
        kind: Literal["pick", "ranking"]
        if _outcome(now) != _outcome(then):
            kind = "pick"
        elif self.rule is None and _order(now) != _order(then):
            kind = "ranking"
        else:
            return None
        picks = _pick(record.rule, then), _pick(now.rule, now)
        machine = then.machine if isinstance(then, Decision) else None
        return Difference(line, kind, record.time, record.request_id, machine, *picks)

    def _decided_again(self, record: LogRecord, screened: Screened) -> _Either:
        if isinstance(record.decision, StationDecision):
            return station_for(screened)
        # Any other rule that cannot decide must be skipped, and not pass for the record's own.
        was_asked = self.rule is not None and self.rule.name == record.asked_rule
        fallback = self._named(record.rule) if was_asked else None
        return answer(screened, self.rule or self._named(record.rule), fallback, record.faulty_jobs)

    def _named(self, name: str) -> Scorer:
        if name in self.catalogue.rules or name in rule_names():
            return self.catalogue.get(name)
        try:
            return find_rule(name)  # a built-in rule with a parameter, which imports nothing
        except UnknownRuleError:
            raise UnknownRuleError(
                f'rule "{shortened(name)}" is not loaded. Give it with --load module:name.'
            ) from None


def _skipped(line: int, error: DispatcherError) -> Skipped:
    return Skipped(line, str(error.faults[0] if isinstance(error, InputError) else error))


def _pick(rule: str, decision: _Either) -> Pick:
    if isinstance(decision, StationDecision):
        return StationPick(rule, decision.job_id, decision.station)
    return Pick(rule, decision.job_id)


def _outcome(decision: _Either) -> object:
    return decision.job_id, decision.source if isinstance(decision, Decision) else decision.station


def _order(decision: _Either) -> list[str | int]:
    if isinstance(decision, StationDecision):
        return [entry.station for entry in decision.ranking]
    return [entry.job_id for entry in decision.ranking]


def read_log(file: BinaryIO) -> Iterator[tuple[int, LogRecord | str]]:
    """Each line's number, with its record or why it holds none. Blank lines are passed over."""
    number = 0
    try:
        text = _as_text(file)
        while line := text.readline(_LONGEST_LINE):
            number += 1
            if _is_cut(line):
                while _is_cut(text.readline(_LONGEST_LINE)):
                    pass
                yield number, "it is longer than any record"
            # A power cut can leave zeros, and joining files can leave a byte-order mark.
            elif line := line.strip("\0\ufeff \t\r\n"):
                yield number, _record(line)
    except (OSError, EOFError, UnicodeError, zlib.error) as error:
        yield number + 1, f"the file cannot be read from here on: {error}"


def _is_cut(line: str) -> bool:
    return len(line) == _LONGEST_LINE and not line.endswith("\n")


def _as_text(file: Any) -> TextIOWrapper:
    stream = BufferedReader(file)
    if stream.peek(2).startswith(_GZIP_MARK):
        stream = BufferedReader(gzip.GzipFile(fileobj=stream))
    start = stream.peek(4)[:4]
    encoding = json.detect_encoding(start) if any(start) else "utf-8"
    return TextIOWrapper(stream, encoding, errors="surrogateescape")


def _record(line: str) -> LogRecord | str:
    try:
        data = parse_text(line)
    except InputError:
        return "it is cut short or is not JSON"
    if not line.isascii() and _STRAY_BYTE.search(line):
        return "it is not UTF-8. Save the log as UTF-8"
    if not isinstance(data, dict) or type(data.get("format_version")) is not int:
        return "it is not a record of a decision"
    if data["format_version"] > FORMAT_VERSION:
        return "it is in a later format, so it needs a newer dispatcher"
    try:
        record = LogRecord.model_validate(data)
    except ValidationError as error:
        first = error.errors()[0]
        place = tuple(step for step in first["loc"] if step not in DECISION_TAGS)
        return f"it is not a whole record: {Fault(place, first['msg'])}"
    # Validation made a plain copy, which no longer shows a key that was given twice.
    record.snapshot = data["snapshot"]
    return record
