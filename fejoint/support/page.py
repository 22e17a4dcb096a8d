"""A self-contained HTML page, made of sections of plain data. All text is escaped.

section = Section("Design values", [
    Text("Eurocode 5, mean values."),
    Table(["Mode", "Force (kN)"], [["g", 48.213], ["h", None]]),
    Image.of_figure(axes.figure, "The failure modes."),
])
write_page(path, "Title", [section])
"""

import base64
import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Literal, Self

import jinja2

from fejoint.support.files import write_atomically

Tone = Literal["good", "info", "warning", "bad"]


@dataclass(frozen=True)
class Text:
    """A paragraph; with `code`, a block of fixed-width lines."""

    text: str
    code: bool = False


@dataclass(frozen=True)
class Note:
    """A coloured box: a status, a warning, a limit."""

    text: str
    tone: Tone = "info"


@dataclass(frozen=True)
class Link:
    """A link to a file beside the page, and a remark after it."""

    text: str
    file: str
    remark: str = ""


@dataclass(frozen=True)
class Badge:
    """A table cell shown as a coloured label."""

    text: str
    tone: Tone = "info"


@dataclass(frozen=True)
class Table:
    """Cells are text, a Badge, a number (see `number`) or None. `folded` starts it closed."""

    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    caption: str = ""
    folded: bool = False
    wide: bool = True


@dataclass(frozen=True)
class Headline:
    """A row of large figures, each (label, value, unit)."""

    items: Sequence[tuple[str, Any, str]]


@dataclass(frozen=True)
class Verdict:
    """The one figure that a page is about, with its `caution`, and beside it a finding in words."""

    title: str
    figure: tuple[str, Any, str]  # label, value, unit
    finding_title: str
    finding: str
    details: str = ""
    caution: str = ""


@dataclass(frozen=True)
class Image:
    """An embedded image. Those that are not `wide` stand two in a row."""

    uri: str
    caption: str = ""
    wide: bool = True
    alt: str = ""  # for those who cannot see it; by default the caption

    @classmethod
    def of_figure(cls, figure: Any, caption: str = "", wide: bool = True) -> Self:
        """From a Matplotlib figure; see `fejoint.support.style`."""
        from fejoint.support.style import data_uri

        return cls(data_uri(figure), caption, wide)

    @classmethod
    def of_png(cls, file: Path, caption: str = "", wide: bool = True, alt: str = "") -> Self:
        encoded = base64.b64encode(file.read_bytes()).decode()
        return cls(f"data:image/png;base64,{encoded}", caption, wide, alt)


Block = Text | Note | Link | Table | Headline | Verdict | Image


@dataclass(frozen=True)
class Section:
    """Blocks under a heading. A section without a title has no heading and no link."""

    title: str
    blocks: Sequence[Block]


def number(value: Any, digits: int = 4) -> str:
    """A value as a page shows it: `digits` significant digits, and a dash for an unknown."""
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return f"{int(value):,}"
    if not isinstance(value, Real):
        return str(value)
    real = float(value) + 0.0  # no negative zero
    if not math.isfinite(real):
        return "–"
    return f"{real:,.0f}" if 10 ** (digits - 1) <= abs(real) < 1e12 else f"{real:.{digits}g}"


def render_page(title: str, sections: Sequence[Section], subtitle: str = "") -> str:
    template = Path(__file__).with_name("templates") / "page.html"
    return fill_template(template, title=title, subtitle=subtitle, sections=sections)


def fill_template(file: Path, **values: Any) -> str:
    """A Jinja template, in which every value is escaped."""
    return _template(file).render(**values)


@cache
def _template(file: Path) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(file.parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["number"] = number
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["numeric_columns"] = _numeric_columns
    return environment.get_template(file.name)


def write_page(
    path: str | os.PathLike[str], title: str, sections: Sequence[Section], subtitle: str = ""
) -> Path:
    """Writes the page, replacing the file in one step."""
    text = render_page(title, sections, subtitle)
    return write_atomically(Path(path), text.encode(errors="replace"))


def _numeric_columns(table: Table) -> set[int]:
    """The columns that hold numbers, which are aligned right."""
    return {
        column
        for row in table.rows
        for column, cell in enumerate(row)
        if isinstance(cell, Real) and not isinstance(cell, bool)
    }
