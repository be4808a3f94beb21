"""The section of a sheet that shows each step: its condition, formula, numbers and result."""

from collections.abc import Iterator
from itertools import groupby, takewhile

from ...document.boxes import EQUALS, Atom, Equation, Fenced, row
from ...document.formula_layout import function_name, symbol_box
from ...document.model import Block, Group, Item, Math, Paragraph, Rich, Section, Small, Span, Table, joined
from ...kernels.table import FUNCTIONS
from ...language import Expr, needs_brackets, tree
from ...trace.steps import Line, Scope, Step
from .context import SheetContext

# The functions of a calculator, which need no explaining.
_FAMILIAR = {"sqrt", "abs", "min", "max", "exp", "ln", "log10", "sin", "cos", "tan", "asin", "acos", "atan"}
_F, _X, _A = (Atom("letter", letter) for letter in "fxa")
_F_AT_A = row(_F, Fenced(row(_X, EQUALS, _A), "[]"))


def condition(sheet: SheetContext, expr: Expr, numbers: Expr | None = None) -> Rich:
    """A condition as rich text. `numbers` is the same condition with its values put in."""
    if choice := _choice(expr):
        return _chosen(sheet, *choice, "is")
    match expr:
        case tree.Logic():
            shown = numbers.operands if isinstance(numbers, tree.Logic) else (None,) * len(expr.operands)
            parts = (_operand(sheet, expr, *pair) for pair in zip(expr.operands, shown, strict=True))
            return sheet.joined(f"document.{expr.operator}", parts)
        case tree.Unary("not", operand):
            inner = condition(sheet, operand, numbers.operand if isinstance(numbers, tree.Unary) else None)
            return denial(sheet, operand) or sheet.rich("not", ["[", inner, "]"])
        case tree.Predicate():
            return sheet.rich(expr.question, sheet.joined("or", (_named(sheet, name) for name in expr.names)))
        case tree.Name():
            return _chosen(sheet, expr, [tree.Word(True)], "is")
        case tree.Compare(("!=",), (tree.Name() as name, tree.Word() as word)):
            return _chosen(sheet, name, [word], "is-not")
    formula = Math(sheet.in_line.box(expr), 0.92)
    if numbers is None or numbers == expr or any(isinstance(part, tree.Word) for part in tree.walk(numbers)):
        return formula
    return [formula, sheet.rich("aside", Math(sheet.in_line.numbers(numbers), 0.92))]


def compares_numbers(expr: Expr | None, *, known: bool = False) -> bool:
    """Whether a condition compares numbers, not choices. With `known`, all their values must be put in."""
    others = (tree.Word, tree.Name) if known else (tree.Word,)
    comparisons = [part for part in tree.walk(expr) if isinstance(part, tree.Compare)] if expr else []
    return any(not any(isinstance(inner, others) for inner in tree.walk(part)) for part in comparisons)


def _operand(sheet: SheetContext, parent: tree.Logic, child: Expr, numbers: Expr | None) -> Rich:
    text = condition(sheet, child, numbers)
    # In words, nobody knows that "and" binds tighter than "or".
    is_compound = isinstance(child, tree.Logic) or needs_brackets(parent, child, leftmost=False)
    is_compound |= isinstance(child, tree.Predicate) and len(child.names) > 1 and parent.operator == "and"
    return ["[", text, "]"] if is_compound else text


def denial(sheet: SheetContext, operand: Expr) -> Rich | None:
    """The opposite of a condition, if it can be said simply."""
    if choice := _choice(operand):
        return _chosen(sheet, *choice, "is-not")
    if isinstance(operand, tree.Name):
        return _chosen(sheet, operand, [tree.Word(False)], "is")
    if isinstance(operand, tree.Predicate):
        names = sheet.joined("comma", (_named(sheet, name) for name in operand.names))
        if len(operand.names) == 1:
            return sheet.rich(f"not-{operand.question}", names)
        return sheet.rich("none-given", names) if operand.question == "given" else None
    return None


def _choice(expr: Expr) -> tuple[tree.Name, list[tree.Word]] | None:
    """The quantity and the choices, if `expr` only asks whether one quantity is among some choices."""
    names, options = set(), []
    for part in expr.operands if isinstance(expr, tree.Logic) and expr.operator == "or" else (expr,):
        match part:
            case tree.Compare(("==",), (tree.Name() as name, tree.Word() as word)):
                names.add(name)
                options.append(word)
            case _:
                return None
    return (names.pop(), options) if len(names) == 1 else None


def _chosen(sheet: SheetContext, name: tree.Name, options: list[tree.Word], verb: str) -> Rich:
    labels = (sheet.words("quote", sheet.value(option, sheet.layout.quantity(name))) for option in options)
    return sheet.rich(verb, _named(sheet, name), sheet.joined("or", labels))


def _named(sheet: SheetContext, name: tree.Name) -> Span:
    return Span(sheet.words("quote", sheet.label(name.name)), link=sheet.step_anchor(name.slot))


def calculation(sheet: SheetContext) -> Iterator[Section]:
    steps = [step for step in sheet.trace.steps if not step.is_typed]
    lead: list[Rich] = [sheet.words("how-to-read")]
    if any(step.scope for step in steps):
        lead.append(sheet.rich("how-to-read-at", Math(_F_AT_A), Math(_F), Math(_X), Math(_A)))
    blocks: list[Block] = [Paragraph(lead, small=True)]
    builder = _StepBlocks(sheet)
    for scope, run in groupby(steps, key=lambda step: step.scope):
        members = list(run)
        blocks += [builder.group(scope, members)] if scope else map(builder.item, members)
    if steps:
        yield Section(sheet.words("calculation"), blocks)


class _StepBlocks:
    """Turns steps into blocks in order, so that a function or a group is explained only where it first appears."""

    def __init__(self, sheet: SheetContext) -> None:
        self.sheet, self.words, self.layout = sheet, sheet.words, sheet.layout
        self.explained = set(_FAMILIAR)
        self.opened: set[tuple[int, Scope]] = set()
        self.residuals: set[int] = set()

    def group(self, scope: Scope, steps: list[Step]) -> Group:
        later = self.sheet.trace.steps[steps[-1].number :]
        owner = next((step for step in later if step.entry is scope.owner), steps[-1])
        if scope.method == "root" and owner.state == "value":
            self.residuals.update(read for read in owner.reads if read == steps[-1].number)
        # A table heads the group with what it sets: bound values, a search's point, a kernel's variables.
        settings = list(takewhile(_is_setting, steps))
        settings += [step for step in steps if step.is_variable]
        listed = [step for step in settings if step.number not in self.sheet.trace.repeats]
        anchors = [self.sheet.step_anchor(step.number) for step in listed]
        table = [Table((), list(map(self._setting, listed)), "nwlr", anchors=anchors)] if listed else []
        return Group(self._heading(scope, owner), [*table, *(self.item(s) for s in steps if s not in settings)])

    def _heading(self, scope: Scope, owner: Step) -> Rich:
        sheet, words = self.sheet, self.words
        title = sheet.rich("group", sheet.reference(owner.number), Span(sheet.label(scope.owner.name), "strong"))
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
        equation = self._equation(step, step.lines[-1] if step.lines else None, share=0.5)
        return [Span(str(step.number), "strong"), self.sheet.title(step), equation, Small(aside)]

    def _reads(self, step: Step) -> Rich:
        reads = {self.sheet.trace.repeats.get(number, number) for number in step.reads}
        numbers = joined(", ", map(self.sheet.reference, sorted(reads)))
        return [Span("←\u00a0", "quiet"), numbers] if numbers else ""

    def item(self, step: Step) -> Item:
        aside = joined("\u2003", (self._reads(step), self.sheet.cite(step.citations)))
        anchor = self.sheet.step_anchor(step.number)
        return Item(str(step.number), self.sheet.title(step), list(self._lines(step)), aside, anchor)

    def _lines(self, step: Step) -> Iterator[Paragraph | Math]:
        sheet, words = self.sheet, self.words
        if not step.lines:
            yield self._equation(step)
            yield Paragraph(words("trial"), small=True)
        for line in _lines_to_show(step):
            if text := self._condition(step, line):
                yield Paragraph(text, small=True)
            if line.taken:
                yield from self._worked(step, line)
        if step.series:
            yield Paragraph(Span(sheet.step_value(step), "strong"))
        if step.number in self.residuals:
            yield Paragraph(Span(words("residual"), "quiet"), small=True)
        if step.state == "null":
            yield Paragraph(Span(words("no-value", sheet.words(step.reason) or "—"), "strong"))
        for entry, how in dict.fromkeys(step.reused):
            yield Paragraph(Span(words(how, sheet.label(entry.name)), "strong"), small=True)

    def _condition(self, step: Step, line: Line) -> Rich:
        sheet, words = self.sheet, self.words
        text = condition(sheet, line.condition, line.true_relations) if line.condition else ""
        varies = len(step.lines) > 1 or compares_numbers(line.condition)
        if varies and line.taken and (step.state == "symbolic" or line.rows is not None):
            count = "" if line.rows is None else f"\u2003{words('rows', line.rows)}"
            example = words("aside", words("numbers-of-row", line.row)) if line.row and text else ""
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
            yield Paragraph(self.sheet.rich("pair", self.sheet.symbol(step.entry), condition(self.sheet, formula)))
            if step.shown:
                yield self._equation(step)
        else:
            yield self._equation(step, line)
        if line.row and line.numbers and line.result and not tree.names_in(line.numbers):
            start = Atom("words", self.words("worked-row", line.row) + " ")
            result = Atom("result", self.sheet.value(line.result, step.quantity))
            sides = (self.layout.numbers(line.numbers), result)
            yield Math(Equation(row(start, symbol_box(step.quantity.symbol)), sides), display=True)
        for note in (self.sheet.words(line.note), *self._meanings(formula)):
            if note:
                yield Paragraph(Span(note, "quiet"), small=True)

    def _equation(self, step: Step, line: Line | None = None, share: float = 1) -> Math:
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
        return Math(Equation(symbol_box(step.quantity.symbol), tuple(sides)), share, display=True)

    def _meanings(self, formula: tree.Expr) -> Iterator[str]:
        """What each unfamiliar function does, where it is first used."""
        for part in tree.walk(formula):
            if isinstance(part, tree.Search):
                yield self.words(f"meaning-{part.method}")
            elif isinstance(part, tree.Call) and part.function not in self.explained:
                self.explained.add(part.function)
                name = function_name(part.function)
                meaning = FUNCTIONS[part.function].description(self.sheet.language)
                yield meaning if meaning.startswith(name) else self.words("pair", name, meaning)


def _is_setting(step: Step) -> bool:
    is_renamed_series = step.series is not None and all(isinstance(line.formula, tree.Name) for line in step.lines)
    return step.origin in ("binding", "trial") and (step.state == "value" or is_renamed_series)


def _lines_to_show(step: Step) -> list[Line]:
    """A step's branches, without those that a choice rules out where the branch taken states its own condition."""
    if not any(line.taken and line.condition for line in step.lines):
        return list(step.lines)
    return [line for line in step.lines if line.taken or compares_numbers(line.condition_numbers, known=True)]
