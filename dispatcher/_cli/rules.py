"""``dispatcher rules``."""

import sys
from contextlib import redirect_stdout

from dispatcher._cli.common import JsonFlag, examples, print_json, print_table
from dispatcher._rules.catalogue import Catalogue, RuleInfo

EXAMPLES = examples("dispatcher rules", "dispatcher rules --json")


def rules(as_json: JsonFlag = False) -> None:
    """List the built-in and installed rules."""
    with redirect_stdout(sys.stderr):  # what an installed rule prints is no part of the list
        listed = Catalogue().describe()
    if as_json:
        print_json(listed.model_dump())
    else:
        rows = [_row(rule, rule.name == listed.default) for rule in listed.rules]
        print_table(["rule", "needs", "what it does"], rows, left=range(3))


def _row(rule: RuleInfo, is_default: bool) -> list[str]:
    needs = ["the whole shop", *rule.needs] if rule.needs_line else rule.needs
    return [
        f"{rule.name} (default)" if is_default else rule.name,
        ", ".join(needs) or "-",
        f"Not available: {rule.unavailable}" if rule.unavailable else rule.description,
    ]
