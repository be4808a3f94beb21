"""The summary's numbered warnings: those that hold now, drawn from all that could, and the designer's comments."""

from collections.abc import Iterator
from typing import NamedTuple

from ..language import tree
from ..plan.nodes import ResolvedLimit
from .cells import NO, Cell, Column, Run, Truth, any_of, equals, first_of, literal, safely
from .limits_page import cited
from .page_setup import Furniture
from .styles import CAUTION
from .typeset import plain
from .worksheets import Item, Page, text_width

SPARE_ROWS = 2  # for warnings that a changed input raises


class _Warning(NamedTuple):
    name: str  # what a comment calls it
    state: Cell
    holds: Truth
    text: str
    value: Cell | None = None
    unit: str = ""


def _candidates(furniture: Furniture) -> Iterator[_Warning]:
    judgement, words, model = furniture.judgement, furniture.words, furniture.model
    for bound, check in judgement.limits.items():
        if not bound.possible:
            continue
        label, condition = words(bound.subject.entry.quantity.label), plain(model.typeset(bound.comparison))
        text = words(f"breach-{bound.limit.basis}", label, condition)
        if source := cited(model, bound.limit.cite):
            text += f" [{source}]"
        if bound.limit.note:
            text += f" {words(bound.limit.note)}"
        value = check.sides[_bounded_side(bound)]
        holds = equals(check.state, words("outside"))
        yield _Warning(bound.subject.name, check.state, holds, text, value, words.unit(check.unit) if value else "")
    for notice, state in judgement.remarks.items():
        if notice.remark.kind != "note":
            text = words(f"remark-{notice.remark.kind}") + words("colon") + words(notice.remark.text)
            yield _Warning(notice.name, state, equals(state, words("applies")), text)


def _bounded_side(bound: ResolvedLimit) -> int:
    sides = bound.comparison.sides
    reads = [bound.subject.slot in (name.slot for name in tree.names_in(side)) for side in sides]
    return 1 if len(sides) == 3 else reads.index(True) if any(reads) else 0


def write_warnings(furniture: Furniture, page: Page) -> None:
    words, lists, warnings = furniture.words, furniture.model.lists, list(_candidates(furniture))
    page.section(words("warnings"))
    numbers, texts, values, units = (
        lists.add(Column((Run(words(key)),), style="text")) for key in ("number", "warnings", "value", "unit")
    )
    count = 0
    for row, warning in enumerate(warnings):
        count += warning.holds.value
        before = f"{numbers.near(-1)}+" if row else ""
        numbers.formulas.append(f"{before}IFERROR(IF({warning.holds.formula},1,0),0)")
        numbers.values.append(count)
        values.formulas.append(str(warning.value or '""'))
        values.values.append(warning.value.value if warning.value else "")
    texts.values, units.values = [warning.text for warning in warnings], [warning.unit for warning in warnings]
    total, first = numbers.at(len(warnings) - 1), page.next
    longest, slots = max(texts.values, key=text_width, default=""), min(len(warnings), count + SPARE_ROWS)
    for slot in range(1, slots + 1):
        is_filled, row = Truth(f"{total}>={slot}", count >= slot), [*numbers.values, slot].index(slot)

        def drawn(column: Column, end: str = "", slot: int = slot, row: int = row, shown: Truth = is_filled) -> Cell:
            formula = f"INDEX({column.whole},MATCH({slot},{numbers.whole},0)){end}"
            return first_of([(shown, Cell(formula, [*column.values, ""][row]))], "")

        text = drawn(texts) if slot > 1 else first_of([(is_filled, drawn(texts))], words("no-warnings"))
        page.row(
            Item(first_of([(is_filled, slot)], ""), "warning-index"),
            Item(text, "warning", 5, longest),
            Item(drawn(values), "warning-number"),
            Item(drawn(units, '&""'), "warning-unit"),
        )
    page.digits(range(first, page.next), 6)
    if not warnings:
        page.paragraph(words("no-warnings"))
    unchecked = (equals(check.state, words("unchecked")) for check in furniture.judgement.limits.values())
    overflows = Truth(f"{total}>{slots}", False) if slots < len(warnings) else NO
    pointers = [(overflows, words("more-warnings")), (any_of(map(safely, unchecked)), words("some-unchecked"))]
    page.row(Item(first_of(pointers, ""), "note", len(page.widths)))
    page.highlight(page.next - 1, 0, f"@={literal(words('more-warnings'))}", CAUTION)
    _comments(furniture, page, warnings, numbers)


def _comments(furniture: Furniture, page: Page, warnings: list[_Warning], numbers: Column) -> None:
    words, comments = furniture.words, furniture.model.outcome.case.comments
    if comments:
        page.section(words("comments"))
    for name, comment in comments.items():
        matches = [
            (
                safely(warning.holds),
                Cell(
                    f"{literal(words('on-warning'))}&{numbers.at(row)}", words("on-warning") + str(numbers.values[row])
                ),
            )
            for row, warning in enumerate(warnings)
            if warning.name == name
        ]
        notes = (state for notice, state in furniture.judgement.remarks.items() if notice.name == name)
        matches += [(safely(equals(state, words("applies"))), Cell(None, words("remark-note"))) for state in notes]
        lead = Item(first_of(matches, words("no-such-warning")), "small", 1, words("no-such-warning"))
        entry = furniture.model.outcome.ruleset.entries.get(name)
        subject = words(entry.quantity.label) if entry else name
        page.paragraph(f"{subject}{words('colon')}{comment}", "text", [lead])
    if comments:
        page.paragraph(words("comments-note"), "note")
