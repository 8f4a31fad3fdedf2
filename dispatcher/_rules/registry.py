"""Finding a rule: built in, installed, or in a module that a command line names."""

import importlib
import re
import sys
from collections.abc import Collection
from functools import cache, reduce
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from dispatcher._errors import RuleError, UnknownRuleError
from dispatcher._rules.atc import ATC, atc_with
from dispatcher._rules.balanced.rule import BALANCED, BALANCED_DUE
from dispatcher._rules.base import Scorer
from dispatcher._rules.cr import CR
from dispatcher._rules.custom import Custom, LineRule, Rule
from dispatcher._rules.edd import EDD
from dispatcher._rules.fifo import FIFO
from dispatcher._rules.lookahead import LOOKAHEAD
from dispatcher._rules.lookahead_due import LOOKAHEAD_DUE
from dispatcher._rules.mdd import MDD
from dispatcher._rules.mwkr import MWKR
from dispatcher._rules.same_family import SAME_FAMILY
from dispatcher._rules.spt import SPT
from dispatcher._rules.srpt import SRPT
from dispatcher._rules.winq import WINQ
from dispatcher._text import nearest, printable, shortened

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

ENTRY_POINT_GROUP = "dispatcher.rules"
DEFAULT_RULE = LOOKAHEAD.name
RESERVED = {
    rule.name: rule for rule in (LOOKAHEAD, SPT, SRPT, FIFO, EDD, MDD, CR, ATC, LOOKAHEAD_DUE)
}
"""No other rule may have one of these names."""
BUILT_IN = RESERVED | {
    rule.name: rule for rule in (WINQ, MWKR, SAME_FAMILY, BALANCED, BALANCED_DUE)
}
"""A new rule goes here. It gives way to a user's rule of the same name, which may be older."""

_NEWER_ROLLOUTS = ("rollout_due", "rollout_makespan")
"""The simulator installs these. They give way too."""

RuleLike = str | Rule | LineRule | Scorer

_ATC_WITH_K = re.compile(r"atc\(k ?= ?([0-9]{1,6}(?:\.[0-9]{1,4})?)\)")


def rule_names() -> list[str]:
    """The names of the built-in rules, then those of the installed ones."""
    return list(BUILT_IN | _entry_points())


def find_rule(rule: RuleLike) -> Scorer:
    """The rule, ready for use. A name never imports anything but an installed rule."""
    if not isinstance(rule, str):
        return rule if isinstance(rule, Scorer) else Custom(rule)
    if rule not in RESERVED and rule in _entry_points():
        return _installed(rule)
    if rule in BUILT_IN:
        return BUILT_IN[rule]
    if (match := _ATC_WITH_K.fullmatch(rule)) and float(match[1]) > 0:
        return atc_with(float(match[1]))
    hint = suggest_rule(rule, rule_names())
    raise UnknownRuleError(f'there is no rule "{shortened(rule)}". {hint}')


def gives_way(name: str) -> bool:
    """Whether the name stands for a rule of ours that a user's rule may replace."""
    if (point := _entry_points().get(name)) is not None:
        return name in _NEWER_ROLLOUTS and _is_ours(point)
    return name in BUILT_IN and name not in RESERVED


def suggest_rule(name: str, known: Collection[str]) -> str:
    """Help with an unknown rule: the nearest name if there is one, and all of them."""
    listing = f"Known rules: {', '.join(known)}."
    close = nearest(name, known)
    return f'Did you mean "{close}"? {listing}' if close else listing


def load_rule(spec: str) -> Scorer:
    """A rule as a command line names it: by its name, as ``module:name`` or ``file.py:name``.

    This runs the module's code, so ``spec`` must never come from a request or a stored file.
    """
    if spec.endswith(".py"):
        raise RuleError(f'name the rule in that file too, as in "{printable(spec)}:my_rule"')
    source, colon, attribute = spec.rpartition(":")
    if not colon:
        return find_rule(spec)
    try:
        module = _import_file(Path(source)) if source.endswith(".py") else _import(source)
        rule = reduce(getattr, attribute.split("."), module)
    except (Exception, SystemExit) as error:
        raise _failed_to_load(spec, error) from error
    return Custom(rule)


def _import(name: str, folder: Path | None = None) -> ModuleType:
    """An installed command, unlike ``python``, does not look in the current folder by itself."""
    place = str(folder or Path.cwd())
    if place not in sys.path:
        sys.path.insert(0, place)
    return importlib.import_module(name)


def _import_file(path: Path) -> ModuleType:
    """Import it by name, so that it can import its neighbours and worker processes can find it."""
    if not path.is_file():
        raise FileNotFoundError(f"there is no file {path}")
    module = _import(path.stem, path.absolute().parent)
    found = getattr(module, "__file__", None)
    if found is None or not path.samefile(found):
        raise ImportError(f'another module is already called "{path.stem}". Rename the file.')
    return module


@cache
def _entry_points() -> dict[str, "EntryPoint"]:
    from importlib.metadata import entry_points  # slow to import, and seldom needed

    def last_wins(point: "EntryPoint") -> tuple[str, bool]:
        return point.name, not (point.name in _NEWER_ROLLOUTS and _is_ours(point))

    found = sorted(entry_points(group=ENTRY_POINT_GROUP), key=last_wins)
    return {point.name: point for point in found if point.name not in RESERVED}


def _is_ours(point: "EntryPoint") -> bool:
    return point.value.startswith("shopfloor_sim._")


@cache
def _installed(name: str) -> Scorer:
    try:
        rule = _entry_points()[name].load()
    except (Exception, SystemExit) as error:
        raise _failed_to_load(name, error) from error
    return Custom(rule, name)


def _failed_to_load(spec: str, error: BaseException) -> RuleError:
    cause = f"{type(error).__name__}: {printable(str(error))}"
    return RuleError(f'cannot load rule "{shortened(spec)}": {cause}')
