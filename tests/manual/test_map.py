"""The map of the code names every folder, and nothing that is not there."""

import re

from tests.manual.pages import ROOT

PACKAGES = ("dispatcher", "shopfloor_sim")
TEXT = (ROOT / "docs" / "contributing.md").read_text(encoding="utf-8")
NAMED = set(re.findall(r"`((?:dispatcher|shopfloor_sim|tests)/[^`]*)`", TEXT))
FOLDERS = [file.parent for name in PACKAGES for file in (ROOT / name).glob("*/__init__.py")]


def test_each_path_exists():
    assert [path for path in NAMED if not (ROOT / path).exists()] == []


def test_each_folder_is_on_the_map_and_has_its_tests():
    for folder in FOLDERS:
        assert f"{folder.parent.name}/{folder.name}/" in NAMED
        assert list((ROOT / "tests" / folder.parent.name / folder.name[1:]).rglob("test_*.py"))


def test_a_folder_points_only_to_files_that_it_has():
    for file in (file for name in PACKAGES for file in (ROOT / name).rglob("*/__init__.py")):
        named = re.findall(r"``([\w/]+\.py)``", file.read_text(encoding="utf-8"))
        assert named, f"{file} does not say where to start"
        for name in named:
            assert (file.parent / name).exists() or (file.parent.parent / name).exists(), file
