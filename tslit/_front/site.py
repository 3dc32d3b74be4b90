"""The HTML pages. Each is one file that needs no script and no network."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import mistune
import xarray as xr
from latex2mathml.converter import convert
from markupsafe import Markup
from nbconvert import HTMLExporter
from nbformat import NotebookNode
from pygments.formatters import HtmlFormatter

from .._base.version import __version__
from ..ledger import score

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__), autoescape=True, undefined=jinja2.StrictUndefined
)


class Paper(NamedTuple):
    notebook: Path
    title: str
    citation: str

    @property
    def name(self) -> str:
        return self.notebook.stem


def paper_page(paper: Paper, notebook: NotebookNode) -> str:
    prose = _Prose(escape=True)
    markdown = mistune.create_markdown(renderer=prose, plugins=["math", "table"])
    exporter = HTMLExporter(
        template_name="basic",
        exclude_input_prompt=True,
        exclude_output_prompt=True,
        filters={"markdown2html": lambda source: markdown(source)},
    )
    body = Markup(exporter.from_notebook_node(notebook)[0])
    return _TEMPLATES.get_template("paper.html").render(
        title=paper.title,
        version=__version__,
        body=body,
        sections=prose.sections,
        code_style=Markup(HtmlFormatter().get_style_defs(".highlight")),
    )


def index_page(ledgers: dict[Paper, xr.Dataset]) -> str:
    entries = [
        {
            "paper": paper,
            "score": score(ledger).reset_index().to_dict("records"),
            "studies": ledger.attrs["studies"].split(),
            "differing": ledger.to_dataframe().query("verdict == 'differs'").to_dict("records"),
        }
        for paper, ledger in ledgers.items()
    ]
    return _TEMPLATES.get_template("index.html").render(
        title="Executable papers", version=__version__, entries=entries
    )


class _Prose(mistune.HTMLRenderer):
    """Markdown with its maths as MathML, which browsers typeset themselves."""

    def __init__(self, escape: bool) -> None:
        super().__init__(escape=escape)
        self.sections: list[tuple[str, Markup]] = []

    def heading(self, text: str, level: int, **attrs: Any) -> str:
        anchor = re.sub(r"\W+", "-", Markup(text).striptags().lower()).strip("-")
        if level == 2:
            self.sections.append((anchor, Markup(text)))
        return super().heading(text, level, id=anchor)

    def inline_math(self, text: str) -> str:
        return convert(text)

    def block_math(self, text: str) -> str:
        return f'<div class="equation">{convert(text, display="block")}</div>'
