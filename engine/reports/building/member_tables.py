"""Every member of a building with its inputs, results and ratio, in as many tables as the page's width needs."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

from ...batch.batch import Batch
from ...batch.summing_up import Envelope, Status
from ...document.formula_layout import has_symbol, symbol_box
from ...document.model import Block, Math, Paragraph, Rich, Section, Span, Table, joined
from ...document.plain_text import plain
from ...document.svg import text_width
from ...messages import Words
from ...trace.wording import member_label, unit_suffix, unit_text
from ..findings import finding
from ..typed_values import typed_text
from .cells import label, result_text, warning_count
from .criteria import Rulings, decided_criteria, ruling_cell

# In ems of a small table's type.
PAGE_WIDTH = 62
CELL_PADDING = 1.1
TAG_SIZE = 0.85
WIDEST_CELL, WIDEST_HEADING = 13, 4  # longer text wraps


@dataclass(frozen=True)
class Column:
    heading: Rich
    cells: Mapping[int, Rich]  # by case
    is_number: bool = False
    meaning: Rich = ""  # of a heading that is a symbol

    @cached_property
    def widest(self) -> float:
        texts = {(plain(cell), isinstance(cell, Span) and cell.style == "tag") for cell in self.cells.values()}
        return max(text_width(text) * (TAG_SIZE if is_tag else 1) for text, is_tag in texts)

    @cached_property
    def width(self) -> float:
        heading = max(map(text_width, plain(self.heading).split("\n")))
        heading = heading if self.is_number else min(heading, WIDEST_HEADING)
        return CELL_PADDING + max(min(self.widest, WIDEST_CELL), heading)

    @property
    def alignment(self) -> str:
        is_long = max(self.widest, text_width(plain(self.heading))) > WIDEST_CELL
        return "r" if self.is_number else "w" if is_long else "l"


def lists_every_case(batch: Batch) -> bool:
    return len(batch.cases) <= batch.project.report.listed


def not_listed(batch: Batch, words: Words) -> str:
    """The statement that a document leaves the members out, and where they are."""
    return words("building.not-listed", len(batch.cases), batch.project.report.listed)


def listed_cases(batch: Batch, members: Sequence[Envelope]) -> list[int]:
    """The cases in the schedule's order, with a member's motions together; none if they are too many to list."""
    if not lists_every_case(batch):
        return []
    return [index for cases in sorted(member.cases for member in members) for index in cases]


def members_section(batch: Batch, listed: Sequence[int], rulings: Rulings, words: Words) -> Section:
    if not listed:
        return Section(words("every-member"), [Paragraph(not_listed(batch, words))])
    return Section(words("every-member"), list(_MemberTables(batch, listed, rulings, words).blocks()))


class _MemberTables:
    def __init__(self, batch: Batch, listed: Sequence[int], rulings: Rulings, words: Words) -> None:
        self.batch, self.listed, self.rulings, self.words = batch, listed, rulings, words
        self.entries = batch.ruleset.entries
        self.given = batch.project.column_inputs

    def blocks(self) -> Iterator[Block]:
        words, names, judged = self.words, list(self._names()), list(self._judged())
        inputs, (results, common) = list(self._inputs()), self._results()
        # A carried column may be an input's column too.
        described = [own for own in self._described() if all(own.cells != column.cells for column in inputs)]
        has_blanks = any(plain(cell).startswith("(") for column in inputs for cell in column.cells.values())
        rules = [words("every-member-rule", len(self.listed)), *[words("bracket-rule")] * has_blanks]
        yield Paragraph(words.join("between-sentences", rules))
        if common:
            yield Paragraph([words("in-common"), joined(words("semicolon"), common)], small=True)
        if _width((*names, *described, *inputs, *results, *judged)) <= PAGE_WIDTH:
            yield _table([*names, *described, *inputs, *results, *judged], self.listed)
            return
        if not self.batch.carried_headings and _width((*names, *inputs, *results, *judged)) <= PAGE_WIDTH:
            # A table of groups alone would say too little.
            results = [*inputs, *results]
        elif inputs or self.batch.carried_headings:
            yield from self._input_tables([*described, *inputs])
        parts = list(_packed(results, PAGE_WIDTH - _width(names), judged))
        for number, columns in enumerate(parts, 1):
            yield _table([*names, *columns], self.listed, self._caption("results", number, len(parts)))

    def _input_tables(self, inputs: Sequence[Column]) -> Iterator[Table]:
        """A row of the schedule is listed once, unless the motions read it differently."""
        cases = self.batch.cases
        rows: dict[object, list[int]] = {}
        for index in self.listed:
            cells = tuple(plain(column.cells[index]) for column in inputs)
            rows.setdefault((cases[index].key, cases[index].line, cells), []).append(index)
        lines = {(cases[index].key, cases[index].line) for index in self.listed}
        labels = {own[0]: self._row_label(own, has_motions=len(rows) > len(lines)) for own in rows.values()}
        member = Column(self.words("member"), labels)
        parts = list(_packed(inputs, PAGE_WIDTH - member.width))
        for number, columns in enumerate(parts, 1):
            yield _table([member, *columns], list(labels), self._caption("member-inputs", number, len(parts)))

    def _row_label(self, indices: Sequence[int], *, has_motions: bool) -> str:
        cases = [self.batch.cases[index] for index in indices]
        first, motions = cases[0], dict.fromkeys(case.motion for case in cases if case.motion and has_motions)
        is_one_place = all(case.place == first.place for case in cases)
        return ", ".join([first.member if is_one_place else member_label(first.key, first.name, ""), *motions])

    def _caption(self, key: str, number: int, count: int) -> str:
        return self.words("part-of", self.words(key), number, count) if count > 1 else self.words(key)

    def _column(self, heading: Rich, cell: Callable[[int], Rich], *, is_number: bool = False) -> Column:
        return Column(heading, {index: cell(index) for index in self.listed}, is_number)

    def _quantity_column(self, name: str, unit: str, cells: Mapping[int, Rich]) -> Column:
        quantity, text = self.entries[name].quantity, label(self.batch, name, self.words)
        if not (quantity.is_number and has_symbol(quantity)):
            return Column(text, cells)
        symbol, unit = Math(symbol_box(quantity.symbol)), unit_text(unit, self.words.language)
        return Column([symbol, f"\n({unit})" if unit else ""], cells, True, [symbol, self.words("pair", "", text)])

    def _names(self) -> Iterator[Column]:
        cases = self.batch.cases
        yield self._column(self.words("member"), lambda index: cases[index].member)
        if len(self.batch.common) > 1:
            yield self._column(self.words("motion"), lambda index: cases[index].motion)

    def _described(self) -> Iterator[Column]:
        batch, cases = self.batch, self.batch.cases
        if batch.table and (group := batch.table.group_heading) and group not in batch.carried_headings:
            yield self._column(group, lambda index: cases[index].group)
        for heading in batch.carried_headings:
            yield Column(heading, {index: batch.carried(index).get(heading, "") for index in self.listed})

    def _inputs(self) -> Iterator[Column]:
        runner = self.batch.rules.runner()
        shown = cache(lambda name, typed: typed_text(runner, name, typed, self.words.language, with_unit=False))
        for name in self.given:
            cells = {index: self._input(index, name, shown) for index in self.listed}
            yield self._quantity_column(name, self.entries[name].quantity.unit, cells)

    def _input(self, index: int, name: str, shown: Callable[[str, object], str]) -> str:
        """A member's own value, or in brackets the one that its blank cell leaves it."""
        case = self.batch.cases[index]
        if name in case.inputs:
            return shown(name, case.inputs[name])
        typed = self.batch.common[case.motion].inputs.get(name)
        if typed is None and name in self.batch.judgements[index].pattern.line.get("defaults", ()):
            typed = self.entries[name].quantity.default
        return f"({shown(name, typed)})" if isinstance(typed, str | float | int) and not case.faults else "—"

    def _results(self) -> tuple[list[Column], list[Rich]]:
        """A column for each result that tells members apart, and a phrase for each that does not."""
        batch, words = self.batch, self.words
        values = {index: batch.judgements[index].values for index in self.listed}
        judged = [index for index in self.listed if not batch.judgements[index].faults]
        shapes, columns, common = batch.rules.runner().shapes, [], list[Rich]()
        for name, unit in batch.units.items():
            is_given = all(name in batch.cases[index].inputs for index in judged)
            if is_given or shapes[name].axis:
                continue
            cells = {i: result_text(batch, name, own[name], words) if name in own else "—" for i, own in values.items()}
            if len(judged) > 1 and len({values[index].get(name, "") for index in judged}) == 1:
                suffix = unit_suffix(unit, words.language) if type(values[judged[0]][name]) is float else ""
                common.append(words("equals", label(batch, name, words), cells[judged[0]] + suffix))
            else:
                columns.append(self._quantity_column(name, unit, cells))
        return columns, common

    def _judged(self) -> Iterator[Column]:
        batch, words, judgements = self.batch, self.words, self.batch.judgements
        criteria = decided_criteria(self.rulings)
        for number, name in enumerate(criteria if len(criteria) > 1 else (), 1):
            cells = {index: ruling_cell(self.rulings.get(index, {}).get(name), words) for index in self.listed}
            heading = words("criterion-number", number).strip()
            yield Column(heading, cells, True, words("ratio-by", heading, batch.ruleset.criteria[name].label))

        def ratio(index: int) -> Span:
            return Span(
                judgements[index].ratio_text or "—", "strong" if judgements[index].verdict == "fail" else "plain"
            )

        yield self._column(words("ratio"), ratio, is_number=True)
        yield self._column(words("status"), lambda index: finding(Status.of(judgements[index]), words))
        counts = {index: warning_count(judgements[index]) for index in self.listed}
        if any(counts.values()):
            yield Column(words("warnings-brief"), counts, True, words("warnings-meaning"))
        if numbers := {name: words("comment-number", n) for n, name in enumerate(batch.comments.members, 1)}:
            on_case = batch.comments.on_case
            yield self._column(
                words("comments-brief"), lambda index: " ".join(map(numbers.__getitem__, on_case.get(index, ())))
            )


def _width(columns: Sequence[Column]) -> float:
    return sum(column.width for column in columns)


def _packed(columns: Sequence[Column], room: float, last: Sequence[Column] = ()) -> Iterator[list[Column]]:
    """The columns in runs that each fit the room. Those of `last` stay together if they fit."""
    together = [list(last)] if _width(last) <= room else [[column] for column in last]
    run: list[Column] = []
    for more in (*([column] for column in columns), *together):
        if run and _width((*run, *more)) > room:
            yield run
            run = []
        run = [*run, *more]
    if run:
        yield run


def _table(columns: Sequence[Column], indices: Sequence[int], caption: str = "") -> Table:
    alignments = "".join(column.alignment for column in columns)
    rows = [[column.cells[index] for column in columns] for index in indices]
    key = joined("\u2003", (column.meaning for column in columns))
    numbers = [column.width for column in columns if column.is_number]
    if numbers and _width(columns) - sum(numbers) + len(numbers) * max(numbers) <= PAGE_WIDTH and "w" not in alignments:
        alignments = alignments.replace("r", "R")
    elif "w" not in alignments:
        # One column must take the spare width, or all would share it alike and long names would wrap.
        alignments = "w" + alignments[1:] if columns[-1].is_number else alignments[:-1] + "w"
    return Table([column.heading for column in columns], rows, alignments, caption, small=True, key=key or "")
