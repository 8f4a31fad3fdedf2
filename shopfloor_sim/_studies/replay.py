"""Does the paper's experiment come out as the paper says?"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean

from dispatcher._text import counted, shortened
from shopfloor_sim._experiment.estimates import change
from shopfloor_sim._experiment.experiment import Contest
from shopfloor_sim._experiment.outcome import Outcome
from shopfloor_sim._experiment.settings import Setting
from shopfloor_sim._studies import paper
from shopfloor_sim._studies.conclusions import (
    Conclusion,
    larger_buffers,
    least_waiting,
    same_cycle_time,
    t_value,
)
from shopfloor_sim._studies.study import Record, Study
from shopfloor_sim._studies.wording import figure, limit_name


@dataclass(frozen=True)
class Replay(Study):
    @property
    def baseline(self) -> str:
        return paper.RULE if paper.RULE in self.experiment.rules else super().baseline

    def subject(self) -> str:
        settings = counted(len(self.experiment.contests), "setting")
        return f"The paper's shop in {settings}, with processing times from 1 to 100."

    def _compared(self) -> Sequence[Contest]:
        """What the verdict rests on: the settings neither misprinted nor overloaded, if any."""
        sound = [
            contest
            for contest in self.experiment.contests
            if not paper.is_misprinted(contest[self.baseline].setting)
            and not any(outcome.is_overloaded for outcome in contest.values())
        ]
        return sound or self.experiment.contests

    @cached_property
    def conclusions(self) -> list[Conclusion]:
        contests = self._compared()
        return [least_waiting(contests), same_cycle_time(contests), larger_buffers(contests)]

    def findings(self) -> Record:
        return {"conclusions": [conclusion._asdict() for conclusion in self.conclusions]}

    def verdict(self) -> list[str]:
        judged = [
            f"{number}. {claim}: {status}. {evidence}"
            for number, (claim, status, evidence) in enumerate(self.conclusions, start=1)
        ]
        return [*judged, *self.remarks()]

    def remarks(self) -> list[str]:
        return [*self._closeness(), *self._other_rules()]

    def notes(self) -> list[str]:
        notes = [
            *super().notes(),
            f"t is the paper's two-sample t-value against {shortened(self.baseline)}, which it "
            f"calls significant above {paper.SIGNIFICANT_T}. Successive jobs are correlated, so "
            "it overstates certainty.",
            paper.CREDIT,
        ]
        if misprinted := sum(map(paper.is_misprinted, self.experiment.plan.settings)):
            notes.append(
                f"Simulated but not compared: {counted(misprinted, 'setting')} at mean "
                "interarrival 50 and buffer limit 8, where our copy repeats other cells."
            )
        return notes

    def _own_columns(self, outcome: Outcome, contest: Contest) -> Record:
        base, printed = contest[self.baseline], paper.printed(outcome)
        return {
            "t_wait": t_value(outcome, base, "mean_wait"),
            "t_cycle": t_value(outcome, base, "cycle_time"),
            **{f"paper_{name}": printed.get(name) for name in paper.COLUMNS},
        }

    def _closeness(self) -> Iterator[str]:
        gaps = {
            outcome: abs(change(outcome.means["mean_wait"], printed["mean_wait"]))
            for outcome in self.experiment.outcomes()
            if (printed := paper.printed(outcome))
        }
        if gaps:
            worst = max(gaps, key=gaps.__getitem__)
            yield (
                f"Our mean waits differ from the paper's by {fmean(gaps.values()):.1%} on average, "
                f"and by {gaps[worst]:.1%} at most ({worst.rule}, {_described(worst.setting)}). "
                "Each of the paper's figures is a single run."
            )

    def _other_rules(self) -> Iterator[str]:
        for rule in self.experiment.rules:
            if rule != self.baseline and rule not in paper.RIVALS:
                wait = self._mean_change(rule, "mean_wait")
                cycle = self._mean_change(rule, "cycle_time")
                yield (
                    f"Against {shortened(self.baseline)}, {shortened(rule)} changes waiting by "
                    f"{wait:+.1%} and cycle time by {cycle:+.2%} on average."
                )

    def _mean_change(self, rule: str, measure: str) -> float:
        return fmean(
            change(contest[rule].means[measure], contest[self.baseline].means[measure])
            for contest in self._compared()
        )


def _described(setting: Setting) -> str:
    machines, interarrival = paper.line_of(setting)
    return (
        f"{counted(machines, 'machine')}, mean interarrival {figure(interarrival)}, "
        f"buffer limit {limit_name(setting.buffer_limit)}"
    )
