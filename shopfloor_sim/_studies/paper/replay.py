"""``replay_paper``: does the paper's experiment come out as the paper says?"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from statistics import fmean
from typing import Any, Unpack

from dispatcher import InputError
from dispatcher._for_simulator import MAX_STATIONS, Record, counted, shortened
from shopfloor_sim._experiment.estimates import change
from shopfloor_sim._experiment.options import Keywords, options_for
from shopfloor_sim._experiment.outcome import ByRule, Outcome
from shopfloor_sim._experiment.plan import Setting
from shopfloor_sim._experiment.rules import Rules, named_rules
from shopfloor_sim._experiment.running import check_size, run_experiment
from shopfloor_sim._input.arguments import buffer_limits_in, check_count, check_positive, listed
from shopfloor_sim._output.tables import TextTable
from shopfloor_sim._output.wording import figure, limit_name
from shopfloor_sim._simulation.progress import Progress
from shopfloor_sim._studies.paper.conclusions import (
    Conclusion,
    larger_buffers,
    least_waiting,
    same_cycle_time,
    t_value,
)
from shopfloor_sim._studies.paper.published import (
    BUFFER_LIMITS,
    COLUMNS,
    CREDIT,
    MACHINES,
    MEAN_INTERARRIVALS,
    REPLICATIONS,
    RIVALS,
    RULE,
    SIGNIFICANT_T,
    is_misprinted,
    line_of,
    paper_setting,
    printed,
)
from shopfloor_sim._studies.paper.tables import KEY, paper_tables
from shopfloor_sim._studies.results import Results
from shopfloor_sim._studies.study import Study

_MOST_SETTINGS_IN_DETAIL = 16


def replay_paper(
    rules: Rules | None = None,
    *,
    machines: Iterable[int] = MACHINES,
    mean_interarrivals: Iterable[float] = MEAN_INTERARRIVALS,
    buffer_limits: Iterable[float | None] = BUFFER_LIMITS,
    **options: Unpack[Keywords],
) -> Results:
    """Run the paper's shop in each combination of these values; by default, its 80 settings.

    The other arguments are those of ``compare``, but the default is 30 replications.
    """
    options.setdefault("replications", REPLICATIONS)
    chosen = options_for(replay_paper, options)
    if chosen.shifts is not None:
        raise InputError("The paper's times have no unit, so its shop cannot have shifts.")
    counts, means = listed("machines", machines), listed("mean_interarrivals", mean_interarrivals)
    for count in counts:
        check_count("machines", count, 1, MAX_STATIONS)
    for mean in means:
        check_positive("mean_interarrival", mean)
    counts = sorted(set(map(int, counts)))
    means = sorted({int(mean) if mean % 1 == 0 else float(mean) for mean in means})
    limits = buffer_limits_in(buffer_limits)
    check_size(len(counts) * len(means) * len(limits) * chosen.replications)
    settings = [
        paper_setting(count, mean, limit, chosen)
        for count, mean, limit in product(counts, means, limits)
    ]
    named = named_rules(rules, settings[0].scenario)
    return Results(PaperReplay(*run_experiment(settings, named, chosen)))


@dataclass(frozen=True)
class PaperReplay(Study):
    @property
    def baseline(self) -> str:
        return RULE if RULE in self.rules else super().baseline

    def subject(self) -> str:
        settings = counted(len(self.by_setting), "setting")
        return f"The paper's shop in {settings}, with processing times from 1 to 100."

    def _compared(self) -> Sequence[ByRule]:
        """What the verdict rests on: the settings neither misprinted nor overloaded, if any."""
        sound = [
            by_rule
            for by_rule in self.by_setting
            if not is_misprinted(by_rule[self.baseline].setting)
            and not any(outcome.is_overloaded for outcome in by_rule.values())
        ]
        return sound or self.by_setting

    @cached_property
    def conclusions(self) -> list[Conclusion]:
        by_setting = self._compared()
        return [least_waiting(by_setting), same_cycle_time(by_setting), larger_buffers(by_setting)]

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

    def introduction(self) -> list[str]:
        return [*super().introduction(), KEY]

    def tables(self) -> Iterator[TextTable]:
        return paper_tables(self, in_detail=len(self.by_setting) <= _MOST_SETTINGS_IN_DETAIL)

    def page(self, progress: Progress) -> dict[str, Any]:
        from shopfloor_sim._studies.paper import plots

        return {
            "against_paper": plots.against_paper(self),
            "by_buffer": plots.by_buffer(self),
            "tables": list(paper_tables(self, in_detail=True)),
            "key": KEY,
        }

    def notes(self) -> list[str]:
        notes = [
            *super().notes(),
            f"t is the paper's two-sample t-value against {shortened(self.baseline)}, which it "
            f"calls significant above {SIGNIFICANT_T}. Successive jobs are correlated, so "
            "it overstates certainty.",
            CREDIT,
        ]
        if misprinted := sum(map(is_misprinted, self.plan.settings)):
            notes.append(
                f"Simulated but not compared: {counted(misprinted, 'setting')} at mean "
                "interarrival 50 and buffer limit 8, where our copy repeats other cells."
            )
        return notes

    def _own_columns(self, outcome: Outcome, by_rule: ByRule) -> Record:
        base, theirs = by_rule[self.baseline], printed(outcome)
        return {
            "t_wait": t_value(outcome, base, "mean_wait"),
            "t_cycle": t_value(outcome, base, "cycle_time"),
            **{f"paper_{name}": theirs.get(name) for name in COLUMNS},
        }

    def _closeness(self) -> Iterator[str]:
        gaps = {
            outcome: abs(change(outcome.means["mean_wait"], theirs["mean_wait"]))
            for outcome in self.outcomes()
            if (theirs := printed(outcome))
        }
        if gaps:
            worst = max(gaps, key=gaps.__getitem__)
            yield (
                f"Our mean waits differ from the paper's by {fmean(gaps.values()):.1%} on average, "
                f"and by {gaps[worst]:.1%} at most ({worst.rule}, {_described(worst.setting)}). "
                "Each of the paper's figures is a single run."
            )

    def _other_rules(self) -> Iterator[str]:
        for rule in self.rules:
            if rule != self.baseline and rule not in RIVALS:
                wait = self._mean_change(rule, "mean_wait")
                cycle = self._mean_change(rule, "cycle_time")
                yield (
                    f"Against {shortened(self.baseline)}, {shortened(rule)} changes waiting by "
                    f"{wait:+.1%} and cycle time by {cycle:+.2%} on average."
                )

    def _mean_change(self, rule: str, measure: str) -> float:
        return fmean(
            change(by_rule[rule].means[measure], by_rule[self.baseline].means[measure])
            for by_rule in self._compared()
        )


def _described(setting: Setting) -> str:
    machines, interarrival = line_of(setting)
    return (
        f"{counted(machines, 'machine')}, mean interarrival {figure(interarrival)}, "
        f"buffer limit {limit_name(setting.buffer_limit)}"
    )
