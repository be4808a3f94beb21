"""What every section of a sheet needs: words, values, anchors, marks and citations."""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import groupby

from ...document.formula_layout import has_symbol, symbol_box
from ...document.model import Math, Rich, Span, joined
from ...document.trace_context import TraceContext
from ...messages import Message
from ...packs.ruleset import Entry
from ...packs.schema import Text
from ...packs.source_models import Citation
from ...trace.folding import Folding
from ...trace.steps import Step
from ...trace.trace import Trace
from ...trace.wording import rebound_label, with_labels

_BARE_NUMBERS = re.compile(r"(?:[\d.()-]| and )+")


class SheetContext(TraceContext):
    """A trace in one language.

    `full` shows every step; otherwise renamings and repetitions are folded away.
    Without `linked`, the steps and clauses are not on the page, so nothing links to them. Every anchor starts with
    `prefix`, which keeps apart the sheets of one document.
    """

    def __init__(
        self, trace: Trace, language: str, *, linked: bool = True, prefix: str = "", full: bool = False
    ) -> None:
        super().__init__(trace, language)
        self.linked, self.prefix, self.full = linked, prefix, full
        self.source_numbers = {key: number for number, key in enumerate(trace.sources, 1)}

    @cached_property
    def folding(self) -> Folding:
        return Folding(self.trace)

    def place(self, step: int) -> int:
        """The step on the page that stands for this one."""
        return self.trace.repeats.get(step, step) if self.full else self.folding.place(step)

    def prose(self, text: Text | Message | None) -> str:
        """A remark or a note, with labels where it names quantities by their keys."""
        return with_labels(self.ruleset, self.words(text), self.language)

    def symbol(self, entry: Entry, step: int | None = None) -> Rich:
        """A quantity's symbol, or nothing for a choice that goes by its label."""
        return Math(symbol_box(entry.quantity.symbol, self.step_anchor(step))) if has_symbol(entry.quantity) else ""

    def anchor(self, kind: str, name: object) -> str:
        return f"{self.prefix}{kind}-{name}" if self.linked else ""

    def exhibit_number(self, number: int) -> str:
        """The number of a figure or table, as printed."""
        return str(number)

    def step_anchor(self, step: int | None) -> str:
        return self.anchor("step", self.place(step)) if self.linked and step and step > 0 else ""

    def clause_anchor(self, citation: Citation) -> str:
        """The short sheet lists only the clauses that are not from a source, in one place for each origin."""
        if self.full:
            return self.anchor("clause", citation.key)
        origin = citation.clause.origin
        return "" if origin == "source" else self.anchor(origin, citation.source_key)

    def reference(self, step: int) -> Span:
        return Span(str(step), link=self.step_anchor(step))

    def title(self, step: Step, *, is_result: bool = False) -> Rich:
        """A step's label and tags. "Outside validity" is an alert only on a result, or where a limit is broken."""
        tags = [Span(text, "tag") for text in self._tags(step)]
        if step.outside:
            is_alert = is_result or any(breach.step == step.number for breach in self.trace.breaches)
            tags.append(Span(self.words("trace.outside"), "alert" if is_alert else "tag"))
        return joined(" ", [self._step_label(step), *tags])

    def _step_label(self, step: Step) -> str:
        is_binding = step.origin == "binding"
        namesakes = [other for other in self.trace.steps if other.name == step.name and other is not step]
        if step.scope and step.scope.method == "at":
            is_rebound = is_binding or any(other.scope is None for other in namesakes)
        else:
            is_rebound = step.number in self.trace.reworked and bool(is_binding or namesakes)
        if is_rebound:
            return rebound_label(step.entry, is_binding, self.language)
        return self.label(step.name)

    def _tags(self, step: Step) -> Iterator[str]:
        if step.origin in ("default", "override"):
            yield self.words(f"trace.{step.origin}")
        if step.entry.from_user and step.origin in ("rule", "default"):
            yield self.words("trace.replaced" if step.entry.replaces else "trace.user-rule", step.entry.file)
        if step.not_from_source:
            yield self.words(f"trace.{step.not_from_source}")
        is_given = step.origin in ("input", "override")
        if step.name in self.outcome.unused if is_given else step.purpose == "limit":
            yield self.words("for-limit" if step.purpose == "limit" else "unused")

    def cite(self, citations: Iterable[Citation]) -> Rich:
        """Citations in brief, with links to their clauses and errata: '[1] Eq. (9), Table 2 (E5)'."""
        parts = []
        for source, group in groupby(citations, key=lambda citation: citation.source_key):
            cited = list(group)
            places = (Span(place, link=self.clause_anchor(each)) for each, place in self.places(cited))
            names = sorted({name for citation in cited for name in citation.errata}, key=lambda name: (len(name), name))
            errata = joined(", ", (Span(name, link=self.anchor("erratum", f"{source}:{name}")) for name in names))
            aside = self.rich("aside", errata) if errata else ""
            parts.append([f"[{self.source_numbers[source]}]\u00a0", self.joined("comma", places), aside])
        return self.joined("semicolon", parts)

    def places(self, citations: Iterable[Citation]) -> Iterator[tuple[Citation, str]]:
        """The clauses of one source with their places. The short sheet names no section or equation twice."""
        comma, named = self.words("comma"), set[str]()
        for citation in citations:
            parts = self.words(citation.clause.place).split(comma)
            if new := [part for part in parts if self.full or part not in named]:
                yield citation, comma.join(new)
            # A bare number belongs to the word before it, as in "Sections 2.1, 2.2 and 2.3".
            named.update(part for part in parts if not _BARE_NUMBERS.fullmatch(part))
