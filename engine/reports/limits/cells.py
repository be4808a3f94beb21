"""The cells that every table of limits has: the range, the margin with its bar, and the finding."""

from collections.abc import Iterator

from ...document.formula_layout import FormulaLayout, compared
from ...document.model import Gauge, Math, Rich, Span
from ...language import tree
from ...messages import Words
from ...trace.margins import printed_margin, printed_standing
from ...trace.steps import LimitCheck
from ...trace.wording import choice_text, typeset_amount


def typeset_range(layout: FormulaLayout, limit: LimitCheck, share: float) -> Iterator[Rich]:
    """The limit as written; then, if a bound is computed, the same with the bounds' values."""
    sides = limit.formula.sides
    yield Math(layout.box(limit.formula), share)
    computed = {
        at: shown
        for at, shown in enumerate(limit.sides)
        if at != limit.position and shown and not isinstance(sides[at], tree.Number | tree.Word | tree.Unary)
    }
    if computed:
        boxes = [layout.box(computed.get(at, side)) for at, side in enumerate(sides)]
        yield ["(", Math(compared(limit.formula.operators, boxes), share), ")"]


def value_text(limit: LimitCheck, language: str) -> str:
    shown = limit.sides[limit.position]
    if isinstance(shown, tree.Word):
        return choice_text(shown.value, limit.subject.quantity, language)
    return "—" if shown is None else typeset_amount(shown.text, shown.unit, language)


def gauge(limit: LimitCheck) -> Gauge | None:
    """The bar of a limit that has a margin."""
    if printed_margin(limit) is None:
        return None
    return Gauge(*printed_standing(limit).places(limit.state), is_outside=limit.state == "outside")


def margin_cell(limit: LimitCheck, language: str) -> Rich:
    """The margin, then the bar, for a column that is aligned to the right."""
    margin, bar = printed_margin(limit), gauge(limit)
    return [typeset_amount(margin.text, margin.unit, language), "\u00a0\u00a0", bar] if margin and bar else "—"


def finding_cell(state: str, language: str) -> Span:
    words = Words(language, "sheet")
    if state == "within":
        return Span(words("within"))
    return Span(words("beyond"), "alert") if state == "outside" else Span(words("unchecked"), "tag")
