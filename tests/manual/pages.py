"""The manual's pages. As a program, it runs the blocks of the page that it is given."""

import io
import re
import subprocess
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import NamedTuple

from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


class Block(NamedTuple):
    language: str
    line: int
    code: str
    excuse: str | None
    """``run`` or ``output``, if the line before it is ``<!-- not run: why -->`` or the like."""
    shown: str | None
    """The ``text`` block that directly follows it."""

    @property
    def is_run(self):
        return self.language in ("python", "sh") and self.excuse != "run"


def blocks(page):
    """The page's blocks, without those that are the ``shown`` of a block that is run."""
    lines = ["", *page.read_text(encoding="utf-8").split("\n")]
    tokens, output = _tokens(page), None
    for token, following in zip(tokens, [*tokens[1:], None], strict=True):
        if token.type in ("fence", "code_block") and token is not output:
            excuse = re.fullmatch(r"\s*<!-- not (run|output): .+ -->\s*", lines[token.map[0]])
            language, line = token.info.strip(), token.map[0] + 2
            block = Block(language, line, token.content, excuse and excuse[1], None)
            if block.is_run and following and following.info.strip() == "text":
                output = following
                block = block._replace(shown=output.content)
            yield block


def blocks_to_run(page):
    return [block for block in blocks(page) if block.is_run]


def matches(shown, printed):
    """A line ``...`` stands for one or more lines. Spaces at the end of a line do not count."""
    pattern = "".join(
        r"(?:.*\n)+" if line == "..." else re.escape(line) + r"\n" for line in _lines(shown)
    )
    return bool(re.fullmatch(pattern, "".join(f"{line}\n" for line in _lines(printed))))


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
            printed, shown = _run_sh(block), block.shown
        else:
            printed, shown = _run_python(block, page, namespace), block.shown or ""
        if shown is not None and not matches(shown, printed):
            sys.exit(f"{page.name}, line {block.line} shows:\n{shown}\nbut it prints:\n{printed}")


def _run_sh(block):
    command = ["bash", "-e", "-o", "pipefail", "-c", block.code]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def _run_python(block, page, namespace):
    with redirect_stdout(io.StringIO()) as printed:
        # With the padding, a traceback shows the page's own lines.
        exec(compile("\n" * (block.line - 1) + block.code, page, "exec"), namespace)
    return printed.getvalue()


def _lines(text):
    return [line.rstrip() for line in text.splitlines()]


def _tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


if __name__ == "__main__":
    sys.path[0] = ""  # as at a Python prompt
    run(Path(sys.argv[1]))
