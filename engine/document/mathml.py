"""Boxes as MathML Core."""

import unicodedata
from functools import lru_cache
from html import escape

from .boxes import Accent, Atom, Box, Fenced, Fraction, Root, Row, Scripts, Stack, Under, is_tall
from .svg import printable

_SPACING_ACCENTS = {"\u0304": "¯", "\u0302": "ˆ", "\u0307": "˙", "\u0303": "˜"}
_ELEMENTS = {
    "number": "<mn>{}</mn>",
    "letter": "<mi>{}</mi>",
    "name": '<mi mathvariant="normal">{}</mi>',
    "unit": '<mtext class="unit">{}</mtext>',
    "words": "<mtext>{}</mtext>",
    "result": '<mtext class="result">{}</mtext>',
    "sign": '<mo form="prefix">{}</mo>',
    "operator": '<mo form="infix">{}</mo>',
    "relation": '<mo form="infix">{}</mo>',
    "comma": '<mo form="infix">{}</mo>',
    "large": "<mo>{}</mo>",
}


def mathml(box: Box, *, display: bool = False) -> str:
    return f'<math displaystyle="true">{_write(box)}</math>' if display else f"<math>{_write(box)}</math>"


def _write(box: Box) -> str:
    match box:
        case Atom():
            return _atom(box)
        case Row():
            return f"<mrow>{''.join(map(_write, box.items))}</mrow>"
        case Fraction():
            return f'<mfrac displaystyle="true">{_write(box.above)}{_write(box.below)}</mfrac>'
        case Root():
            return f"<msqrt>{_write(box.inner)}</msqrt>"
        case Scripts():
            tag = "msubsup" if box.below and box.above else "msub" if box.below else "msup"
            return f"<{tag}>{''.join(_write(part) for part in (box.base, box.below, box.above) if part)}</{tag}>"
        case Under():
            return f"<munder>{_write(box.base)}{_write(box.below)}</munder>"
        case Accent():
            return (
                f'<mover accent="true">{_write(box.base)}<mo stretchy="false">{_SPACING_ACCENTS[box.mark]}</mo></mover>'
            )
        case Fenced():
            start = f'<mo lspace="0" rspace="0" stretchy="{str(is_tall(box.inner)).lower()}">'
            return f"<mrow>{start}{box.fences[0]}</mo>{_write(box.inner)}{start}{box.fences[1]}</mo></mrow>"
        case Stack():
            starts = [f"<mtd>{_write(box.subject)}</mtd>", "<mtd></mtd>"] if box.subject else ["", ""]
            lines = "".join(f"<mtr>{starts[n > 0]}<mtd>{_write(line)}</mtd></mtr>" for n, line in enumerate(box.lines))
            return f'<mtable displaystyle="true">{lines}</mtable>'


@lru_cache(maxsize=4096)
def _atom(atom: Atom) -> str:
    text = escape(printable(italic(atom.text) if atom.role == "letter" else atom.text))
    if atom.role in ("unit", "words"):
        text = text.replace(" ", "\u00a0")
    # Chromium ignores href on MathML's own elements, but follows an HTML link inside one.
    return _ELEMENTS[atom.role].format(f'<a href="#{atom.link}">{text}</a>' if atom.link and text else text)


def italic(letter: str) -> str:
    """A browser slants a letter by itself only where no link surrounds it."""
    if letter == "h":
        return "ℎ"
    name = unicodedata.name(letter, "") if len(letter) == 1 else ""
    name = name.removeprefix("LATIN ").removeprefix("GREEK ").replace("LETTER ", "")
    try:
        return unicodedata.lookup(f"MATHEMATICAL ITALIC {name}")
    except KeyError:
        return letter
