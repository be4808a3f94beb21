"""A quantity's symbol: a small subset of LaTeX, parsed once so that each display can spell it."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache

from ..messages import Message
from .signatures import FormulaError

MAX_SYMBOL_LENGTH = 100

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi "
    "pi rho sigma tau upsilon phi chi psi omega"
)


def _greek(name: str) -> str:
    case = "CAPITAL" if name[0].isupper() else "SMALL"
    return unicodedata.lookup(f"GREEK {case} LETTER {name.upper().replace('LAMBDA', 'LAMDA')}")


_COMMANDS = {name: _greek(name) for lower in _GREEK_NAMES.split() for name in (lower, lower.capitalize())} | {
    "varepsilon": "ε",
    "varphi": "φ",
    "infty": "∞",
    "ell": "ℓ",
    "sum": "Σ",
    "prime": "′",
    "max": "max",
    "min": "min",
    ",": " ",
}
_ACCENTS = {"bar": "\u0304", "overline": "\u0304", "hat": "\u0302", "dot": "\u0307", "tilde": "\u0303"}
_TOKEN = re.compile(r"\\([A-Za-z]+|,)|\S")


@dataclass(frozen=True)
class Glyph:
    """A letter or an upright word, with its scripts. An empty one carries a left script."""

    text: str
    upright: bool = False
    accent: str = ""  # a combining character
    below: tuple["Glyph", ...] = ()
    above: tuple["Glyph", ...] = ()


Symbol = tuple[Glyph, ...]


@lru_cache(maxsize=4096)
def parse_symbol(text: str) -> Symbol:
    if not 0 < len(text.strip()) <= MAX_SYMBOL_LENGTH:
        raise FormulaError(Message("language.symbol-length", most=MAX_SYMBOL_LENGTH))
    tokens = [match[0] for match in _TOKEN.finditer(text)][::-1]
    symbol = _sequence(tokens)
    if tokens:
        raise FormulaError(Message("language.symbol-braces"))
    return symbol


def _sequence(tokens: list[str]) -> Symbol:
    glyphs: list[Glyph] = []
    while tokens and tokens[-1] != "}":
        if tokens[-1] not in ("_", "^", "'"):
            glyphs += _group(tokens) or (Glyph(""),)
            continue
        mark, base = tokens.pop(), glyphs.pop() if glyphs else Glyph("")
        script = (Glyph("′", True),) if mark == "'" else _group(tokens)
        glyphs.append(
            replace(base, below=base.below + script) if mark == "_" else replace(base, above=base.above + script)
        )
    return tuple(glyphs)


def _group(tokens: list[str]) -> Symbol:
    token = tokens.pop() if tokens else "}"
    if token == "{":
        inner = _sequence(tokens)
        if tokens and tokens.pop() == "}":
            return inner
    if token in ("{", "}"):
        raise FormulaError(Message("language.symbol-braces"))
    if len(token) == 1:
        return (Glyph(token, upright=not token.isalpha()),)
    command = token[1:]
    if command in ("mathrm", "text"):
        return (Glyph(plain_symbol(_group(tokens)), upright=True),)
    if command in _ACCENTS:
        return tuple(replace(glyph, accent=_ACCENTS[command]) for glyph in _group(tokens))
    if command not in _COMMANDS:
        raise FormulaError(Message("language.symbol-command", token=token))
    letters = _COMMANDS[command]
    return (Glyph(letters, upright=len(letters) > 1 or not letters.islower()),)


def plain_symbol(symbol: Symbol) -> str:
    """The symbol without scripts, for a terminal or a cell: σy."""
    text = "".join(g.text + g.accent + plain_symbol(g.below) + plain_symbol(g.above) for g in symbol)
    return unicodedata.normalize("NFC", text)
