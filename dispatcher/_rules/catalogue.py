"""The rules that one run may use. It is fixed at start, so no later name can import anything."""

import threading
from collections.abc import Iterable

from pydantic import BaseModel, Field

from dispatcher._errors import DispatcherError, InputError, RuleError, UnknownRuleError
from dispatcher._rules.base import Scorer
from dispatcher._rules.registry import (
    DEFAULT_RULE,
    RuleLike,
    find_rule,
    gives_way,
    rule_names,
    suggest_rule,
)
from dispatcher._text import shortened


class RuleInfo(BaseModel):
    """A rule, and what it needs."""

    name: str
    description: str
    needs: list[str] = Field(description="Optional job fields that it cannot do without.")
    needs_line: bool = Field(description="Whether it takes only a snapshot of the whole shop.")
    unavailable: str | None = Field(description="Why it cannot be used; null if it can.")


class RuleList(BaseModel):
    """The rules to choose from."""

    default: str = Field(description="The rule that is used when none is named.")
    rules: list[RuleInfo]


class Catalogue:
    """The built-in and installed rules, or ``only`` those named, and the caller's ``own``.

    An installed rule that fails to load is set aside, unless it was asked for by name.
    """

    def __init__(self, own: Iterable[RuleLike] = (), only: Iterable[str] | None = None) -> None:
        self.rules: dict[str, Scorer] = {}
        self.unavailable: dict[str, str] = {}
        self.asked_for: set[str] = set()
        self._changing = threading.Lock()
        if only is None:
            for name in rule_names():
                try:
                    self.rules[name] = find_rule(name)
                except (Exception, SystemExit) as error:
                    self.set_aside(name, error)
        own_rules = [find_rule(rule) for rule in own]
        own_by_name = {rule.name: rule for rule in own_rules}
        for name in only or ():
            self._add(own_by_name.get(name) or find_rule(name))
        for rule in own_rules:
            self._add(rule)
        if not self.rules:
            raise InputError("no rule is left to serve")
        self.default = DEFAULT_RULE if DEFAULT_RULE in self.rules else next(iter(self.rules))

    def set_aside(self, name: str, error: BaseException) -> None:
        """Stop serving a rule. Any thread may call this while others read the catalogue."""
        why = str(error) if isinstance(error, DispatcherError) else repr(error)
        with self._changing:
            self.unavailable = self.unavailable | {name: why}
            self.rules = {other: rule for other, rule in self.rules.items() if other != name}

    def get(self, name: str) -> Scorer:
        if (rule := self.rules.get(name)) is not None:
            return rule
        if name in self.unavailable:
            raise RuleError(f'rule "{name}" is not available: {self.unavailable[name]}')
        hint = suggest_rule(name, self.rules)
        raise UnknownRuleError(f'no rule "{shortened(name)}" was loaded at start. {hint}')

    def describe(self) -> RuleList:
        usable = [
            RuleInfo(
                name=rule.name,
                description=rule.description,
                needs=list(rule.needs),
                needs_line=rule.needs_line,
                unavailable=None,
            )
            for rule in self.rules.values()
        ]
        set_aside = [
            RuleInfo(name=name, description="", needs=[], needs_line=False, unavailable=why)
            for name, why in self.unavailable.items()
        ]
        return RuleList(default=self.default, rules=usable + set_aside)

    def _add(self, rule: Scorer) -> None:
        name = rule.name
        # A name that is not served today is still taken: a log must mean one rule by it.
        holder = self.rules.get(name) or (find_rule(name) if name in rule_names() else rule)
        if holder != rule and not (gives_way(name) and holder is find_rule(name)):
            raise InputError(
                f'two rules are named "{shortened(name)}". '
                'Rename yours, or give it the attribute "name".'
            )
        self.rules[name] = rule
        self.asked_for.add(name)
