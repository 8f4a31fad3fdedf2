"""The manual's ``python`` and ``sh`` blocks run and print what it shows, and its links work.

A page's blocks run in order, in a folder with a copy of ``examples/``, and its Python blocks share
their names. One that cannot run there has ``<!-- not run: why -->`` on the line before it.

A ``text`` block that directly follows such a block is all that it prints on standard output. A line
``...`` stands for one or more lines that are left out. A Python block with no ``text`` block must
print nothing. A ``sh`` block with none may print anything.

Output may be shown in no other way, since nothing would compare it. So a block that is run has no
comments, and any other ``text`` or ``json`` block has ``<!-- not output: what it is -->`` on the
line before it.
"""

import os
import re
import shutil
import sys
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

from tests.manual import pages
from tests.manual.pages import PAGES, ROOT, anchors, blocks, blocks_to_run, links
from tests.programs import finish
from tests.tools import require_tool

LANGUAGES = {"python", "sh", "text", "json", "toml", "csv", "mermaid"}


def each_of(chosen):
    return pytest.mark.parametrize("page", list(chosen), ids=lambda page: page.name)


def run_blocks(page, folder):
    require_tool("bash")
    shutil.copytree(ROOT / "examples", folder / "examples")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return finish([sys.executable, pages.__file__, page], folder, PATH=path)


def unchecked_output(page):
    """The lines of the blocks that could show output which no test compares."""
    for block in blocks(page):
        is_loose = block.language in ("text", "json") and block.excuse != "output"
        has_comment = block.is_run and re.search(r"(^|\s)#", block.code)
        if is_loose or has_comment:
            yield block.line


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
def test_the_blocks_run_and_print_what_is_shown(page, tmp_path):
    done = run_blocks(page, tmp_path)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr


@each_of(PAGES)
def test_no_block_escapes_under_another_name(page):
    assert {block.language for block in blocks(page)} <= LANGUAGES


@each_of(PAGES)
def test_no_output_escapes_the_comparison(page):
    assert list(unchecked_output(page)) == []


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


@pytest.mark.parametrize(
    ("language", "code", "shown", "passes"),
    [
        ("python", "print('B')", "B", True),
        ("python", "print('B')", "A", False),
        ("python", "print('B')", None, False),
        ("python", "pass", "B", False),
        ("sh", "echo B; echo a warning >&2", "B", True),
        ("sh", "echo B", "A", False),
        ("sh", "echo B", None, True),
        ("sh", "echo B; false", "B", False),
    ],
)
def test_wrong_output_is_noticed(language, code, shown, passes, tmp_path):
    page = tmp_path / "page.md"
    output = "" if shown is None else f"```text\n{shown}\n```"
    page.write_text(f"```{language}\n{code}\n```\n\n{output}")
    assert (run_blocks(page, tmp_path).returncode == 0) == passes


@pytest.mark.parametrize(
    ("shown", "passes"),
    [
        ("one\n\n2.5\nlast", True),
        ("one\n...\nlast", True),
        ("...\n2.5\n...", True),
        ("one\n\n2.5", False),
        ("2.5\nlast", False),
        ("one\n2.5\nlast", False),
        ("...\n2.6\n...", False),
        ("...\n2\n...", False),
        ("...\nl.st", False),
        ("...\nlast\n...", False),
        ("...\nlast\n2.5", False),
    ],
)
def test_only_dots_leave_lines_out(shown, passes):
    assert pages.matches(shown, "one  \n\n2.5\nlast\n") == passes


@pytest.mark.parametrize(
    ("text", "escapes"),
    [
        ("```sh\necho B\n```\n\n```text\nB\n```", False),
        ("<!-- not output: a list of folders -->\n```text\ndocs/\n```", False),
        ("```sh\necho B\n```\nIt prints:\n```text\nB\n```", True),
        ("```sh\necho B\n```\n```text\nB\n```\n```text\nC\n```", True),
        ("```sh\necho 1\n```\n```json\n1\n```", True),
        ("<!-- not run: it is slow -->\n```sh\necho B\n```\n```text\nB\n```", True),
        ("```python\nprint('B')  # B\n```\n```text\nB\n```", True),
    ],
)
def test_output_that_nothing_compares_is_noticed(text, escapes, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(text)
    assert bool(list(unchecked_output(page))) == escapes


def test_a_broken_link_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# A `job`'s time\n[a](page.md#a-jobs-time) [b](#b) ![c](c.png) `[d](d.md)`")
    assert list(broken_links(page)) == ["#b", "c.png"]
