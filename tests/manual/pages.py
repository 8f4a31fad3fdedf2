"""The manual's pages. As a program, it runs the blocks of the page that it is given."""

import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


class Block(NamedTuple):
    language: str
    line: int
    code: str
    is_excused: bool
    """The line before it is ``<!-- not run: why -->``."""


def blocks(page):
    lines = ["", *page.read_text(encoding="utf-8").split("\n")]
    for token in _tokens(page):
        if token.type == "fence":
            excuse = re.fullmatch(r"\s*<!-- not run: .+ -->\s*", lines[token.map[0]])
            yield Block(token.info.strip(), token.map[0] + 2, token.content, bool(excuse))


def blocks_to_run(page):
    return [b for b in blocks(page) if b.language in ("python", "sh") and not b.is_excused]


def links(page):
    for token in _tokens(page):
        for part in token.children or [token]:
            if part.type in ("link_open", "image"):
                yield part.attrs.get("href") or part.attrs["src"]
            elif part.type in ("html_block", "html_inline"):
                yield from re.findall(r'(?:href|src)="([^"]*)"', part.content)


def anchors(page):
    """The headings' anchors, as GitHub makes them."""
    tokens, names = _tokens(page), []
    for place, token in enumerate(tokens):
        if token.type == "heading_open":
            text = "".join(part.content for part in tokens[place + 1].children)
            name = re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-")
            yield f"{name}-{names.count(name)}" if name in names else name
            names.append(name)


def run(page):
    namespace = {"__name__": "__main__"}
    for block in blocks_to_run(page):
        print(f"--- {page.name}, line {block.line}", flush=True)
        if block.language == "sh":
            subprocess.run(["bash", "-e", "-o", "pipefail", "-c", block.code], check=True)
        else:
            # With the padding, a traceback shows the page's own lines.
            exec(compile("\n" * (block.line - 1) + block.code, page, "exec"), namespace)


def _tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


if __name__ == "__main__":
    sys.path[0] = ""  # as at a Python prompt
    run(Path(sys.argv[1]))
