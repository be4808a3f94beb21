"""A document apart from its format. The writers html.py, pdf.py, word.py and plain_text.py each print it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import TYPE_CHECKING, Literal

from ..messages import Words

if TYPE_CHECKING:
    from .boxes import Box, Equation
    from .logo import Logo

Tone = Literal["pass", "outside", "fail", "none"]


@dataclass(frozen=True)
class Math:
    """A formula. The writer breaks it into lines that fit `share` of the page's width."""

    box: "Box | Equation"
    share: float = 1
    display: bool = False  # full-size fractions


@dataclass(frozen=True)
class Span:
    """Text in a style. A `tag` is a small boxed word, and an `alert` one that must not be missed."""

    text: str
    style: Literal["plain", "strong", "quiet", "code", "tag", "alert"] = "plain"
    link: str = ""  # an anchor in the document, or a web address


@dataclass(frozen=True)
class Small:
    """Text in small grey type, such as a citation."""

    text: "Rich"


@dataclass(frozen=True)
class Gauge:
    """A small bar that shows a range from `start` to `end`, and a value's `place`. The bar runs from 0 to 1."""

    start: float
    end: float
    place: float
    is_outside: bool = False

    @property
    def as_text(self) -> str:
        """The bar in characters, for a format that cannot draw it: --===o==--."""
        cells = ["=" if self.start - 0.05 < (cell + 0.5) / 11 < self.end + 0.05 else "-" for cell in range(11)]
        cells[int(self.place * 11)] = "X" if self.is_outside else "o"
        return "".join(cells)


Rich = str | Math | Span | Small | Gauge | Sequence["Rich"]


@dataclass(frozen=True)
class Paragraph:
    text: Rich
    small: bool = False


@dataclass(frozen=True)
class Bullets:
    entries: Sequence[Rich]


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Table:
    head: Sequence[Rich]  # empty for a table with no heading row
    rows: Sequence[Sequence[Rich]]
    # A letter a column: l, c or r aligns it; n holds an item's number; w, W and T share the spare width as 1:2:3.
    # R is aligned like r, and takes a share like w.
    columns: str = ""
    caption: str = ""
    anchors: Sequence[str] = ()  # a name for each row, for links
    small: bool = False
    key: Rich = ""  # under the caption

    @property
    def alignments(self) -> str:
        return self.columns.ljust(len(self.head or (self.rows[0] if self.rows else ())), "l")


@dataclass(frozen=True)
class Figure:
    caption: str
    svg: str  # trusted markup, from plots.py


@dataclass(frozen=True)
class Listing:
    caption: str
    text: str


@dataclass(frozen=True)
class Banner:
    """A verdict. Each tone has its own border, so that it survives a photocopier."""

    status: str
    tone: Tone
    figure: Rich = ""
    text: Rich = ""


@dataclass(frozen=True)
class Item:
    """A numbered entry that stays on one page: a step, a warning, an erratum."""

    number: str
    title: Rich
    lines: Sequence[Paragraph | Math] = ()
    aside: Rich = ""
    anchor: str = ""
    beside: bool = False  # its lines are narrow enough to stand between the title and the aside


@dataclass(frozen=True)
class Group:
    title: Rich
    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Columns:
    """Two short runs of blocks, side by side."""

    left: Sequence["Block"]
    right: Sequence["Block"]


Block = Paragraph | Bullets | Heading | Table | Figure | Listing | Banner | Item | Group | Columns


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    level: Literal[1, 2] = 1  # a section of level 2 lies inside the last one of level 1
    anchor: str = ""
    new_page: bool = False


@dataclass(frozen=True)
class Document:
    title: str
    language: str
    sections: Sequence[Section]
    kind: str = ""  # above the title, such as "Calculation sheet"
    subtitle: str = ""
    facts: Sequence[tuple[str, str]] = ()  # under the title: project, revision, date
    signatures: Sequence[tuple[str, str]] = ()  # a box each: the role, and a name if there is one
    letterhead: str = ""  # beside the logo, above all else: the office's name
    logo: "Logo | None" = None
    preface: str = ""  # an office's own text, after the title block or cover
    closing: str = ""  # the same, after the last section
    project: Mapping[str, str] = field(default_factory=dict)  # the [project] table and the date, for a template
    header: tuple[str, str] = ("", "")  # left and right, on every page
    footer: str = ""  # beside the page number
    colophon: Rich = ""  # after the contents, or else last
    contents: str = ""  # the heading of a list of sections that follows the first; empty for none
    one_page: bool = False
    compact: bool = False  # less white space, at the same size of type
    cover: bool = False  # the title block and colophon fill a page; `front` and the contents take the next
    front: Sequence[Block] = ()

    @property
    def section_numbers(self) -> list[str]:
        """The number of each section, such as 3 or 3.2."""
        numbers, outer, inner = [], 0, 0
        for section in self.sections:
            outer, inner = (outer + 1, 0) if section.level == 1 else (outer, inner + 1)
            numbers.append(f"{outer}.{inner}" if inner else str(outer))
        return numbers


def rich(words: Words, key: str, /, *parts: Rich, **values: Rich) -> list[Rich]:
    """A catalogue entry whose blanks are filled with rich text, such as links or mathematics."""
    filled: list[Rich] = []
    positions = count()
    for text, blank, _, _ in words.parse(words.template(key)):
        filled.append(text)
        if blank is not None:
            filled.append(values[blank] if blank.isidentifier() else parts[int(blank or next(positions))])
    return filled


def joined(separator: str, parts: Iterable[Rich]) -> list[Rich]:
    """The parts that are not empty, with `separator` between them."""
    return [piece for part in parts if part for piece in (separator, part)][1:]
