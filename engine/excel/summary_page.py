"""The sheets that give the verdict: the summary, and the list of criteria, limits and remarks."""

import io
from collections import Counter
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from rich.cells import cell_len

from ..document.formula_layout import RELATIONS
from ..document.logo import logo_of
from ..language import tree
from ..packs.models import Remark
from ..plan.nodes import Node, ResolvedCriterion, ResolvedLimit, name_of, settled
from ..trace.substitution import OPPOSITES, bounded_side, in_one_unit
from ..trace.wording import comment_subject, unit_text
from ..units.conversion import scale_in, scale_of
from .cells import NO, Cell, Column, Truth, any_of, between, copy_of, equals, first_of, literal, negated, safely
from .formulas import converted
from .judgements import JudgementCells
from .page_setup import CaseBook
from .quantity_pages import INPUT_LABEL_OFFSET, longest_choice, step_marks
from .typeset import joined, plain, symbol
from .verdict import is_idle
from .worksheets import Page, Styled

LIMIT_LABEL_OFFSET = _STATE = 8  # how many columns a limit's label stands before its state
_SIDES_SHOWN = 3
WIDTHS = (11, 38, 12, 3, 12, 9, 10, 11)
ONE_PAGE = 1100  # points of rows that still read well when shrunk to one page
SPARE_ROWS = 2  # for warnings that a changed input raises


def write_limits(book: CaseBook) -> None:
    words, model, verdict = book.words, book.model, book.verdict
    page = book.working_page("limits")
    first, heads = page.next, book.heads("quantity", "condition", ("sides", 5), "unit", "state", "clause")
    if verdict.criteria:
        page.section(words("criteria"), *heads)
    for criterion, cells in verdict.criteria.items():
        _comparison(book, page, words(criterion.source.label), criterion, cells, model.cited(criterion.source.cite))
    _limits_and_remarks(book, page, heads, idle=False)
    groups = (*verdict.limits.items(), *verdict.remarks.items(), *verdict.physical.items())
    if idle := [cells.state for node, cells in groups if is_idle(node, cells, words)]:
        counts = Counter(cell.value for cell in idle).items()
        moved = (Truth(f"COUNTIF({between(idle)},{literal(state)})<>{count}", False) for state, count in counts)
        book.end_print(page, any_of(moved))
        _limits_and_remarks(book, page, heads, idle=True)
    rows = range(first, page.next)
    book.colour_states(page, rows, _STATE)
    page.highlight(rows, range(2), f"$I#={literal(words('not-applicable'))}", "idle")
    page.digits(rows, range(2, 7))


def _limits_and_remarks(book: CaseBook, page: Page, heads: list[Styled], *, idle: bool) -> None:
    """Write those that are idle in the recorded case, or those that are not."""
    words, verdict = book.words, book.verdict
    for title, group in (("validity", verdict.limits), ("remarks", verdict.remarks), ("physical", verdict.physical)):
        members = [(node, cells) for node, cells in group.items() if is_idle(node, cells, words) == idle]
        if members:
            page.section(words(title), *(() if title == "remarks" else heads))
        for node, cells in members:
            if isinstance(node, ResolvedLimit):
                _limit(book, page, node, cells)
            else:
                text, source = _remark_text(book, node.source), book.model.cited(node.source.cite)
                page.row(Styled(text, "text", _STATE), cells.state, source)


def _remark_text(book: CaseBook, remark: Remark) -> str:
    kind = book.words("remark" if remark.kind == "note" else remark.kind)
    return book.words("pair", kind, book.model.prose(remark.text))


def _limit(book: CaseBook, page: Page, limit: ResolvedLimit, cells: JudgementCells) -> None:
    words, source = book.words, limit.source
    basis = "" if source.physical else words(f"basis-{source.basis}")
    lines = (basis, book.model.cited(source.cite), book.model.prose(source.note))
    _comparison(book, page, words(limit.subject.entry.quantity.label), limit, cells, "\n".join(filter(None, lines)))


def _comparison(
    book: CaseBook, page: Page, label: str, of: ResolvedCriterion | ResolvedLimit, cells: JudgementCells, source: str
) -> None:
    words, model, comparison = book.words, book.model, of.comparison
    position = bounded_side(comparison, of.subject.slot) if isinstance(of, ResolvedLimit) else 0
    condition = model.typeset(in_one_unit(comparison, model.nodes, position))
    if of.when and not settled(of.when):
        condition = joined(*condition, "\n", *book.condition(of.when))
    sides = [side or Styled(words("every-row"), "index") for side in _shown_sides(book, comparison, cells)]
    signs = [RELATIONS[operator] for operator in comparison.operators]
    shown = [item for pair in zip_longest(sides, signs) for item in pair if item][: 2 * _SIDES_SHOWN - 1]
    for side, cell in list(zip(comparison.sides, cells.sides, strict=True))[_SIDES_SHOWN:]:
        if cell:
            model.work(model.typeset(side), cell, cells.unit)
    blanks = [None] * (2 * _SIDES_SHOWN - 1 - len(shown))
    page.row(label, condition, *blanks, *shown, book.unit(cells.unit), cells.state, source)


def _shown_sides(book: CaseBook, comparison: tree.Compare, cells: JudgementCells) -> Iterator[Cell | None]:
    """The sides of a comparison. A choice is shown by its label, and its key goes to the working sheet."""
    model = book.model
    names = (side for side in comparison.sides if isinstance(side, tree.Name))
    about = next((model.nodes[name.slot].entry.quantity for name in names), None)
    for side, cell in list(zip(comparison.sides, cells.sides, strict=True))[:_SIDES_SHOWN]:
        if cell and about and (label := model.worded(cell, about)):
            model.key_labels[model.work(model.typeset(side, about), cell)] = label
            yield label
        else:
            yield cell


def _letterhead(book: CaseBook, page: Page) -> None:
    case = book.model.outcome.case
    if logo := logo_of(case.project, case.folder):
        row = page.row(height=logo.height * 72 / 25.4 + 4)
        page.sheet.insert_image(row, 0, "logo.png", {"image_data": io.BytesIO(logo.png), "description": ""})
    if company := case.project.get("company"):
        page.paragraph(company)


def write_summary(book: CaseBook) -> None:
    words, verdict, outcome = book.words, book.verdict, book.model.outcome
    page, info = book.page(words("sheet-summary"), WIDTHS), outcome.ruleset.info
    _letterhead(book, page)
    page.paragraph(words(info.title), "title")
    if heading := outcome.case.project.get("title"):
        page.paragraph(heading)
    page.row()
    row = page.row(Styled(verdict.verdict, "verdict", 4), Styled(verdict.ratio, "verdict-ratio", 4), height=40)
    book.colour_verdict(page, row, 0)
    page.row(Styled(_reason(book), "alert", len(WIDTHS)), height=31)
    if info.basis:
        page.paragraph(words(info.basis), "note")
    _criteria(book, page)
    _results(book, page)
    _warnings(book, page)
    record_row = page.next
    _record(book, page)
    if page.height < ONE_PAGE:
        page.sheet.fit_to_pages(1, 1)
    else:
        page.sheet.set_h_pagebreaks([record_row])


def _reason(book: CaseBook) -> Cell:
    verdict, words = book.verdict, book.words

    def naming(key: str, states: list[Cell], state: str, offset: int) -> Cell | str:
        """The label that stands `offset` columns before the first cell in this state."""
        if not states:
            return ""
        row = f'MATCH("{words(state)}",{between(states)},0)'
        return Cell(f'"{words(key)}"&INDEX({between(states, -offset)},{row})', "")

    inputs = [found.state for found in book.model.inputs.values()]
    physical = verdict.states(verdict.physical)
    reasons = [
        (verdict.is_mistyped, naming("reason-mistyped", inputs, "bad-input", INPUT_LABEL_OFFSET)),
        (verdict.is_impossible, naming("reason-impossible", physical, "broken", LIMIT_LABEL_OFFSET)),
        (verdict.is_invalid, words("reason-invalid")),
        (verdict.is_replanned, words("reason-replanned")),
        (verdict.is_withdrawn, words("reason-withdrawn")),
        (verdict.is_lacking, words("reason-lacking")),
        (verdict.is_changed, words("reason-changed")),
    ]
    needs = "; ".join(dict.fromkeys(need.name for need in book.model.outcome.verdict_needs))
    undecided = words("reason-undecided") + (f" ({needs[:120]})" if needs else "")
    return first_of([*reasons, (verdict.some_criterion["undecided"], undecided)], "")


def _unless(truth: Truth, shown: Cell, instead: str = "–") -> Cell:
    return first_of([(truth, instead)], shown)


def _criteria(book: CaseBook, page: Page) -> None:
    verdict, words = book.verdict, book.words
    if not verdict.criteria:
        return
    page.section(words("criteria"), *book.heads(("criterion", 2), ("sides", 3), "unit", "ratio", "state"))
    first, is_bad = page.next, any_of((verdict.is_bad, verdict.is_replanned))
    for criterion, cells in verdict.criteria.items():
        left, right = (_unless(is_bad, copy_of(side)) for side in cells.sides if side)
        holds, fails = (equals(cells.state, words(state)) for state in ("holds", "fails"))
        marks = [(verdict.is_void, "–"), (fails, words("ng"))]
        passed = first_of([(verdict.is_outside, words("ok-outside"))], words("ok"))
        label = joined(words(criterion.source.label), "\n", *book.model.typeset(criterion.comparison))
        operator = criterion.comparison.operators[0]
        page.row(
            Styled(label, "text", 2),
            Styled(left, "number"),
            Styled(first_of([(safely(fails), RELATIONS[OPPOSITES[operator]])], RELATIONS[operator]), "centre"),
            Styled(right, "second-side"),
            book.unit(cells.unit),
            Styled(_unless(verdict.is_void, copy_of(verdict.ratios[criterion])), "ratio"),
            Styled(first_of([*marks, (holds, passed)], copy_of(cells.state)), "state"),
        )
    rows = range(first, page.next)
    page.digits(rows, range(2, 5))
    book.colour_states(page, rows, 7)


def _results(book: CaseBook, page: Page) -> None:
    verdict, words, model = book.verdict, book.words, book.model
    page.section(words("results"), *book.heads("symbol", "quantity", "value", ("", 2), ("marks", 3)))
    # An optional result of another method would only say that it lacks inputs. It is among the steps.
    optional = (node for node in verdict.optional if node.name in model.outcome.wanted)
    for node in (*verdict.required, *optional):
        unit = model.outcome.wanted.get(node.name, node.entry.quantity.unit)
        value = _unless(any_of((verdict.is_bad, verdict.is_replanned)), _value(book, node, unit))
        if node.type.axis:
            step = model.steps.get(node.slot)
            unit = f"→ {step.sheet}" if step and step.sheet else ""
        is_outside = equals(verdict.usage.outside[node.slot], 1)
        marks = _marks_behind(book, node)
        flagged = "; ".join(filter(None, (words("mark-outside"), marks)))
        shown = [
            Styled(value, "rows" if node.type.axis else "result"),
            Styled(unit, "unit", 2) if node.type.axis else book.unit(unit, "unit", 2),
        ]
        if node.entry.quantity.choices and not node.type.axis:
            shown = [Styled(value, "choice", 3, longest_choice(model, node))]
        remarks = Styled(first_of([(is_outside, flagged)], marks), "small", 3, "" if is_outside == NO else flagged)
        row = page.row(symbol(node.entry), words(node.entry.quantity.label), *shown, remarks)
        if not node.type.axis:
            page.digits(row, 2)
        page.highlight(row, 5, 'LEFT(@)="▲"', "caution")
        page.highlight(row, 2, 'LEFT(@)="("', "idle")
        _notes_beside(book, page, node, row)


def _notes_beside(book: CaseBook, page: Page, node: Node, result_row: int) -> None:
    """Add a row under a result for those of its own notes that apply. While any does, both rows are highlighted."""
    notes = [
        (book.model.shows(cells.state, "applies"), f"※ {book.model.prose(remark.source.text)} ")
        for remark, cells in book.verdict.remarks.items()
        if node.name in remark.source.beside
    ]
    if not notes:
        return
    parts = [first_of([note], "") for note in notes]
    now = "".join(str(part.value) for part in parts)
    room = max(now, *(text for _, text in notes), key=cell_len)
    together = Cell("&".join(part.formula or literal(part.value) for part in parts), now)
    row = page.row(None, Styled(together, "result-note", len(WIDTHS) - 1, room))
    page.highlight(range(result_row, row + 1), 1, f'$B${row + 1}<>""', "caution")


def _value(book: CaseBook, node: Node, unit: str) -> Cell:
    model, own = book.model, node.entry.quantity.unit
    if node.type.axis and not node.possible:
        return Cell(None, model.engine.count(name_of(node)))
    source = model.inputs[node.slot].value if node.slot in model.inputs else model.steps[node.slot].cell
    if source is None:
        return Cell(None, len(model.outcome.frame[node.slot]))
    if not node.type.axis and (label := model.worded(source, node.entry.quantity)):
        return label
    if node.type.axis or node.type.sort != "number" or (scale := scale_of(unit, own)) == scale_in(own):
        return copy_of(source)
    formula = f"IF(ISNUMBER({source}),{converted(str(source), scale_in(own), scale)},{source})"
    return Cell(formula, model.engine.single(name_of(node), scale))


def _marks_behind(book: CaseBook, node: Node) -> str:
    """The step's own marks, and whether it may rest on a fixed value."""
    model, marks = book.model, step_marks(book.model, node)
    if not model.is_fixed(node) and any(model.is_fixed(model.nodes[slot]) for slot in model.reach(name_of(node))):
        marks.append(book.words("mark-after-fixed"))
    return "; ".join(marks)


class _Warning(NamedTuple):
    name: str  # what a comment calls it
    holds: Truth
    text: str
    value: Cell | None = None
    unit: str = ""


def _possible_warnings(book: CaseBook) -> Iterator[_Warning]:
    """In a sheet's order, so that they have its numbers; what is not checked comes last."""
    verdict, words, model = book.verdict, book.words, book.model

    def remarks(kind: str, *, leads: bool) -> Iterator[_Warning]:
        for remark, cells in verdict.remarks.items():
            if (remark.source.kind, remark.source.leads) == (kind, leads):
                yield _Warning(remark.name, equals(cells.state, words("applies")), _remark_text(book, remark.source))

    yield from remarks("warning", leads=True)
    for limit, cells in verdict.limits.items():
        if not limit.possible:
            continue
        position = bounded_side(limit.comparison, limit.subject.slot)
        label = words(limit.subject.entry.quantity.label)
        condition = plain(model.typeset(in_one_unit(limit.comparison, model.nodes, position)))
        text = words(f"breach-{limit.source.basis}", label, condition)
        if source := model.cited(limit.source.cite):
            text += f" [{source}]"
        if limit.source.note:
            text += f" {model.prose(limit.source.note)}"
        value = cells.sides[position]
        holds = equals(cells.state, words("outside"))
        yield _Warning(limit.subject.name, holds, text, value, unit_text(cells.unit, words.language) if value else "")
    for kind, leads in (("warning", False), ("not-checked", True), ("not-checked", False)):
        yield from remarks(kind, leads=leads)


def _warnings(book: CaseBook, page: Page) -> None:
    """Number the warnings that hold now, drawing them from a hidden list of all that could."""
    words, lists, warnings = book.words, book.model.lists, list(_possible_warnings(book))
    page.section(words("warnings-and-scope"))
    numbers, texts, values, units = (
        lists.add(Column(words(key), style="text")) for key in ("number", "warnings", "value", "unit")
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
    longest, slots = max(texts.values, key=cell_len, default=""), min(len(warnings), count + SPARE_ROWS)
    for slot in range(1, slots + 1):
        is_filled, row = Truth(f"{total}>={slot}", count >= slot), [*numbers.values, slot].index(slot)

        def drawn(column: Column, end: str = "", slot: int = slot, row: int = row, shown: Truth = is_filled) -> Cell:
            formula = f"INDEX({column.whole},MATCH({slot},{numbers.whole},0)){end}"
            return first_of([(shown, Cell(formula, [*column.values, ""][row]))], "")

        text = drawn(texts) if slot > 1 else first_of([(is_filled, drawn(texts))], words("no-warnings"))
        page.row(
            Styled(first_of([(is_filled, slot)], ""), "warning-index"),
            Styled(text, "warning", 5, longest),
            Styled(drawn(values), "warning-number"),
            Styled(drawn(units, '&""'), "warning-unit"),
        )
    page.digits(range(first, page.next), 6)
    if not warnings:
        page.paragraph(words("no-warnings"))
    unchecked = (book.model.shows(cells.state, "unchecked") for cells in book.verdict.limits.values())
    overflows = Truth(f"{total}>{slots}", False) if slots < len(warnings) else NO
    pointers = [(overflows, words("more-warnings")), (any_of(unchecked), words("some-unchecked"))]
    page.row(Styled(first_of(pointers, ""), "note", len(page.widths)))
    page.highlight(page.next - 1, 0, f"@={literal(words('more-warnings'))}", "caution")
    _comments(book, page, warnings, numbers)


def _comments(book: CaseBook, page: Page, warnings: list[_Warning], numbers: Column) -> None:
    words, comments = book.words, book.model.outcome.case.comments
    if comments:
        page.section(words("comments"))
    for name, comment in comments.items():
        matches, prefix = [], words("on-warning")
        for row in (row for row, warning in enumerate(warnings) if warning.name == name):
            number = Cell(f"{literal(prefix)}&{numbers.at(row)}", f"{prefix}{numbers.values[row]}")
            matches.append((safely(warnings[row].holds), number))
        notes = (cells.state for remark, cells in book.verdict.remarks.items() if remark.name == name)
        matches += [(book.model.shows(state, "applies"), Cell(None, words("remark"))) for state in notes]
        lead = Styled(first_of(matches, words("no-such-warning")), "small", 1, words("no-such-warning"))
        subject = comment_subject(book.model.outcome.ruleset, name, words.language)
        page.paragraph(words("pair", subject, comment), "text", [lead])
    if comments:
        page.paragraph(words("comments-note"), "note")


def _record(book: CaseBook, page: Page) -> None:
    words, record, model = book.words, book.record, book.model
    project, ruleset = model.outcome.case.project, model.outcome.ruleset
    page.section(words("record"))
    facts = {key: project[key] for key in ("number", "revision", "note") if key in project}
    defaults = (found.node for found in model.inputs.values() if found.node.origin == "default")
    for key, nodes in (("defaults", defaults), ("overrides", map(model.plan.named.get, model.outcome.overridden))):
        if labels := [words(node.entry.quantity.label) for node in nodes if node]:
            facts[key] = "; ".join(labels)
    if ruleset.user_files:
        facts["user-rules"] = ", ".join(ruleset.user_files)
    facts |= {"date": record["date"], "program": f"steelclause {record['program']['version']}, {ruleset.name}"}
    for key, text in (facts | {"fingerprint": record["fingerprint"]}).items():
        page.paragraph(text, "text", [Styled(words("project-number" if key == "number" else key), "small")])
    standing = first_of([(negated(book.verdict.is_changed), words("as-recorded"))], words("not-as-recorded"))
    page.row(Styled(words("sheet-inputs"), "small"), Styled(standing, "text", 7, words("not-as-recorded")))
    page.row()
    spans = {"author": 2, "checker": 3, "approver": 3} if "approver" in project else {"author": 2, "checker": 6}
    page.row(
        *(Styled(f"{words(role)}\n{project.get(role, '')}", "box", span) for role, span in spans.items()), height=46
    )
    page.paragraph(words("disclaimer"), "note")
