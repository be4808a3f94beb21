"""The sentences that say how to read a calculation. Each is printed only if the page needs it."""

from collections.abc import Iterable, Sequence

from ...document.boxes import EQUALS, Atom, Fenced, row
from ...document.formula_layout import has_symbol
from ...document.model import Math, Rich
from ...language import parse_symbol, plain_symbol, tree
from ...trace.steps import Step
from .context import SheetContext

_F, _X, _A = (Atom("letter", letter) for letter in "fxa")
_F_AT_A = row(_F, Fenced(row(_X, EQUALS, _A), "[]"))


def short_key(sheet: SheetContext, written: Sequence[Step]) -> Rich:
    words, steps = sheet.words, sheet.trace.steps
    has_errata = any(citation.errata for step in written for citation in step.citations)
    has_percentages = any(steps[read - 1].quantity.unit == "%" for step in written for read in step.reads)
    return [
        words("clause-and-errata-key" if has_errata else "clause-key"),
        words("percentage-key") if has_percentages else "",
        words("gaps") if len(written) < sum(not step.is_typed for step in steps) else "",
        rebinding_key(sheet) if any(map(_prints_a_rebinding, written)) else "",
        mark_key(sheet, written),
    ]


def rebinding_key(sheet: SheetContext) -> Rich:
    return sheet.rich("how-to-read-at", Math(_F_AT_A), Math(_F), Math(_X), Math(_A))


def mark_key(sheet: SheetContext, steps: Iterable[Step]) -> str:
    """What the raised letters mean that set a used check's symbols apart from others."""
    firsts = (parse_symbol(step.quantity.symbol)[0] for step in steps if step.entry.use and has_symbol(step.quantity))
    marks = dict.fromkeys(plain_symbol(glyph.above) for glyph in firsts if glyph.above and not glyph.text)
    return sheet.words("mark-key", list(marks)) if marks else ""


def _prints_a_rebinding(step: Step) -> bool:
    formulas = (line.formula for line in step.lines if line.formula)
    # A formula that is only a rebinding is printed as its target, unless its working is left out.
    printed = (formula for formula in formulas if step.quantity.brief or not isinstance(formula, tree.At))
    return any(_has_settings(part) for formula in printed for part in tree.walk(formula))


def _has_settings(part: tree.Expr) -> bool:
    if isinstance(part, tree.Search):
        return part.variable.name in {name.name for end in (part.low, part.high) for name in tree.names_in(end)}
    return isinstance(part, tree.At) and bool(part.bindings)
