"""Both commands take a file's name as it is given, on Windows too."""

import os
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import typer.core

from dispatcher._cli import common
from tests.dispatcher.cli.helper import dispatcher

PAPER = Path(__file__).parents[3] / "examples" / "paper.json"


@pytest.fixture(autouse=True)
def as_on_windows(monkeypatch, tmp_path):
    class Sys:
        platform = "win32"

        def __getattr__(self, name):
            return getattr(sys, name)

    monkeypatch.setattr(common, "sys", Sys())
    monkeypatch.setattr(typer.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("name", "lookalike"), [("snap[1].json", "snap1.json"), ("$PART.json", "other.json")]
)
def test_a_name_is_no_pattern(monkeypatch, name, lookalike):
    monkeypatch.setenv("PART", "other")
    shutil.copy(PAPER, name)
    Path(lookalike).write_text("the wrong file")
    assert dispatcher("decide", name).status == 0


def test_a_tilde_is_still_the_home_folder(monkeypatch, tmp_path):
    (home := tmp_path / "home").mkdir()
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(home))
    shutil.copy(PAPER, home)
    assert dispatcher("decide", "~/paper.json").status == 0
