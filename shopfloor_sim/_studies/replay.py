"""Does the paper's experiment come out as the paper says?"""

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import fmean

from dispatcher._text import counted, shortened
from shopfloor_sim._experiment.core import Contest
from shopfloor_sim._experiment.estimates import change
from shopfloor_sim._experiment.outcome import Outcome
from shopfloor_sim._studies import conclusions, paper
from shopfloor_sim._studies.conclusions import Conclusion, t_value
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

    def compared(self) -> list[Contest]:
        """The settings that the verdict rests on: neither misprinted nor overloaded."""
        return [
            contest
            for contest in self.experiment.contests
            if not paper.is_misprinted(contest[self.baseline].setting)
            and all(outcome.growing_queue is None for outcome in contest.values())
        ]

    def conclusions(self) -> list[Conclusion]:
        if not (contests := self.compared()):
            contests = list(self.experiment.contests)
        return [
            conclusions.least_waiting(contests),
            conclusions.same_cycle_time(contests),
            conclusions.larger_buffers(contests),
        ]

    def findings(self) -> Record:
        return {"conclusions": [conclusion._asdict() for conclusion in self.conclusions()]}

    def verdict(self) -> list[str]:
        judged = [
            f"{number}. {claim}: {status}. {evidence}"
            for number, (claim, status, evidence) in enumerate(self.conclusions(), start=1)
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
                f"and by {gaps[worst]:.1%} at most ({worst.rule}, {describe(worst)}). "
                "Each of the paper's figures is a single run."
            )

    def _other_rules(self) -> Iterator[str]:
        contests = self.compared() or self.experiment.contests
        for rule in self.experiment.rules:
            if rule != self.baseline and rule not in paper.RIVALS:
                wait, cycle = (
                    fmean(
                        change(c[rule].means[name], c[self.baseline].means[name]) for c in contests
                    )
                    for name in ("mean_wait", "cycle_time")
                )
                yield (
                    f"Against {shortened(self.baseline)}, {shortened(rule)} changes waiting by "
                    f"{wait:+.1%} and cycle time by {cycle:+.2%} on average."
                )


def describe(outcome: Outcome) -> str:
    machines, interarrival, limit = outcome.setting.labels.values()
    return (
        f"{counted(int(machines or 0), 'machine')}, mean interarrival {figure(interarrival or 0)}, "
        f"buffer limit {limit_name(limit)}"
    )
