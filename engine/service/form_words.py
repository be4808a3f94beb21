"""Faults, limits and results in the words of the form: labels and symbols, where a file has names."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..evaluation import Case
from ..language import in_line, tree
from ..messages import Fault, Message, Words, entries_of
from ..packs.ruleset import Ruleset
from ..plan.nodes import ResolvedLimit
from ..reports.limits.cells import gauge
from ..trace.margins import printed_margin
from ..trace.steps import LimitCheck, Step
from ..trace.wording import label_of, limit_range, symbol_text, with_unit

_SIGNS = {"<=": "≤", ">=": "≥", "!=": "≠", "==": "=", "**": "^", "*": "×"}
_FORMULA_TOKEN = re.compile(r"'[^']*'|\b[a-z][a-z0-9_]*\b|[<>!=]=|\*\*?")

JsonObject = dict[str, object]


@dataclass(frozen=True)
class FormWords(Words):
    """Fills the blanks that name quantities with their labels, and the blank `formula` with symbols."""

    ruleset: Ruleset = field(kw_only=True)

    def get_value(self, key: int | str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> object:
        value = super().get_value(key, args, kwargs)
        if key in ("name", "names", "other", "quantity", "need"):
            return [*map(self.label, value)] if isinstance(value, list | tuple) else self.label(value)
        return self.in_symbols(value) if key == "formula" else value

    def template(self, key: str) -> str:
        """The page's own wording of a message, where the usual one advises a setting that only a file has."""
        own = f"instead-of-{key.replace('.', '-')}"
        return super().template(f"page.{own}" if own in entries_of("page") else key)

    def show(self, value: object) -> str:
        if isinstance(value, Message) and value.key.startswith("evaluation.need-"):  # alternatives among inputs
            return self(value.key, *map(self.label, value.parts))
        return super().show(value)

    def label(self, name: object) -> str:
        return label_of(self.ruleset, self.show(name), self.language)

    def in_symbols(self, formula: str | tree.Expr) -> str:
        """A formula with symbols for its names, and mathematical signs."""

        def symbol(token: re.Match[str]) -> str:
            entry = self.ruleset.entries.get(token[0])
            return symbol_text(entry.quantity) if entry else _SIGNS.get(token[0], token[0])

        return _FORMULA_TOKEN.sub(symbol, formula if isinstance(formula, str) else in_line(formula))

    def fault(self, fault: Fault, *, beside_its_field: bool = False) -> str:
        place = fault.place[1:] if beside_its_field else fault.place
        return Fault(fault.message, tuple(map(self.label, place))).worded(self)

    def sheet_fault(self, found: Fault, case: Case) -> str:
        """Why a sheet cannot be made. A character that the PDF lacks is traced to the fields that hold it."""
        if found.message.key != "document.no-glyph":
            return self.fault(found)
        text = str(found.message.values["text"])
        fields = [self(key) for key, typed in case.project.items() if text in typed]
        fields += [self("comment-on", name=name) for name, typed in case.comments.items() if text in typed]
        return self("no-glyph", fields=fields or self("sheet"), text=text)

    def result(self, step: Step, converted: tree.Number | None) -> str:
        if step.series:
            rows = self("rows", count=step.series.rows)
            ends = (with_unit(end, self.language) for end in (step.series.smallest, step.series.largest))
            return self("series", rows, self("span", *ends)) if step.series.largest else rows
        if step.state == "null":
            return self("trace.none") + (self("aside", step.reason) if step.reason else "")
        return with_unit(converted or step.shown, self.language, step.quantity)

    def validity(self, limit: ResolvedLimit) -> str:
        """A limit before any value is known: in words if constants bound its quantity, else as a formula."""
        sides = limit.comparison.sides
        own = tree.Name(limit.subject.name, limit.subject.slot)
        if own not in sides or sum(bool(tree.names_in(side)) for side in sides) > 1:
            return self(limit.source.basis, self.in_symbols(limit.comparison))
        shown = tuple(side if isinstance(side, tree.Number | tree.Word) else None for side in sides)
        entry, position = limit.subject.entry, sides.index(own)
        return self._range(
            LimitCheck(limit.source, entry, "unchecked", limit.comparison, shown, position, None, None, ())
        )

    def _range(self, check: LimitCheck) -> str:
        return self(check.limit.basis, limit_range(check, self.in_symbols, check.subject.quantity))

    def margin_row(self, check: LimitCheck) -> JsonObject:
        """A limit that was checked, as a row of the table of margins."""
        side, margin, bar = check.formula.sides[check.position], printed_margin(check), gauge(check)
        label = self.label(side.name if isinstance(side, tree.Name) else check.subject.name)
        return {
            "label": label if isinstance(side, tree.Name) else label + self("aside", self.in_symbols(side)),
            "range": self._range(check),
            "value": with_unit(check.sides[check.position], self.language, check.subject.quantity),
            "margin": margin and with_unit(margin, self.language),
            "bar": bar and {"start": bar.start, "end": bar.end, "place": bar.place},
            "outside": check.state == "outside",
        }

    def breach(self, check: LimitCheck, *, beside_its_field: bool = False) -> str:
        """A value outside a validity range. Beside its own field, it does not repeat the label and the value."""
        assert isinstance(check.formula, tree.Compare)
        side = check.formula.sides[check.position]
        is_short = beside_its_field and isinstance(side, tree.Name) and side.name == check.subject.name
        return self(
            "own-breach" if is_short else "breach",
            bounded=self.label(side.name) if isinstance(side, tree.Name) else self.in_symbols(side),
            value=with_unit(check.sides[check.position], self.language, check.subject.quantity),
            row=self("trace.in-row", check.row) if check.row else "",
            range=self._range(check),
        )
