"""What every drawing shares: the SVG frame, text, and an estimate of text's width."""

import re
import unicodedata
from html import escape

FONT_SIZE = 11
INK, GREY, FAINT = "#1a1a1a", "#777777", "#e2e2e2"

# A page's stylesheet overrides these; they are the fonts that a PDF has.
_FONTS = "Libertinus Serif, IPAexGothic, sans-serif"
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Text with its control characters, which XML and PDF/A forbid, as visible escapes."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text.replace("\r\n", "\n"))


def text_width(text: str) -> float:
    """The width of text in ems, estimated on the wide side."""
    if text.isascii():
        return 0.54 * len(text)
    return sum(1 if unicodedata.east_asian_width(character) in "WF" else 0.56 for character in text)


def label(x: float, y: float, text: str, anchor: str = "middle", attributes: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"{attributes}>{escape(printable(text))}</text>'


def frame(width: float, height: float, parts: list[str], title: str = "") -> str:
    size = f'width="{width:.0f}" height="{height:.0f}" viewBox="0 0 {width:.0f} {height:.0f}"'
    name = f' role="img" aria-label="{escape(printable(title))}"' if title else ""
    style = f'font-family="{_FONTS}" font-size="{FONT_SIZE}" fill="{INK}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size} {style}{name}>{"".join(parts)}</svg>'


def size_of(svg: str) -> tuple[float, float]:
    """The width and height in pixels of a drawing that `frame` has made."""
    width, height = re.findall(r'viewBox="0 0 (\d+) (\d+)"', svg)[0]
    return float(width), float(height)
