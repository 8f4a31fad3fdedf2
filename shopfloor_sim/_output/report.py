"""The HTML report: a study's own ``page.html``, within the frame that is in ``templates/``."""

from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from dispatcher import __version__
from dispatcher._for_simulator import printable, shortened


def render(folder: str, content: dict[str, Any]) -> str:
    """``folder`` is the package that holds the page."""
    page = files(folder).joinpath("page.html").read_text(encoding="utf-8")
    return _templates().from_string(page).render(version=__version__, **content)


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("shopfloor_sim._output"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {
        "name": shortened,
        "text": lambda value: printable(str(value)),
        "share": "{:.0%}".format,
        "css": "{:.3%}".format,
    }
    return templates
