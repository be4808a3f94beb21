"""The steps of a sheet."""

from collections.abc import Iterator
from itertools import groupby, takewhile

from ..kernels.table import FUNCTIONS
from ..language import tree
from ..results.steps import Line, Scope, Step
from .boxes import Atom, Box, Fenced, Row, Stack, broken, row, width
from .conditions import compares_numbers, condition, denial
from .context import LINE, Context
from .document import Block, Group, Item, Math, Paragraph, Rich, Section, Span, Table
from .inputs import is_typed
from .layout import EQUALS, function_name, symbol_box
from .words import joined

# The functions of a calculator, which need no explaining.
_FAMILIAR = {"sqrt", "abs", "min", "max", "exp", "ln", "log10", "sin", "cos", "tan", "asin", "acos", "atan"}
_INDENT = Atom("words", "\u2003\u2003")
_F, _X, _A = (Atom("letter", letter) for letter in "fxa")
_F_AT_A = row(_F, Fenced(row(_X, EQUALS, _A), "[]"))


def calculation(sheet: Context) -> Iterator[Section]:
    steps = [step for step in sheet.trace.steps if not is_typed(step)]
    lead: list[Rich] = [sheet.words("how-to-read")]
    if any(step.scope for step in steps):
        lead.append(sheet.words.rich("how-to-read-at", Math(_F_AT_A), Math(_F), Math(_X), Math(_A)))
    blocks: list[Block] = [Paragraph(lead, small=True)]
    writer = _Writer(sheet)
    for scope, run in groupby(steps, key=lambda step: step.scope):
        members = list(run)
        blocks += [writer.group(scope, members)] if scope else map(writer.item, members)
    if steps:
        yield Section(sheet.words("calculation"), blocks)


class _Writer:
    def __init__(self, sheet: Context) -> None:
        self.sheet, self.words, self.layout = sheet, sheet.words, sheet.layout
        self.explained = set(_FAMILIAR)
        self.opened: set[int] = set()

    def group(self, scope: Scope, steps: list[Step]) -> Group:
        sheet, words = self.sheet, self.words
        owner = self._owner(scope, steps[-1])
        title = [words.rich("group", sheet.reference(owner), Span(sheet.label(scope.owner.name), "strong"))]
        if owner in self.opened:
            title.append(words("aside", words("continued")))
        elif scope.method != "at":
            span = words("span", *map(sheet.value, scope.span)) if scope.span else ""
            title.append(words("aside", words(f"scope-{scope.method}", span)))
        self.opened.add(owner)
        bound = list(takewhile(lambda step: step.origin == "binding" and step.state == "value", steps))
        rows = [
            [Span(str(step.number), "strong"), self._title(step), self._bound(step), self._reads(step)]
            for step in bound
        ]
        settings = (
            [Table((), rows, "rwlr", anchors=[self.layout.anchor(step.number) for step in bound])] if rows else []
        )
        return Group(title, [*settings, *map(self.item, steps[len(bound) :])])

    def _owner(self, scope: Scope, last: Step) -> int:
        later = self.sheet.trace.steps[last.number :]
        return next((step.number for step in later if step.entry is scope.owner), last.number)

    def _bound(self, step: Step) -> Math:
        return Math(self._equation(step, step.lines[-1], LINE / 2), display=True)

    def _title(self, step: Step) -> Rich:
        return [self.sheet.label(step.name), self.sheet.marks(step)]

    def _reads(self, step: Step) -> Rich:
        numbers = joined(", ", map(self.sheet.reference, sorted(step.reads)))
        return [Span("←\u00a0", "quiet"), numbers] if numbers else ""

    def item(self, step: Step) -> Item:
        aside = joined("\u2003", (self._reads(step), self.sheet.cite(step.citations)))
        return Item(
            str(step.number), self._title(step), list(self._lines(step)), aside, self.layout.anchor(step.number)
        )

    def _lines(self, step: Step) -> Iterator[Paragraph | Math]:
        sheet, words = self.sheet, self.words
        if not step.lines:
            yield Math(self._equation(step, Line(True, None, None, result=step.shown), LINE), display=True)
            yield Paragraph(words("argument" if step.state == "symbolic" else "trial"), small=True)
        for line in _telling(step):
            if text := self._condition(step, line):
                yield Paragraph(text, small=True)
            if line.taken:
                yield from self._worked(step, line)
        if step.series:
            yield Paragraph(Span(sheet.outcome_of(step), "strong"))
        if step.state == "null":
            yield Paragraph(Span(words("no-value", sheet.text(step.reason) or "—"), "strong"))
        for entry, how in dict.fromkeys(step.reused):
            yield Paragraph(Span(words(how, words("quote", sheet.label(entry.name))), "strong"), small=True)

    def _condition(self, step: Step, line: Line) -> Rich:
        words = self.words
        text = condition(self.sheet, line.condition, line.condition_numbers) if line.condition else ""
        if len(step.lines) > 1 and line.taken and (step.state == "symbolic" or line.rows is not None):
            count = "" if line.rows is None else words("aside", self.sheet.rows(line.rows))
            return [words.rich("where", text) if text else words("otherwise"), count]
        if line.condition and not line.taken and (denied := denial(self.sheet, line.condition)):
            return words.rich("met", denied)
        return words.rich("met" if line.taken else "not-met", text) if text else ""

    def _worked(self, step: Step, line: Line) -> Iterator[Paragraph | Math]:
        formula = line.formula
        if formula is None or (line.rows == 0 and len(step.lines) > 1):
            return
        if step.quantity.boolean and not isinstance(formula, tree.Word | tree.At):
            yield Paragraph(self.words.rich("pair", self.sheet.symbol(step.entry), condition(self.sheet, formula)))
            if step.shown:
                yield Math(self._equation(step, Line(True, None, None, result=step.shown), LINE), display=True)
        else:
            yield Math(self._equation(step, line, LINE), display=True)
        if line.row and line.numbers and line.result and not tree.names_in(line.numbers):
            start = Atom("words", self.words("worked-row", f"{line.row:,}") + " ")
            result = Atom("result", self.sheet.value(line.result, step.quantity))
            sides = [self.layout.numbers(line.numbers), result]
            yield Math(_chain(row(start, symbol_box(step.quantity.symbol)), sides, LINE), display=True)
        for note in (self.sheet.text(line.note), *self._meanings(formula)):
            if note:
                yield Paragraph(Span(note, "quiet"), small=True)

    def _equation(self, step: Step, line: Line, room: float) -> Box:
        result = None if step.series else line.result
        # A constant that reads as its result is printed once.
        is_constant = isinstance(line.formula, tree.Word) or (
            isinstance(line.formula, tree.Number)
            and isinstance(result, tree.Number)
            and line.formula.value == result.value
            and (line.formula.unit == result.unit or line.formula.text == result.text)
        )
        sides = (
            [] if line.formula is None or (is_constant and result) else [self.layout.box(line.formula, step.quantity)]
        )
        if line.numbers and not step.series and tree.names_in(line.formula or line.numbers):
            sides.append(self.layout.numbers(line.numbers))
        if result:
            sides.append(Atom("result", self.sheet.value(result, step.quantity)))
        return _chain(symbol_box(step.quantity.symbol), sides, room)

    def _meanings(self, formula: tree.Expr) -> Iterator[str]:
        """What each unfamiliar function does, where it is first used."""
        for part in tree.walk(formula):
            if isinstance(part, tree.Search):
                yield self.words(f"meaning-{part.method}")
            elif isinstance(part, tree.Call) and part.function not in self.explained:
                self.explained.add(part.function)
                name, meaning = (
                    function_name(part.function),
                    FUNCTIONS[part.function].meaning[self.sheet.language == "ja"],
                )
                yield meaning if meaning.startswith(name) else self.words("pair", name, meaning)


def _telling(step: Step) -> list[Line]:
    """The branches worth a line. One that a choice rules out is not, if the branch taken names its own condition."""
    is_named = any(line.taken and line.condition for line in step.lines)
    return [
        line
        for line in step.lines
        if line.taken or not is_named or (line.condition and compares_numbers(line.condition))
    ]


def _chain(subject: Box, sides: list[Box], room: float) -> Box:
    """subject = side = side..., on as few lines as will do, with the equals signs one above another."""
    room = max(room - width(subject), room / 3)
    if len(sides) > 1 and isinstance(sides[-1], Atom) and sides[-1].role == "result":
        # The result stays with the numbers that give it, if both fit on a line.
        together = row(sides[-2], EQUALS, sides[-1])
        sides = [*sides[:-2], together] if width(together) <= room - 2 else sides
    lines: list[list[Box]] = []
    for side in sides:
        fits = bool(lines) and sum(map(width, (*lines[-1], EQUALS, side))) <= room
        if fits and (isinstance(side, Atom) or lines[-1][0] is EQUALS):
            lines[-1] += [EQUALS, side]
        else:
            first, *rest = broken(side, room - 2)
            lines += [[EQUALS, first], *([_INDENT, line] for line in rest)]
    if len(lines) < 2:
        return row(subject, *(lines[0] if lines else ()))
    return Stack(tuple(Row(tuple(line)) for line in lines), subject)
