"""Every ``python`` and ``sh`` block of the manual runs, and every link within it leads somewhere.

A page's blocks run in order, in a folder with a copy of ``examples/``, and its Python blocks share
their names. One that cannot run there has ``<!-- not run: why -->`` on the line before it.
"""

import os
import shutil
import sys
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

from tests.manual import pages
from tests.manual.pages import PAGES, ROOT, anchors, blocks, blocks_to_run, links
from tests.programs import finish
from tests.tools import require_tool

LANGUAGES = {"python", "sh", "powershell", "text", "json", "toml", "csv", "ini", "mermaid"}


def each_of(chosen):
    return pytest.mark.parametrize("page", list(chosen), ids=lambda page: page.name)


def run_blocks(page, folder):
    require_tool("bash")
    shutil.copytree(ROOT / "examples", folder / "examples")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return finish([sys.executable, pages.__file__, page], folder, PATH=path)


def broken_links(page):
    for link in links(page):
        parts = urlsplit(link)
        if not parts.scheme:
            target = page.parent / unquote(parts.path) if parts.path else page
            anchor = unquote(parts.fragment)
            if not target.exists() or (anchor and anchor not in anchors(target)):
                yield link


@pytest.mark.slow
@each_of(filter(blocks_to_run, PAGES))
def test_the_blocks_run(page, tmp_path):
    done = run_blocks(page, tmp_path)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr


@each_of(PAGES)
def test_no_block_escapes_under_another_name(page):
    assert {block.language for block in blocks(page)} <= LANGUAGES


@each_of(PAGES)
def test_the_links_lead_somewhere(page):
    assert list(broken_links(page)) == []


@pytest.mark.parametrize(
    ("text", "passes"),
    [
        ("```python\na = 1\n```\n```sh\ntest -d examples\n```\n```python\nassert a\n```", True),
        ("<!-- not run: it fails -->\n```sh\nfalse\n```", True),
        ("```sh\nfalse | cat\ntrue\n```", False),
        ("- In a list:\n\n  ```python\n  assert False\n  ```", False),
    ],
)
def test_a_failing_block_is_noticed(text, passes, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(text)
    assert (run_blocks(page, tmp_path).returncode == 0) == passes


def test_a_broken_link_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# A `job`'s time\n[a](page.md#a-jobs-time) [b](#b) ![c](c.png) `[d](d.md)`")
    assert list(broken_links(page)) == ["#b", "c.png"]
