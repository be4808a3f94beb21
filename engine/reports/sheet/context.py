"""What every section of a sheet needs: words, values, marks and citations."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import groupby

from ...document.boxes import Box
from ...document.formula_layout import FormulaLayout, compared, symbol_box
from ...document.model import Math, Rich, Span
from ...language import tree
from ...packs.models import Quantity
from ...packs.ruleset import Entry
from ...packs.schema import Text
from ...packs.sources import Citation
from ...trace.steps import Scope, Step
from ...trace.trace import Trace
from ...trace.wording import choice_text, typeset_amount
from .words import Words, joined


class Context:
    """Without `linked`, the steps and clauses are not on the page, so nothing refers to them."""

    def __init__(self, trace: Trace, language: str, *, linked: bool) -> None:
        self.trace, self.outcome, self.ruleset = trace, trace.outcome, trace.outcome.ruleset
        self.language, self.linked, self.words = language, linked, Words(language)
        self.layout = FormulaLayout(self.ruleset, language, self.anchor)
        self.aliases = _aliases(trace)
        self.in_line = replace(self.layout, in_line=True)
        self.source_numbers = {key: number for number, key in enumerate(trace.sources, 1)}

    def text(self, text: Text | None) -> str:
        return text(self.language) if text else ""

    def label(self, name: str) -> str:
        return self.text(self.ruleset.entries[name].quantity.label)

    def symbol(self, entry: Entry, step: int | None = None) -> Math:
        return Math(symbol_box(entry.quantity.symbol, self.anchor(step)))

    def anchor(self, step: int | None) -> str:
        return f"step-{self.aliases.get(step, step)}" if self.linked and step is not None and step > 0 else ""

    def reference(self, step: int) -> Span:
        return Span(str(step), link=self.anchor(step))

    def value(self, shown: tree.Number | tree.Word | None, about: Quantity | None = None) -> str:
        if shown is None:
            return "—"
        if isinstance(shown, tree.Word):
            return choice_text(shown.value, about, self.language)
        return typeset_amount(shown.text, shown.unit, self.language)

    def comparison(self, operators: Iterable[str], sides: Iterable[tree.Number | tree.Word]) -> Box:
        return compared(operators, [self.layout.box(side) for side in sides])

    def rows(self, count: int) -> str:
        return self.words("one-row") if count == 1 else self.words("rows", f"{count:,}")

    def outcome_of(self, step: Step) -> str:
        """A step's value, or a summary of its series."""
        series, words = step.series, self.words
        if series is None:
            return words("valueless") if step.shown is None else self.value(step.shown, step.quantity)
        parts = [
            words("rows-by-columns", f"{series.rows:,}", series.columns) if series.columns else self.rows(series.rows)
        ]
        if series.smallest == series.largest and series.largest:
            return words("comma").join([*parts, self.value(series.largest)])
        parts += [words("span", self.value(series.smallest), self.value(series.largest))] if series.largest else []
        parts += [words("last", self.value(series.last, step.quantity))] if series.last else []
        return words("comma").join(parts)

    @cached_property
    def _breached(self) -> set[int | None]:
        return {breach.step for breach in self.trace.breaches}

    def marks(self, step: Step, *, is_result: bool = False) -> Rich:
        """What is outside validity only through an earlier step gets a quieter mark, unless it is a result."""
        tags = [Span(text, "tag") for text in self._tags(step)]
        if step.outside:
            tags.append(Span(self.words("outside"), "alert" if is_result or step.number in self._breached else "tag"))
        return [(" ", tag) for tag in tags]

    def _tags(self, step: Step) -> Iterator[str]:
        if step.origin in ("default", "override"):
            yield self.words(step.origin)
        if step.entry.from_user and step.origin in ("rule", "default"):
            yield self.words("replaced" if step.entry.replaces else "user-rule", step.entry.file)
        if step.not_from_source:
            yield self.words(step.not_from_source)
        if step.origin in ("input", "override"):
            if step.name in self.outcome.unused:
                yield self.words("for-limit" if step.purpose == "limit" else "unused")
        elif step.purpose == "limit":
            yield self.words("for-limit")

    def cite(self, citations: Iterable[Citation]) -> Rich:
        """'[1] Eq. (9), Table 2 (E5)'."""
        parts = []
        for source, group in groupby(citations, key=lambda citation: citation.source_key):
            cited = list(group)
            places = self.words.join("comma", (self._link(self.text(c.clause.place), clause_anchor(c)) for c in cited))
            names = dict.fromkeys(name for citation in cited for name in citation.errata)
            errata = joined(", ", (self._link(name, erratum_anchor(source, name)) for name in names))
            parts.append(
                [f"[{self.source_numbers[source]}]\u00a0", places, self.words.rich("aside", errata) if errata else ""]
            )
        return self.words.join("semicolon", parts)

    def _link(self, text: str, anchor: str) -> Span:
        return Span(text, link=anchor if self.linked else "")


def is_variable(step: Step) -> bool:
    return step.state == "symbolic" and not step.lines


def _aliases(trace: Trace) -> dict[int, int]:
    """Each function that a kernel takes has steps for its own variables. A sheet lists each name once."""
    firsts: dict[tuple[str, Scope | None], int] = {}
    pairs = ((s.number, firsts.setdefault((s.name, s.scope), s.number)) for s in filter(is_variable, trace.steps))
    return {number: first for number, first in pairs if number != first}


def clause_anchor(citation: Citation) -> str:
    return f"clause-{citation.key}"


def erratum_anchor(source: str, name: str) -> str:
    return f"erratum-{source}:{name}"
