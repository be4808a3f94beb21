"""The calculation of the short sheet: the steps that are left after folding, each with its reason in a few words."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from ...document.boxes import Equation, width
from ...document.conditions import condition, reason
from ...document.model import Block, Group, Item, Math, Paragraph, Rich, Section, Small, joined
from ...document.plain_text import plain
from ...document.svg import text_width
from ...language import tree
from ...trace.folding import Written
from ...trace.reasons import taken_line
from ...trace.steps import Line, Scope, Step
from ...trace.used_checks import use_of
from .calculation import StepBlocks
from .context import SheetContext
from .reading_key import short_key
from .use_headings import UseHeadings

BESIDE = 30  # the widest equation that fits between a step's title and its clause, in ems
RUN_IN = 12  # and the widest that follows its condition on one line
HEAD_LINE = 56  # the most that a title, a reason and a clause take together on one line
_SUMMARIES = ("sum", "largest", "smallest", "count", "first", "last")
_SELF_EVIDENT = {*_SUMMARIES, "row_numbers", "first_where", "running_sum", "running_max"}


def short_calculation(sheet: SheetContext) -> Iterator[Section]:
    builder, written = _ShortBlocks(sheet), sheet.folding.written
    blocks: list[Block] = []
    headings = UseHeadings(sheet)
    for (use, scope), run in groupby(written, key=lambda each: (use_of(each.step.entry, each.scope), each.scope)):
        members = list(run)
        blocks += headings.before(use)
        # A step that has taken in all of its working needs no frame round it.
        is_alone = scope and len(members) == 1 and members[0].step.entry is scope.owner
        if scope is None or (is_alone and not builder.taken_over(scope, members)):
            blocks += map(builder.brief, members)
        else:
            blocks.append(builder.framed(scope, members))
    if written:
        key = Paragraph(Small(short_key(sheet, [each.step for each in written])))
        yield Section(sheet.words("calculation"), [key, *blocks])


class _ShortBlocks(StepBlocks):
    def __init__(self, sheet: SheetContext) -> None:
        super().__init__(sheet)
        self.explained |= _SELF_EVIDENT

    def framed(self, scope: Scope, members: list[Written]) -> Group:
        """The working under a rebinding. Its heading names what it takes over from an earlier one."""
        sheet, heading = self.sheet, self.heading(scope, self.owner(scope, members[-1].step))
        shared: list[Rich] = [
            [sheet.symbol(step.entry) or sheet.label(step.name), "\u00a0(", sheet.reference(step.number), ")"]
            for step in self.taken_over(scope, members)
        ]
        note: Rich = ["\u2003", Small(sheet.rich("as-above-list", sheet.joined("comma", shared)))] if shared else ""
        return Group([heading, note], list(map(self.brief, members)))

    def taken_over(self, scope: Scope, members: list[Written]) -> list[Step]:
        """The steps of earlier rebindings that this one reads, and does not work again."""
        reads = sorted({read for each in members for read in each.step.reads if read < members[0].step.number})
        earlier = (self.sheet.trace.steps[read - 1] for read in reads if scope.method in ("at", "function"))
        return [step for step in earlier if step.scope not in (None, scope)]

    def brief(self, written: Written) -> Item:
        sheet, step, line = self.sheet, written.step, taken_line(written.step)
        title, why = sheet.title(step), Small(reason(sheet, written.facts)) if written.facts else ""
        if written.facts is None or line is None or (line.formula is None and step.state != "null"):
            lines, why = list(self.lines(step)), ""
        else:
            lines = list(self._one_branch(written, line))
        beside = len(lines) <= 4 and all(_width(each) <= BESIDE for each in lines if isinstance(each, Math))
        clause = sheet.cite(step.citations)
        if why and not beside and text_width(plain(title)) + 0.85 * text_width(plain([why, clause])) > HEAD_LINE:
            lines = [Paragraph(why), *lines]
        elif why and not beside:
            title = [title, "\u2003", why]
        elif why:
            first, *rest = lines
            lines = [Paragraph([why, "\u2002", first if isinstance(first, Math) else first.text]), *rest]
        return Item(str(step.number), title, lines, clause, sheet.step_anchor(step.number), beside)

    def lines(self, step: Step) -> Iterator[Paragraph | Math]:
        if step.is_variable:
            yield Paragraph([self.sheet.symbol(step.entry), "\u2002", Small(self.words("variable"))])
        elif not step.lines:
            yield self.equation(step)
        else:
            yield from _run_in(list(super().lines(step)))

    def summary(self, series: Step) -> Paragraph:
        return Paragraph(Small(self._all_rows(series)))

    def _all_rows(self, step: Step) -> str:
        """The range of a series, and the table that lists it."""
        sheet, words, series = self.sheet, self.words, step.series
        if series is None:
            return ""
        tables = (n for n, table in enumerate(sheet.trace.tables, 1) if step.entry in table.columns and not step.scope)
        number = next(tables, None)
        where = words("in-table", sheet.exhibit_number(number)) if number else ""
        if step.quantity.boolean and not series.columns:
            return words("true-in-rows", series.rows, where, series.true_rows)
        if series.columns or not (series.smallest and series.largest):
            return words("series-is", sheet.step_value(step), where)
        if series.smallest == series.largest:
            return words("same-in-all-rows", series.rows, where, sheet.value(series.largest))
        span = words("span", sheet.value(series.smallest), sheet.value(series.largest))
        return words("all-rows", series.rows, where, span)

    def _looked_up(self, lookup: tree.Lookup) -> Rich:
        """The catalogue that a value was read from, and what it was read with."""
        sheet, keys = self.sheet, list[Rich]()
        for key in lookup.keys:
            step = sheet.trace.steps[key.slot - 1] if isinstance(key, tree.Name) and key.slot > 0 else None
            if step is None:
                keys.append(Math(sheet.in_line.box(key), 0.5))
            else:
                keys.append(joined(" = ", (sheet.symbol(step.entry, step.number), sheet.step_value(step))))
        title = sheet.words(sheet.ruleset.catalogues[lookup.catalogue].title)
        return Small(sheet.rich("looked-up", title, sheet.joined("comma", keys)))

    def _one_branch(self, written: Written, line: Line) -> Iterator[Paragraph | Math]:
        sheet, words, step, formula = self.sheet, self.words, written.step, line.formula
        notes: list[Rich] = []
        if step.series and step.series.rows == 1 and line.result:
            step = replace(step, series=None, shown=line.result)
        if formula is None or line.test_numbers:
            yield from [self.equation(step)] if step.shown else ()
        elif isinstance(formula, tree.Lookup):
            yield from [Paragraph([self.equation(step), "\u2002", self._looked_up(formula)])] if step.shown else ()
        elif isinstance(formula, tree.At) and not step.quantity.brief:
            source = sheet.reference(written.same_as or sheet.folding.place(max(formula.target.slot, 0)))
            equation = self.equation(step, replace(line, formula=formula.target))
            yield Paragraph([equation, "\u2002", Small(sheet.rich("as-above" if written.same_as else "from", source))])
        elif written.same_as:
            source = sheet.reference(written.same_as)
            yield Paragraph([self.equation(step, line), "\u2002", Small(sheet.rich("as-above", source))])
        elif step.quantity.boolean and formula and not isinstance(formula, tree.Word):
            yield Paragraph(condition(sheet, formula), small=True)
            yield from [self.equation(step)] if step.shown else ()
        elif step.series and line.row and line.numbers and line.result and not tree.names_in(line.numbers):
            yield self.equation(replace(step, series=None), line)
            notes.append(words("numbers-of-row-short", line.row))
        else:
            yield self.equation(step, line)
            varies = step.series and not (step.series.largest and step.series.smallest == step.series.largest)
            if varies and line.row and line.result and not isinstance(formula, tree.Name):
                notes.append(words("value-of-row", line.row, sheet.value(line.result, step.quantity)))
        explanations = [sheet.prose(line.note), *self.meanings(formula)] if formula else []
        notes = [*explanations, *notes, "" if isinstance(formula, tree.Name) else self._all_rows(step)]
        if any(notes):
            yield Paragraph(Small(sheet.joined("between-sentences", notes)))
        yield from self.endings(step)


def _run_in(lines: list[Paragraph | Math]) -> Iterator[Paragraph | Math]:
    """A step's lines, with each short equation on the line of the condition before it."""
    match lines:
        case [Paragraph(text, small=True), Math() as equation, *rest] if _width(equation) <= RUN_IN:
            yield Paragraph([text, "\u2003", equation], small=True)
            yield from _run_in(rest)
        case [first, *rest]:
            yield first
            yield from _run_in(rest)


def _width(formula: Math) -> float:
    box = formula.box
    if isinstance(box, Equation):
        return width(box.subject) + sum(width(side) + 1.35 for side in box.sides)
    return width(box)
