"""What an experiment found, and the ways to save it."""

from functools import cached_property
from os import PathLike
from typing import Any

from dispatcher._for_simulator import replacing, write_rows
from shopfloor_sim._simulation.progress import Progress, unheard
from shopfloor_sim._studies.study import Study


class Results:
    """What ``compare``, ``sweep`` and ``replay_paper`` return. Print it for the verdict.

    Each file is written whole or not at all. A table goes to a workbook in place of CSV if the
    file's name ends in ``.xlsx``.
    """

    def __init__(self, study: Study) -> None:
        self._study = study

    @cached_property
    def rows(self) -> list[dict[str, Any]]:
        """One flat record for each setting and rule, averaged over the replications."""
        return self._study.rows()

    @cached_property
    def stations(self) -> list[dict[str, Any]]:
        """One flat record for each setting, rule and station: the shares of its time."""
        return self._study.station_rows()

    @property
    def verdict(self) -> list[str]:
        """What the results show, in plain sentences."""
        return self._study.verdict()

    @property
    def log(self) -> dict[str, Any] | None:
        """If the orders are a plant's log: what it says itself, and how much the model explains."""
        return self._study.logged.figures if self._study.logged else None

    @property
    def warnings(self) -> list[str]:
        """Reasons not to trust some figures, such as an overloaded line."""
        return self._study.warnings()

    @property
    def notes(self) -> list[str]:
        """What was simulated, how the input was read and how the runs were made."""
        return [self._study.subject(), *self._study.notes()]

    def to_dict(self) -> dict[str, Any]:
        """The document that ``--json`` prints."""
        plan = self._study.plan
        return {
            **({"log": self.log} if self.log else {}),
            "results": self.rows,
            "stations": self.stations,
            "verdict": self.verdict,
            **self._study.findings(),
            "warnings": self.warnings,
            "notes": self.notes,
            "replications": int(plan.replications),
            "seed": int(plan.options.seed),
            "time_unit": self._study.unit,
        }

    def write_csv(self, path: str | PathLike[str]) -> None:
        """Save ``rows``."""
        write_rows(path, self.rows)

    def write_station_csv(self, path: str | PathLike[str]) -> None:
        """Save ``stations``."""
        write_rows(path, self.stations)

    def write_trace(self, path: str | PathLike[str], *, progress: Progress | None = None) -> None:
        """Run the first replication of each rule again, and save every operation."""
        tell = progress or unheard
        # The last part of the time goes into closing the file, which is slow for a workbook.
        write_rows(path, self._study.trace_rows(lambda share: tell(0.8 * share)))
        tell(1.0)

    def write_report(self, path: str | PathLike[str], *, progress: Progress | None = None) -> None:
        """Save one HTML page that needs nothing else. A few runs are done again for its charts."""
        with replacing(path) as draft:
            page = self._study.report(progress or unheard)
            draft.write_text(page, encoding="utf-8", errors="backslashreplace")

    def __str__(self) -> str:
        logged = self._study.logged.sentences() if self._study.logged else ()
        warnings = (f"Warning: {warning}" for warning in self.warnings)
        return "\n".join([*self.verdict, *warnings, *logged])

    def __repr__(self) -> str:
        return f"<Results: {self.verdict[0]}>"
