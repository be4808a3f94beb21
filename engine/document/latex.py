"""Boxes as LaTeX for math mode. It needs amsmath, and a Unicode engine for Japanese words."""

import re
import unicodedata

from .boxes import Atom
from .markup import FORMS, Speller

_FORMS, _SIGNS = FORMS["latex"], FORMS["latex-signs"]
_RAISED = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(_RAISED, "-0123456789")
_LATIN_LOOKALIKES = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))  # LaTeX has no commands for these
_PIECE = re.compile(f"([{_RAISED}]+|[Α-ΡΣ-Ωα-ρσ-ω{re.escape(''.join(_SIGNS))}])")


def _command(sign: str) -> str:
    """A sign, a Greek letter or a raised number, in math mode."""
    if sign[0] in _RAISED:
        return f"{{}}^{{{sign.translate(_LOWERED)}}}"
    if sign in _SIGNS or sign in _LATIN_LOOKALIKES:
        return _SIGNS.get(sign) or _LATIN_LOOKALIKES[sign]
    name = unicodedata.name(sign).rpartition(" ")[2].replace("LAMDA", "LAMBDA")
    return f"\\{name.capitalize() if sign.isupper() else name.lower()} "


def _atom(atom: Atom) -> str:
    """Ordinary characters take the form of the atom's role. Those that LaTeX would act on are escaped as signs."""
    form = _FORMS.get(atom.role, "{}")
    pieces = _PIECE.split(" ".join(atom.text.replace("\u00a0", " ").splitlines()))
    return "".join(_command(piece) if at % 2 else form.format(piece) for at, piece in enumerate(pieces) if piece)


LATEX = Speller(_FORMS, str, _atom)
