"""A short report for a client: one page of HTML that needs no other file, and its PDF."""

import base64
import io
import math
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
from IPython import display
from matplotlib.axes import Axes
from matplotlib.ticker import ScalarFormatter
from openpyxl import Workbook
from pypdf import PdfReader

from hydrolib.plots.style import STYLE, panels
from hydrolib.plots.units import Unit, Units
from hydrolib.publishing.language import Language
from hydrolib.publishing.output import publish
from hydrolib.publishing.pdf import find_browser, print_page
from hydrolib.resources import ROOT

_SVG: dict[Any, Any] = {"svg.fonttype": "none", "svg.hashsalt": "report"}  # text as text, and ids that repeat
_MOST_DIGITS = 5  # 12,288,549 acre-ft would claim a precision that no study has
_ZOOMS = (1, 0.9, 0.8, 0.7)  # tried in turn, until the PDF fits its pages
_PAGE = """<!DOCTYPE html>
<html lang="{language}"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title><style>{style}</style></head>
<body style="zoom: {zoom}"><main>
{body}
</main></body></html>
"""


@dataclass(frozen=True)
class Quantity:
    """Writes values, given in the library's unit, in the report's unit and language."""

    unit: Unit
    say: Language
    spec: str = ""

    def __call__(self, value: float) -> str:
        return f"{self.number(value)} {self.say(self.unit.name)}".replace(" ", "\N{NO-BREAK SPACE}")

    def number(self, value: float) -> str:
        shown = self.unit(value) if self.spec else float(f"{self.unit(value):.{_MOST_DIGITS}g}")
        return self.say(shown, self.spec * math.isfinite(value))

    def heading(self, words: str) -> str:
        return f"{words} ({self.say(self.unit.name)})"

    def alike(self, values: Iterable[float]) -> list[str]:
        """With the same decimals, which give the largest three digits."""
        shown = [float(f"{self.unit(value):.{_MOST_DIGITS}g}") for value in values]
        largest = max((abs(value) for value in shown if math.isfinite(value)), default=0)
        decimals = min(max(2 - math.floor(math.log10(largest or 100)), 0), 6)
        decimals *= any(value % 1 for value in shown)
        return [self.say(value, f",.{decimals}f" * math.isfinite(value)) for value in shown]


class Report:
    """Shows each block in the notebook, and keeps it for `save`. All text is plain text, never markup."""

    def __init__(self, language: str, units: Units) -> None:
        self.say, self.units = Language(language), units
        self.volume, self.flow, self.area, self.power, self.depth = (
            Quantity(unit, self.say)
            for unit in (units.volume, units.flow, units.area, units.power, units.depth)
        )
        self.level = Quantity(units.level, self.say, ",.2f")
        self._blocks: list[str] = []
        self._title = ""
        self._sections = self._tables = self._figures = 0

    def title(self, name: str, kind: str) -> None:
        self._title = f"{name}: {kind}"
        self._add(_tag("header", _text("p", kind) + _text("h1", name)))

    def section(self, heading: str, *, new_page: bool = False) -> None:
        self._sections += 1
        self._add(_text("h2", f"{self._sections}. {heading}", 'class="new-page"' * new_page))

    def answer(self, *paragraphs: str) -> None:
        """The box that a reader in a hurry reads."""
        self._add(_tag("div", "".join(_text("p", words) for words in paragraphs), 'class="answer"'))

    def text(self, *sentences: str, small: bool = False) -> None:
        self._add(_text("p", " ".join(sentences), 'class="small"' * small))

    def items(self, sentences: Iterable[str]) -> None:
        """A list of sentences that are translated already."""
        self._add(_tag("ul", "".join(_text("li", words) for words in sentences)))

    def remarks(self, messages: Sequence[str], kind: str = "notes") -> None:
        """A list of the library's sentences. One that has no translation is given in English."""
        items = [_text("li", self.say(said), 'lang="en"' * (not self.say.knows(said))) for said in messages]
        if items:
            self._add(_tag("ul", "".join(items), f'class="{kind}"'))

    def table(
        self, caption: str, headings: Sequence[str], rows: Iterable[Sequence[str]], kind: str = "numbers"
    ) -> None:
        """A table whose first column names the rows. `kind` is a class of the style sheet."""
        body = [
            _tag("tr", _text("th", name, 'scope="row"') + "".join(_text("td", cell) for cell in cells))
            for name, *cells in rows
        ]
        if not body:
            return
        self._tables += 1
        _ = self.say.text
        caption = _text("caption", _("Table {n}. {caption}", n=self._tables, caption=caption))
        head = _tag("thead", _tag("tr", "".join(_text("th", words) for words in headings))) * any(headings)
        table = _tag("table", caption + head + _tag("tbody", "\n".join(body)), f'class="{kind}"')
        self._add(_tag("div", table, 'class="table"'))

    def figure(
        self, caption: str, plot: Callable[..., Axes], of: Any, height: float = 3.0, **how: Any
    ) -> None:
        """Draw ``plot(of, ax, say=..., **how)``. The caption is also the text for those who cannot see it."""
        with plt.style.context(["default", STYLE, _SVG]):
            figure, (ax,) = panels(height=height)
            plot(of, ax, say=self.say, **how)
            for axis in (ax.xaxis, ax.yaxis):
                if isinstance(axis.get_major_formatter(), ScalarFormatter):
                    axis.set_major_formatter(lambda tick, _: self.say(round(tick, 12), ",.10g"))
            figure.savefig(drawn := io.BytesIO(), format="svg", metadata={"Date": None})
            plt.close(figure)
        self._figures += 1
        _ = self.say.text
        source = "data:image/svg+xml;base64," + base64.b64encode(drawn.getvalue()).decode()
        words = _text("figcaption", _("Figure {n}. {caption}", n=self._figures, caption=caption))
        self._add(_tag("figure", f'<img src="{source}" alt="{escape(caption)}">{words}'))

    def signatures(self) -> None:
        _ = self.say.text
        lines = _("Engineer responsible"), _("Professional registration"), _("Date and signature")
        self._add(_tag("div", "".join(_text("p", words) for words in lines), 'class="signatures"'))

    def html(self, zoom: float = 1) -> bytes:
        style = (ROOT / "notebooks" / "reports" / "report.css").read_text(encoding="utf-8")
        language, body = self.say.locale.language, "\n".join(self._blocks)
        page = _PAGE.format(language=language, title=escape(self._title), style=style, zoom=zoom, body=body)
        return page.encode(errors="replace")  # a file's name may hold bytes that are no text

    def save(self, out: str | Path, workbooks: Mapping[str, Workbook], *, pdf: bool, pages: int) -> None:
        """Write ``html/index.html``, the workbooks and perhaps ``report.pdf``, shrunk to fit `pages`."""
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            files = {name: Path(folder, Path(name).name) for name in ("html/index.html", *workbooks)}
            page = files["html/index.html"]
            for zoom in _ZOOMS if pdf else ():
                page.write_bytes(self.html(zoom))
                files["report.pdf"] = print_page(find_browser(), page)
                if len(PdfReader(files["report.pdf"]).pages) <= pages:
                    break
            page.write_bytes(self.html())
            for name, workbook in workbooks.items():
                workbook.save(files[name])
            publish(files, Path(out))

    def _add(self, block: str) -> None:
        self._blocks.append(block)
        # Jupyter would take the text between two dollar signs for mathematics.
        display.display({"text/html": _tag("div", block, 'class="tex2jax_ignore mathjax_ignore"')}, raw=True)


def _tag(name: str, content: str, attributes: str = "") -> str:
    return f"<{f'{name} {attributes}'.strip()}>{content}</{name}>"


def _text(name: str, words: str, attributes: str = "") -> str:
    return _tag(name, escape(words, quote=False), attributes)
