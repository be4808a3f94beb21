"""A formula in symbols, as runs of text with subscripts and superscripts."""

from collections.abc import Iterable, Iterator

from ..kernels.table import FUNCTIONS
from ..language import tree
from ..language.printing import needs_brackets
from ..language.symbols import parse_symbol, plain_symbol
from ..language.tree import Expr
from ..packs.ruleset import Entry, Ruleset
from .cells import Run, Runs
from .words import Words

_SIGNS = {"-": "−", "*": "×", "<=": "≤", ">=": "≥", "==": "=", "!=": "≠"}


def symbol(entry: Entry) -> Runs:
    runs = []
    for glyph in parse_symbol(entry.quantity.symbol):
        above = plain_symbol(glyph.above)
        runs += [Run(glyph.text + glyph.accent), Run(plain_symbol(glyph.below), "below")]
        runs.append(Run(above, "above" if above.strip("′") else ""))
    return joined(runs)


def joined(parts: Iterable[Run | str]) -> Runs:
    runs: list[Run] = []
    for run in (Run(part) if isinstance(part, str) else part for part in parts):
        if runs and runs[-1].script == run.script:
            runs[-1] = Run(runs[-1].text + run.text, run.script)
        elif run.text:
            runs.append(run)
    return tuple(runs)


def plain(runs: Runs) -> str:
    return "".join(f"^{run.text}" if run.script == "above" else run.text for run in runs)


class Typesetter:
    def __init__(self, ruleset: Ruleset, words: Words) -> None:
        self.entries, self.words = ruleset.entries, words

    def __call__(self, expr: Expr) -> Runs:
        return joined(self._parts(expr))

    def _operand(self, parent: Expr, child: Expr, *, leftmost: bool = False) -> Iterator[Run | str]:
        operator = getattr(parent, "operator", "")
        has_unit = isinstance(child, tree.Number) and bool(child.unit) and operator in ("*", "/", "**")
        bracketed = has_unit or needs_brackets(parent, child, leftmost=leftmost)
        yield from ("(", *self._parts(child), ")") if bracketed else self._parts(child)

    def _listed(self, items: Iterable[Expr]) -> Iterator[Run | str]:
        for position, item in enumerate(items):
            yield from (", " if position else "", *self._parts(item))

    def _parts(self, expr: Expr) -> Iterator[Run | str]:
        match expr:
            case tree.Number():
                unit = self.words.unit(expr.unit)
                yield "π" if expr.text == "pi" else expr.text.replace("-", "−")
                yield unit if unit in ("", "°") else f"\N{NO-BREAK SPACE}{unit}"
            case tree.Word():
                yield f'"{expr.value}"' if isinstance(expr.value, str) else str(expr.value).upper()
            case tree.Name():
                yield from symbol(self.entries[expr.name])
            case tree.Unary(operator="not"):
                yield from ("not(", *self._parts(expr.operand), ")")
            case tree.Unary():
                yield from ("−", *self._operand(expr, expr.operand))
            case tree.Binary(operator="**"):
                base, power = joined(self._operand(expr, expr.left, leftmost=True)), self(expr.right)
                if base[-1].script == "above" or any(run.script for run in power):
                    yield from (*base, "^", *self._operand(expr, expr.right))
                else:
                    yield from (*base, Run(power[0].text, "above"))
            case tree.Binary():
                yield from self._operand(expr, expr.left, leftmost=True)
                yield from (f" {_SIGNS.get(expr.operator, expr.operator)} ", *self._operand(expr, expr.right))
            case tree.Compare():
                yield from self._operand(expr, expr.sides[0])
                for operator, side in zip(expr.operators, expr.sides[1:], strict=True):
                    yield from (f" {sign(operator)} ", *self._operand(expr, side))
            case tree.Logic():
                for position, operand in enumerate(expr.operands):
                    yield from (f" {self.words(expr.operator)} " if position else "", *self._operand(expr, operand))
            case tree.Call(function="abs"):
                yield from ("|", *self._listed(expr.arguments), "|")
            case tree.Call():
                name = "√" if expr.function == "sqrt" else FUNCTIONS[expr.function].notation or expr.function
                yield from (f"{name}(", *self._listed(expr.arguments), ")")
            case tree.Predicate():
                before, _, after = self.words(f"asks-{expr.question}", "\0").partition("\0")
                yield from (before, *self._listed(expr.names), after)
            case tree.At():
                settings = (tree.Compare(("==",), binding) for binding in expr.bindings)
                yield from (*self._parts(expr.target), "[", *self._listed(settings), "]")
            case tree.Search():
                span = tree.Compare(("<", "<="), (expr.low, expr.variable, expr.high))
                yield from (f"{expr.method}(", *self._parts(expr.target), "; ", *self._parts(span), ")")
            case tree.Lambda():
                yield from (*self._parts(expr.target), "(", *self._listed(expr.variables), ")")


def sign(operator: str) -> str:
    return _SIGNS.get(operator, operator)
