"""The rules of an experiment: their names, and how they travel to a worker."""

import inspect
import pickle
import sys
import sysconfig
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Literal

import cloudpickle
import numpy as np

from dispatcher import InputError, RuleError, rule_names
from dispatcher._for_simulator import (
    BUILT_IN,
    BuiltIn,
    RuleLike,
    Scorer,
    find_rule,
    gives_way,
    shortened,
)
from shopfloor_sim._input.arguments import listed
from shopfloor_sim._input.scenario import Scenario

PAPER_RULES = ("lookahead", "spt", "srpt", "fifo")
DUE_DATE_RULES = tuple(name for name, rule in BUILT_IN.items() if "due_in" in rule.needs)

Rules = RuleLike | Iterable[RuleLike] | Mapping[str, RuleLike]


def named_rules(rules: Rules | None, scenario: Scenario) -> dict[str, Scorer]:
    if rules is None:
        rules = _default_rules(scenario)
    if isinstance(rules, Mapping):
        return {str(name): find_rule(rules[name]) for name in listed("rules", rules)}
    named: dict[str, Scorer] = {}
    for rule in map(find_rule, listed("rules", rules)):
        if rule in named.values():
            raise InputError(f'Rule "{shortened(rule.name)}" is given twice.')
        name, number = rule.name, 1
        while name in named:  # as two lambdas are
            number += 1
            name = f"{rule.name} ({number})"
        named[name] = rule
    return named


def _default_rules(scenario: Scenario) -> list[str]:
    """The paper's four, a job shop's yardsticks, and the due date rules if every job has one."""
    names = list(PAPER_RULES)
    if scenario.has_routes:
        names += ["winq"] if scenario.orders is None else ["winq", "mwkr"]
    return [*names, *(DUE_DATE_RULES if _all_have_due_dates(scenario) else ())]


def rules_to_compare(scenario: Scenario, aim: str | None) -> list[str]:
    """Those, and then the newer rules that suit it, unless a user's own rule has taken the name."""
    newer = ["same_family"] * any(station.setup_time for station in scenario.shop.stations)
    newer += ["balanced", *["balanced_due"] * has_due_dates(scenario)]
    newer += ["mwkr", "rollout_makespan"] * (aim == "makespan")
    ours = (name for name in newer if gives_way(name))
    return [*dict.fromkeys([*_default_rules(scenario), *ours])]


def has_due_dates(scenario: Scenario) -> bool:
    """Whether any job has one."""
    due = scenario.orders.due if scenario.orders else None
    return _all_have_due_dates(scenario) if due is None else not np.isnan(due).all()


def _all_have_due_dates(scenario: Scenario) -> bool:
    if scenario.orders is None:
        return bool(scenario.shop.arrivals and scenario.shop.arrivals.due_factor)
    return scenario.orders.due is not None and not np.isnan(scenario.orders.due).any()


@dataclass(frozen=True)
class PackedRule:
    """Each run unpacks its own copy, so what a rule remembers cannot depend on who ran what."""

    name: str
    description: str
    content: str | bytes | Scorer
    """The name of a known rule, a pickle, or the rule itself if it cannot be pickled."""

    @classmethod
    def of(cls, rule: Scorer) -> "PackedRule":
        is_installed = rule.name in rule_names() and find_rule(rule.name) is rule
        if isinstance(rule, BuiltIn) or is_installed:
            return cls(rule.name, rule.description, rule.name)
        # A cluster does not have the user's file, so its code goes along where that is possible.
        for module in (_own_module(rule), None):
            with suppress(Exception), _by_value(module):
                content: bytes = cloudpickle.dumps(rule)
                pickle.loads(content)
                return cls(rule.name, rule.description, content)
        return cls(rule.name, rule.description, rule)

    @property
    def kind(self) -> Literal["sorting", "built in", "installed", "own"]:
        if not isinstance(self.content, str):
            return "own"
        if not isinstance(rule := find_rule(self.content), BuiltIn):
            return "installed"
        return "sorting" if rule.sorts_by else "built in"

    @property
    def can_travel(self) -> bool:
        return not isinstance(self.content, Scorer)

    def unpack(self) -> Scorer:
        if not isinstance(self.content, bytes):
            return find_rule(self.content)
        try:
            rule: Scorer = pickle.loads(self.content)
        except Exception as error:
            raise RuleError(
                f'a worker cannot load rule "{self.name}": {error}. Install what the rule imports '
                "on every worker, or run with one worker."
            ) from error
        rule.prepare()
        return rule


def _own_module(rule: Scorer) -> ModuleType | None:
    """The module that the rule is written in, unless it is an installed one."""
    inner = getattr(rule, "rule", rule)
    module = inspect.getmodule(inner.func if isinstance(inner, partial) else inner)
    file = getattr(module, "__file__", None)
    if module is None or file is None or module.__name__ not in sys.modules:
        return None
    is_ours = module.__name__.partition(".")[0] in {"dispatcher", "shopfloor_sim"}
    installed = (sysconfig.get_path(kind) for kind in ("stdlib", "purelib", "platlib"))
    return None if is_ours or any(map(Path(file).is_relative_to, installed)) else module


@contextmanager
def _by_value(module: ModuleType | None) -> Iterator[None]:
    if module is None or module.__name__ in cloudpickle.list_registry_pickle_by_value():
        yield
        return
    cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        cloudpickle.unregister_pickle_by_value(module)
