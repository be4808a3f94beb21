"""The trace as plain data, for a caller that sets the steps in a report of its own."""

import re
from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np

from ..document.boxes import Atom, Box, row
from ..document.formula_layout import FormulaLayout, symbol_box
from ..document.html import HTML
from ..document.latex import LATEX
from ..document.model import Math
from ..document.plain_text import plain
from ..evaluation import Outcome, decode
from ..language import Expr
from ..messages import Words
from ..packs import models, source_models
from ..reports.sheet.context import SheetContext
from ..trace import steps as traced
from ..trace.json_line import json_line
from ..trace.trace import Trace, trace
from ..trace.wording import rebound_label
from ..units.conversion import scale_in

MAX_LISTED_ROWS = 1000
_BRACKETED_SCRIPT = re.compile(r"([_^])\((\w+)\)(?!\w)")


@dataclass(frozen=True)
class Notation:
    """One piece of mathematics, spelled three ways. `latex` is for math mode, and `mathml` a whole element."""

    text: str
    latex: str
    mathml: str


@dataclass(frozen=True)
class Citation:
    """A clause of a source. If `origin` is not "source", the source does not state it."""

    key: str
    source: str
    place: str
    record: str
    origin: Literal["source", "ours", "practice"]
    errata: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.source}, {self.place}"


@dataclass(frozen=True)
class Step:
    """One step of a calculation, under the number that every sheet gives it. docs/python.md describes the fields."""

    number: int
    name: str
    label: str
    symbol: Notation
    formula: Notation | None
    substituted: Notation | None
    value: float | str | bool | tuple[Any, ...] | None
    unit: str
    reads: tuple[int, ...]
    citations: tuple[Citation, ...]
    shown: str
    condition: Notation | None
    origin: Literal["input", "default", "override", "rule", "binding", "trial"]
    outside: bool
    worked_for: str | None
    row: int | None


def citation_in(citation: source_models.Citation, language: str) -> Citation:
    source, clause = citation.source, citation.clause
    errata = tuple(f"{name}: {erratum.used(language)}" for name, erratum in citation.errata.items())
    place, record = clause.place(language), source.record(language)
    return Citation(citation.key, source.short(language), place, record, clause.origin, errata)


def symbol_notation(quantity: models.Quantity) -> Notation:
    return _notation(symbol_box(quantity.symbol), symbol_box(quantity.symbol))


def _notation(box: Box, in_line: Box) -> Notation:
    text = _BRACKETED_SCRIPT.sub(r"\1\2", plain(Math(in_line)))
    mathml = f'<math xmlns="http://www.w3.org/1998/Math/MathML">{HTML.box(box)}</math>'
    return Notation(text, LATEX.box(box).strip(), mathml)


def steps_of(whole: Trace, language: str) -> tuple[Step, ...]:
    writer = _StepWriter(SheetContext(whole, language, linked=False, full=True))
    return tuple(map(writer.step, whole.steps))


def line_with_steps(outcome: Outcome, language: str) -> dict[str, Any]:
    """What `run --json --trace` prints."""
    return json_line(outcome) | {"steps": [_with_lists(asdict(step)) for step in steps_of(trace(outcome), language)]}


def _with_lists(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: _with_lists(item) for key, item in data.items()}
    return list(map(_with_lists, data)) if isinstance(data, tuple) else data


@dataclass(frozen=True)
class _StepWriter:
    sheet: SheetContext

    def step(self, step: traced.Step) -> Step:
        language = self.sheet.language
        taken = [line for line in step.lines if line.taken and line.formula and line.rows != 0]
        taken = taken or [line for line in step.lines if line.taken and line.formula]
        worked = next((line for line in taken if line.numbers), taken[0] if taken else None)
        numbers = worked and (worked.numbers or worked.test_numbers or worked.result or worked.formula)
        deciding = [line.condition for line in step.lines if line.taken]
        label = step.quantity.label(language)
        if step.scope and step.scope.method == "at":
            label = rebound_label(step.entry, step.origin == "binding", language)
        return Step(
            number=step.number,
            name=step.name,
            label=label,
            symbol=symbol_notation(step.quantity),
            formula=self._formulas(step, taken) if taken else None,
            substituted=self._numbers(step, numbers) if numbers else None,
            value=self._value(step),
            unit=step.quantity.unit,
            reads=step.reads,
            citations=tuple(citation_in(citation, language) for citation in step.citations),
            shown=self._shown(step),
            condition=self._condition(deciding[0]) if len(deciding) == 1 else None,
            origin=step.origin,
            outside=step.outside,
            worked_for=step.scope.owner.name if step.scope else None,
            row=worked.row if worked else None,
        )

    def _formulas(self, step: traced.Step, lines: list[traced.Line]) -> Notation:
        """The formula. A series, or a function for a kernel, may have several, and each then has its condition."""
        words = Words(self.sheet.language, "api")

        def laid_out(layout: FormulaLayout) -> Box:
            parts: list[Box] = []
            for line in lines:
                assert line.formula is not None
                parts += [Atom("words", "; "), layout.box(line.formula, step.quantity)]
                if len(lines) > 1 and line.condition:
                    parts += [Atom("words", words("for-rows")), layout.box(line.condition)]
                elif len(lines) > 1:
                    parts.append(Atom("words", words("for-other-rows")))
            return row(*parts[1:])

        return _notation(laid_out(self.sheet.layout), laid_out(self.sheet.in_line))

    def _numbers(self, step: traced.Step, numbers: Expr) -> Notation:
        layouts = (self.sheet.layout, self.sheet.in_line)
        is_choice = step.quantity.choices is not None
        return _notation(
            *(each.box(numbers, step.quantity) if is_choice else each.numbers(numbers) for each in layouts)
        )

    def _condition(self, condition: Expr | None) -> Notation | None:
        return _notation(self.sheet.layout.box(condition), self.sheet.in_line.box(condition)) if condition else None

    def _shown(self, step: traced.Step) -> str:
        words = self.sheet.words
        if step.state == "symbolic":
            return words("trace.symbolic")
        return self.sheet.step_value(step) + (words("aside", step.reason) if step.reason else "")

    def _value(self, step: traced.Step) -> Any:
        value, quantity = step.value, step.quantity
        if not isinstance(value, np.ndarray):
            return float(scale_in(quantity.unit).outward(value)) if isinstance(value, float) else value
        if len(value) > MAX_LISTED_ROWS:
            return None
        if quantity.is_number:
            cells = scale_in(quantity.unit).outward(value)
        else:
            cells = decode(value, self.sheet.outcome.plan.nodes[step.slot])
        listed = np.ma.masked_array(cells, ~np.isfinite(value)).tolist()
        return tuple(map(tuple, listed)) if value.ndim > 1 else tuple(listed)
