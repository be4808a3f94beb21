"""The boxes of a typeset formula as one line of a cell's text, with subscripts and superscripts."""

from collections.abc import Iterable, Iterator

from ..document.boxes import Accent, Atom, Box, Equation, Fenced, Root, Row, Scripts, Under
from ..document.formula_layout import has_symbol, symbol_box
from ..document.model import Math, Rich, Small, Span
from ..language import PREDICATES
from ..messages import Words
from ..packs.ruleset import Entry
from .cells import Runs, TextRun

_SPACING = {"operator": " {} ", "relation": " {} ", "comma": "{} "}


def symbol(entry: Entry) -> Runs:
    """A quantity's symbol, or nothing for a choice that goes by its label."""
    return as_runs(symbol_box(entry.quantity.symbol), Words("en")) if has_symbol(entry.quantity) else ()


def as_runs(box: Box, words: Words) -> Runs:
    """A box as text. It must have been laid out in line, so that it has no fraction bar."""
    return joined(*_pieces(box, words))


def rich_runs(text: Rich, words: Words) -> Runs:
    """A document's text, with its formulas in line and without its styles and links."""
    match text:
        case str():
            return joined(text)
        case Math(box) if not isinstance(box, Equation):
            return as_runs(box, words)
        case Span() | Small():
            return rich_runs(text.text, words)
        case [*parts]:
            return joined(*(run for part in parts for run in rich_runs(part, words)))
    raise TypeError(text)


def joined(*parts: TextRun | str) -> Runs:
    """`parts`, with neighbours of the same script merged and empty ones dropped."""
    runs: list[TextRun] = []
    for run in (TextRun(part) if isinstance(part, str) else part for part in parts):
        if runs and runs[-1].script == run.script:
            runs[-1] = TextRun(runs[-1].text + run.text, run.script)
        elif run.text:
            runs.append(run)
    return tuple(runs)


def plain(runs: Runs) -> str:
    """The text without formatting. An exponent of several terms gains brackets."""
    raised = (f"^{text}" if text.lstrip("−").replace(".", "").isalnum() else f"^({text})" for text, _ in runs)
    return "".join(power if run.script == "above" else run.text for run, power in zip(runs, raised, strict=True))


def _pieces(box: Box, words: Words) -> Iterable[TextRun | str]:
    match box:
        case Atom("unit"):
            return [box.text.replace(" ", "\N{NO-BREAK SPACE}")]
        case Atom():
            return [_SPACING.get(box.role, "{}").format(box.text)]
        case Row((Atom("name", question), Fenced() as names)) if question in PREDICATES:
            return words(f"asks-{question}"), *_pieces(names, words)
        case Row():
            return [piece for item in box.items for piece in _pieces(item, words)]
        case Accent():
            return *_pieces(box.base, words), box.mark
        case Fenced():
            return box.fences[0], *_pieces(box.inner, words), box.fences[1]
        case Root():
            return "√", *_pieces(Fenced(box.inner), words)
        case Under():
            return _pieces(Row((box.base, Fenced(box.below, "{}"))), words)
        case Scripts():
            return _scripted(box, words)
    raise TypeError(box)


def _scripted(box: Scripts, words: Words) -> Iterator[TextRun | str]:
    below, above = (as_runs(script, words) if script else () for script in (box.below, box.above))
    yield from _pieces(box.base, words)
    yield TextRun(plain(below), "below")
    if any(run.script for run in above):  # a cell has only one level of scripts
        yield from joined("^(", *above, ")")
    else:
        yield TextRun(plain(above), "above" if plain(above).strip("′") else "")
