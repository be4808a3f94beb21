"""The section of a sheet that shows each step: its condition, formula, numbers and result."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, takewhile

from ...document.boxes import Atom, Equation, row
from ...document.conditions import compares_numbers, condition, denial
from ...document.formula_layout import function_name, has_symbol, symbol_box
from ...document.model import Block, Group, Item, Math, Paragraph, Rich, Section, Small, Span, Table, joined
from ...kernels.table import FUNCTIONS
from ...language import tree
from ...trace.steps import Line, Scope, Step
from ...trace.used_checks import use_of
from .context import SheetContext
from .reading_key import mark_key, rebinding_key
from .use_headings import UseHeadings

# The functions of a calculator, which need no explaining.
_FAMILIAR = {"sqrt", "abs", "min", "max", "exp", "ln", "log10", "sin", "cos", "tan", "asin", "acos", "atan"}


def calculation(sheet: SheetContext) -> Iterator[Section]:
    steps = [step for step in sheet.trace.steps if not step.is_typed]
    lead: list[Rich] = [sheet.words("how-to-read")]
    if any(step.scope for step in steps):
        lead.append(rebinding_key(sheet))
    lead.append(mark_key(sheet, steps))
    blocks: list[Block] = [Paragraph(lead, small=True)]
    builder = StepBlocks(sheet)
    headings = UseHeadings(sheet)
    for (use, scope), run in groupby(steps, key=lambda step: (use_of(step.entry, step.scope), step.scope)):
        members = list(run)
        blocks += headings.before(use)
        blocks += [builder.group(scope, members)] if scope else map(builder.item, members)
    if steps:
        yield Section(sheet.words("calculation"), blocks)


class StepBlocks:
    """Turns steps into blocks in order, so that a function or a group is explained only where it first appears."""

    def __init__(self, sheet: SheetContext) -> None:
        self.sheet, self.words = sheet, sheet.words
        unexplained = sheet.ruleset.entries.keys() - {step.name for step in sheet.trace.steps}
        self.layout = replace(sheet.layout, unexplained=frozenset(unexplained))
        self.explained = set(_FAMILIAR)
        self.opened: set[tuple[int, Scope]] = set()
        self.residuals: set[int] = set()

    def group(self, scope: Scope, steps: list[Step]) -> Group:
        owner = self.owner(scope, steps[-1])
        # A table heads the group with what it sets: bound values, a search's point, a kernel's variables.
        settings = list(takewhile(_is_setting, steps))
        settings += [step for step in steps if step.is_variable]
        listed = [step for step in settings if step.number not in self.sheet.trace.repeats]
        anchors = [self.sheet.step_anchor(step.number) for step in listed]
        table = [Table((), list(map(self._setting, listed)), "nwlr", anchors=anchors)] if listed else []
        return Group(self.heading(scope, owner), [*table, *(self.item(s) for s in steps if s not in settings)])

    def owner(self, scope: Scope, last: Step) -> Step:
        """The step that a group, which ends with `last`, is worked for."""
        later = self.sheet.trace.steps[last.number - 1 :]
        owner = next((step for step in later if step.entry is scope.owner and step.scope != scope), last)
        if scope.method == "root" and owner.state == "value":
            self.residuals.update(read for read in owner.reads if read == last.number)
        return owner

    def heading(self, scope: Scope, owner: Step) -> Rich:
        sheet, words = self.sheet, self.words
        shown = sheet.trace.steps[sheet.place(owner.number) - 1]
        name = shown.name if owner.entry is scope.owner else scope.owner.name
        title = sheet.rich("group", sheet.reference(shown.number), Span(sheet.label(name), "strong"))
        if (owner.number, scope) in self.opened:
            return [title, words("aside", words("continued"))]
        self.opened.add((owner.number, scope))
        if scope.method == "at":
            return title
        method = "rootless" if scope.method.endswith("root") and owner.state == "null" else scope.method
        span = words("span", *map(sheet.value, scope.span)) if scope.span else ""
        return [title, words("aside", words(f"scope-{method}", span))]

    def _setting(self, step: Step) -> list[Rich]:
        aside = self._reads(step)
        if step.is_variable:
            repeats = [str(number) for number, first in self.sheet.trace.repeats.items() if first == step.number]
            aside = self.words("variable-also", ", ".join(repeats)) if repeats else self.words("variable")
        equation = self.equation(step, step.lines[-1] if step.lines else None, share=0.5)
        return [Span(str(step.number), "strong"), self.sheet.title(step), equation, Small(aside)]

    def _reads(self, step: Step) -> Rich:
        reads = {self.sheet.trace.repeats.get(number, number) for number in step.reads}
        numbers = joined(", ", map(self.sheet.reference, sorted(reads)))
        return [Span("←\u00a0", "quiet"), numbers] if numbers else ""

    def item(self, step: Step) -> Item:
        aside = joined("\u2003", (self._reads(step), self.sheet.cite(step.citations)))
        anchor = self.sheet.step_anchor(step.number)
        return Item(str(step.number), self.sheet.title(step), list(self.lines(step)), aside, anchor)

    def lines(self, step: Step) -> Iterator[Paragraph | Math]:
        words = self.words
        if not step.lines:
            yield self.equation(step)
            yield Paragraph(words("trial"), small=True)
        for line in _lines_to_show(step):
            if text := self._condition(step, line):
                yield Paragraph(text, small=True)
            if line.taken:
                yield from self._worked(step, line)
        if step.series:
            yield self.summary(step)
        yield from self.endings(step)

    def summary(self, series: Step) -> Paragraph:
        return Paragraph(Span(self.sheet.step_value(series), "strong"))

    def endings(self, step: Step) -> Iterator[Paragraph]:
        """What must be said after a step's working: that it is a residual, has no value, or met a given value."""
        sheet, words = self.sheet, self.words
        if step.number in self.residuals:
            yield Paragraph(Span(words("residual"), "quiet"), small=True)
        if step.state == "null":
            yield Paragraph(Span(words("no-value", sheet.words(step.reason) or "—"), "strong"))
        for entry, how in dict.fromkeys(step.reused):
            yield Paragraph(Span(words(how, sheet.label(entry.name)), "strong"), small=True)

    def _condition(self, step: Step, line: Line) -> Rich:
        sheet, words = self.sheet, self.words
        has_numbers = sheet.full or line.rows is None or line.numbers is not None
        text = condition(sheet, line.condition, line.true_relations if has_numbers else None) if line.condition else ""
        varies = len(step.lines) > 1 or compares_numbers(line.condition)
        if varies and line.taken and (step.state == "symbolic" or line.rows is not None):
            count = "" if line.rows is None else f"\u2003{words('rows-taken', line.rows)}"
            example = words("aside", words("numbers-of-row", line.row)) if line.row and text and has_numbers else ""
            opening = "where" if line is step.lines[0] else "else-where"
            start = sheet.rich(opening, text) if text else words("otherwise")
            start = start if line.formula else sheet.rich("pair", start, words("valueless"))
            return [start, Span(count + example, "quiet")]
        if line.condition and not line.taken and (denied := denial(sheet, line.condition)):
            return sheet.rich("met", denied)
        return sheet.rich("met" if line.taken else "not-met", text) if text else ""

    def _worked(self, step: Step, line: Line) -> Iterator[Paragraph | Math]:
        formula = line.formula
        if formula is None or (line.rows == 0 and len(step.lines) > 1):
            return
        if step.quantity.boolean and not isinstance(formula, tree.Word | tree.At):
            yield Paragraph(condition(self.sheet, formula))
            if step.shown:
                yield self.equation(step)
        else:
            yield self.equation(step, line)
        if line.row and line.numbers and line.result and not tree.names_in(line.numbers):
            start = Atom("words", self.words("worked-row", line.row) + " ")
            result = Atom("result", self.sheet.value(line.result, step.quantity))
            sides = (self.layout.numbers(line.numbers), result)
            yield Math(Equation(row(start, symbol_box(step.quantity.symbol)), sides), display=True)
        for note in (self.sheet.prose(line.note), *self.meanings(formula)):
            if note:
                yield Paragraph(Span(note, "quiet"), small=True)

    def equation(self, step: Step, line: Line | None = None, share: float = 1) -> Math:
        """The equation "symbol = formula = numbers = result". Without `line`, only the symbol and the result."""
        line = line or Line(True, None, None, result=step.shown)
        result = None if step.series else line.result
        # A constant that reads as its result is printed once.
        is_constant = isinstance(line.formula, tree.Word) or (
            isinstance(line.formula, tree.Number)
            and isinstance(result, tree.Number)
            and line.formula.value == result.value
            and (line.formula.unit == result.unit or line.formula.text == result.text)
        )
        formula = None if is_constant and result else line.formula
        sides = [self.layout.box(formula, step.quantity)] if formula else []
        if line.numbers and not step.series and tree.names_in(line.formula or line.numbers):
            sides.append(self.layout.numbers(line.numbers))
        if result:
            sides.append(Atom("result", self.sheet.value(result, step.quantity)))
        if not has_symbol(step.quantity) and sides:
            return Math(Equation(sides[0], tuple(sides[1:])), share, display=True)
        return Math(Equation(symbol_box(step.quantity.symbol), tuple(sides)), share, display=True)

    def meanings(self, formula: tree.Expr) -> Iterator[str]:
        """What each unfamiliar function does, where it is first used."""
        for part in tree.walk(formula):
            if isinstance(part, tree.Search):
                yield self.words(f"meaning-{part.method}")
            elif isinstance(part, tree.Call) and part.function not in self.explained:
                self.explained.add(part.function)
                name = function_name(part.function, self.sheet.language)
                meaning = FUNCTIONS[part.function].description(self.sheet.language)
                if meaning.startswith(f"{part.function}("):
                    yield name + meaning.removeprefix(part.function)
                else:
                    yield meaning if part is formula else self.words("pair", name, meaning)


def _is_setting(step: Step) -> bool:
    is_renamed_series = step.series is not None and all(isinstance(line.formula, tree.Name) for line in step.lines)
    return step.origin in ("binding", "trial") and (step.state == "value" or is_renamed_series)


def _lines_to_show(step: Step) -> list[Line]:
    """A step's branches, without those that a choice rules out where the branch taken states its own condition."""
    if not any(line.taken and line.condition for line in step.lines):
        return list(step.lines)
    return [line for line in step.lines if line.taken or compares_numbers(line.condition_numbers, known=True)]
