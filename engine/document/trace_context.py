"""A trace in one language: the words, labels and values that sheets and workbooks share."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from ..language import tree
from ..messages import Words
from ..packs.models import Quantity
from ..trace.steps import Step
from ..trace.trace import Trace
from ..trace.wording import choice_text, label_of, typeset_amount
from .formula_layout import FormulaLayout
from .model import Rich, joined, rich


class TraceContext:
    """Words a trace's values and conditions. `in_line` lays formulas out within a sentence."""

    def __init__(self, trace: Trace, language: str) -> None:
        self.trace, self.outcome, self.ruleset = trace, trace.outcome, trace.outcome.ruleset
        self.language, self.words = language, Words(language, "sheet")
        self.rich = partial(rich, self.words)
        self.label = partial(label_of, self.ruleset, language=language)
        self.layout = FormulaLayout(self.ruleset, language, self.step_anchor)
        self.in_line = replace(self.layout, in_line=True)

    def step_anchor(self, step: int | None) -> str:
        """Where a link to a step leads: nowhere, unless the document has anchors."""
        return ""

    def joined(self, separator: str, parts: Iterable[Rich]) -> list[Rich]:
        """The parts that are not empty, with the catalogue's entry `separator` between them."""
        return joined(self.words(separator), parts)

    def value(self, shown: tree.Number | tree.Word | None, about: Quantity | None = None) -> str:
        if shown is None:
            return "—"
        if isinstance(shown, tree.Word):
            return choice_text(shown.value, about, self.language)
        return typeset_amount(shown.text, shown.unit, self.language)

    def step_value(self, step: Step) -> str:
        """A step's value, or a summary of its series."""
        series, words = step.series, self.words
        if series is None:
            return words("valueless") if step.shown is None else self.value(step.shown, step.quantity)
        parts = [words("rows-by-columns" if series.columns else "rows", series.rows, series.columns)]
        if series.smallest == series.largest and series.largest:
            return words([*parts, self.value(series.largest)])
        parts += [words("span", self.value(series.smallest), self.value(series.largest))] if series.largest else []
        parts += [words("last", self.value(series.last, step.quantity))] if series.last else []
        return words(parts)
