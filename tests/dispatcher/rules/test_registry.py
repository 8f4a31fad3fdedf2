"""Finding a rule by name, as ``module:name``, and through an entry point."""

import subprocess
import sys

import pytest

from dispatcher import RuleError, UnknownRuleError, rule_names
from dispatcher._rules.catalogue import Catalogue
from dispatcher._rules.registry import BUILT_IN, load_rule
from tests.dispatcher.snapshots import BUILT_IN_RULES, decided, example

PAPER = example("paper")
SOURCE = '''
def longest(job, snapshot):
    """Longest first.

    More about it.
    """
    return -job.processing_time
'''


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The current folder, with a module of rules in it that is forgotten afterwards."""
    (tmp_path / "plant_rules.py").write_text(SOURCE)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [entry for entry in sys.path if entry])
    yield tmp_path
    sys.modules.pop("plant_rules", None)


def test_the_built_in_rules_come_first_and_the_tests_know_them_all():
    assert list(BUILT_IN) == BUILT_IN_RULES
    assert rule_names()[: len(BUILT_IN_RULES)] == BUILT_IN_RULES


@pytest.mark.parametrize(("name", "hint"), [("SPT", "spt"), ("look-ahead", "lookahead")])
def test_an_unknown_name_gets_the_nearest_and_the_list(name, hint):
    with pytest.raises(UnknownRuleError, match=f'Did you mean "{hint}". Known rules: lookahead, '):
        decided(PAPER, name)


@pytest.mark.parametrize("name", ["", "atc(k=0)", "atc(k=-1)", "plant_rules:longest"])
def test_a_name_passed_to_decide_never_imports_a_module(name, folder):
    sys.path.insert(0, str(folder))
    with pytest.raises(UnknownRuleError):
        decided(PAPER, name)
    assert "plant_rules" not in sys.modules


@pytest.mark.parametrize("source", ["plant_rules", "plant_rules.py", "{folder}/plant_rules.py"])
def test_a_command_line_can_name_a_module_or_a_file(source, folder):
    rule = load_rule(source.format(folder=folder) + ":longest")
    assert (rule.name, rule.description) == ("longest", "Longest first.")
    assert decided(PAPER, rule).job_id == "4"


def test_a_module_in_the_current_folder_goes_before_an_installed_one(folder):
    installed = folder / "site-packages"
    installed.mkdir()
    (installed / "plant_rules.py").write_text(SOURCE.replace("Longest first", "An old copy"))
    sys.path.insert(0, str(installed))
    assert load_rule("plant_rules:longest").description == "Longest first."


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("plant_rules:shortest", "has no attribute 'shortest'"),
        ("no_such_rules:longest", "No module named 'no_such_rules'"),
        ("elsewhere/json.py:loads", "there is no file"),
        ("random.py:longest", 'another module is already called "random"'),
        ("plant_rules.py", '"plant_rules.py:my_rule"'),
        ("quits:longest", "SystemExit"),
    ],
)
def test_a_rule_that_cannot_be_loaded_says_why(spec, message, folder):
    (folder / "random.py").write_text(SOURCE)
    (folder / "quits.py").write_text("raise SystemExit")
    with pytest.raises(RuleError, match=message):
        load_rule(spec)


def test_installed_rules_are_found_and_a_broken_one_harms_no_other(folder):
    installed = folder / "plant_rules-1.0.dist-info"
    installed.mkdir()
    (installed / "METADATA").write_text("Metadata-Version: 2.1\nName: plant-rules\nVersion: 1.0\n")
    (installed / "entry_points.txt").write_text(
        "[dispatcher.rules]\n"
        "lpt = plant_rules:longest\n"
        "spt = plant_rules:longest\n"
        "winq = plant_rules:longest\n"
        "balanced = plant_rules:longest\n"
        "rollout_due = plant_rules:longest\n"
        "broken = no_such_rules:rule\n"
    )
    code = f"""
from dispatcher import RuleError, Snapshot, decide, rule_names
snapshot = Snapshot.model_validate({PAPER})
print([rule_names().count(name) for name in ("lpt", "spt", "broken", "winq")])
for name in ("broken", "lpt", "spt", "winq", "balanced", "rollout_due"):
    try:
        decision = decide(snapshot, name)
        print(decision.rule, decision.job_id)
    except RuleError as error:
        print(error)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).splitlines() == [
        "[1, 1, 1, 1]",
        "cannot load rule \"broken\": ModuleNotFoundError: No module named 'no_such_rules'",
        "lpt 4",
        "spt 2",
        "winq 4",  # it may be older than the built-in rule
        "balanced 4",
        "rollout_due 4",
    ]


@pytest.mark.parametrize("name", ["same_family", "balanced_due", "rollout_makespan"])
def test_a_service_gives_the_name_of_a_newer_rule_to_the_users_own(name):
    def longest(job, snapshot):
        return -job.processing_time

    longest.name = name
    assert decided(PAPER, Catalogue([longest]).get(name)).job_id == "4"
