"""Boxes as typst mathematics. Every piece of text goes in as a string, so none can be read as markup."""

from .boxes import Accent, Atom, Box, Fenced, Fraction, Root, Row, Scripts, Stack, Under, is_tall
from .svg import printable

_ACCENTS = {"\u0304": "macron", "\u0302": "hat", "\u0307": "dot", "\u0303": "tilde"}
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\t": " "})
_CLASSES = {"sign": "unary", "operator": "binary", "relation": "relation", "comma": "punctuation"}


def string(text: str) -> str:
    return f'"{printable(text).translate(_ESCAPES)}"'


def typst_math(box: Box, *, display: bool = False) -> str:
    return f"$display({_write(box)})$" if display else f"${_write(box)}$"


def _write(box: Box) -> str:
    match box:
        case Atom():
            return f"#go({string(box.link)}, ${_atom(box)}$);" if box.link and box.text else _atom(box)
        case Row():
            # A space in the source would print as one beside any text.
            return "".join(map(_write, box.items))
        case Fraction():
            return f"display(frac({_write(box.above)}, {_write(box.below)}))"
        case Root():
            return f"sqrt({_write(box.inner)})"
        case Scripts():
            scripts = "".join(
                f", {side}: {_write(part)}" for side, part in (("br", box.below), ("tr", box.above)) if part
            )
            return f"attach({_write(box.base)}{scripts})"
        case Under():
            return f"attach(limits({_write(box.base)}), b: {_write(box.below)})"
        case Accent():
            return f"{_ACCENTS[box.mark]}({_write(box.base)})"
        case Fenced():
            start, end = (f"#symbol({string(fence)});" for fence in box.fences)
            size = "" if is_tall(box.inner) else ", size: #1em"
            return f"lr({start}{_write(box.inner)}{end}{size})"
        case Stack():
            lines = "".join(f"{typst_math(line, display=True)}, " for line in box.lines)
            return f"#lines({typst_math(box.subject) if box.subject else 'none'}, {lines});"


def _atom(atom: Atom) -> str:
    text = string(atom.text)
    if atom.text == "′":
        return "primes(#1)"
    if atom.role in _CLASSES:
        return f'class("{_CLASSES[atom.role]}", #symbol({text}))'
    if atom.role == "large" or (atom.role == "letter" and len(atom.text) == 1):
        return f"#symbol({text});"
    return f"#{'name' if atom.role == 'letter' else atom.role}-atom({text});"
