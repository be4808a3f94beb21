"""A formula's tree as boxes. Every bracket on a sheet is decided here, once for all formats."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

from ..kernels.table import FUNCTIONS
from ..language import Expr, Glyph, is_negative, needs_brackets, parse_symbol, tree
from ..messages import Words, entries_of
from ..packs.models import Quantity
from ..packs.ruleset import Ruleset
from ..trace.wording import choice_text, unit_suffix
from .boxes import EQUALS, Accent, Atom, Box, Fenced, Fraction, Root, Row, Scripts, Under, row

RELATIONS = {"<": "<", "<=": "≤", ">": ">", ">=": "≥", "==": "=", "!=": "≠"}

_COMMA, _MINUS = Atom("comma", ","), Atom("sign", "−")
_THIN_SPACE = Atom("words", "\u2009")
_SEARCH_NAMES = {"peak": "max", "peak_at": "argmax", "least": "min", "root": "root", "first_root": "first"}
_NAMES = "notation"  # the topic of the functions that are named in words
_ZEROS = {"root": "=", "first_root": "≥"}


@lru_cache(maxsize=4096)
def symbol_box(symbol: str, link: str = "") -> Box:
    return _glyphs(parse_symbol(symbol), link)


def _glyphs(glyphs: tuple[Glyph, ...], link: str = "") -> Box:
    boxes = []
    for glyph in glyphs:
        box: Box = Atom("name" if glyph.upright or not glyph.text else "letter", glyph.text.replace("-", "−"), link)
        box = Accent(box, glyph.accent) if glyph.accent else box
        below, above = (_glyphs(script) if script else None for script in (glyph.below, glyph.above))
        boxes.append(Scripts(box, below, above) if below or above else box)
    return row(*boxes)


@dataclass(frozen=True)
class FormulaLayout:
    """Lays out the formulas of one check. `anchor` names the place that a step's symbol or number links to."""

    ruleset: Ruleset
    language: str
    anchor: Callable[[int | None], str] = lambda step: ""
    times: str = "⋅"  # between symbols; numbers take a cross
    in_line: bool = False  # in text, an exponent or a fraction, where a quotient is written with a stroke
    unexplained: frozenset[str] = frozenset()  # names whose symbols the page does not define: they go by their labels

    def numbers(self, expr: Expr) -> Box:
        """A formula that has its numbers put in."""
        return replace(self, times="×").box(expr)

    def box(self, expr: Expr, about: Quantity | None = None) -> Box:
        """A formula in symbols. If it is a choice, `about` is the quantity that has that choice's label."""
        match expr:
            case tree.Number():
                return self._number(expr)
            case tree.Name() if expr.name in self.unexplained or not has_symbol(self.quantity(expr)):
                return Atom("words", self.quantity(expr).label(self.language), self.anchor(expr.slot))
            case tree.Name():
                return symbol_box(self.quantity(expr).symbol, self.anchor(expr.slot))
            case tree.Word():
                return Atom("words", choice_text(expr.value, about, self.language))
            case tree.Unary():
                start = _MINUS if expr.operator == "-" else Atom("words", "¬")
                return row(start, self._operand(expr, expr.operand))
            case tree.Binary():
                return self._binary(expr)
            case tree.Compare():
                about = next((self.quantity(side) for side in expr.sides if isinstance(side, tree.Name)), None)
                return compared(expr.operators, [self._operand(expr, side, about=about) for side in expr.sides])
            case tree.Logic():
                word = Atom("words", Words(self.language, "document")(expr.operator))
                return _between(word, (self._operand(expr, operand) for operand in expr.operands))
            case tree.Call():
                return self._call(expr)
            case tree.Lookup():
                return self._lookup(expr, names_column=about is None)
            case tree.Predicate():
                return _applied(Atom("name", expr.question), map(self.box, expr.names))
            case tree.At(target, ()):
                return self.box(target)
            case tree.At():
                settings = (
                    row(self.box(tree.Name(name.name)), EQUALS, self.box(value, self.quantity(name)))
                    for name, value in expr.bindings
                )
                return row(self.box(expr.target), Fenced(_between(_COMMA, settings), "[]"))
            case tree.Search():
                return self._search(expr)
            case tree.Lambda():
                return _applied(self.box(expr.target), map(self.box, expr.variables))

    def quantity(self, name: tree.Name) -> Quantity:
        return self.ruleset.entries[name.name].quantity

    def _number(self, number: tree.Number) -> Box:
        if number.text == "pi":
            return Atom("letter", "π")
        digits, _, power = number.text.removeprefix("-").lower().partition("e")
        link = self.anchor(number.slot)
        parts: list[Box] = [_MINUS] if is_negative(number) else []
        if not power:
            parts.append(Atom("number", digits, link))
        else:
            exponent = self._number(tree.Number(0, str(int(power))))
            parts += [] if digits == "1" else [Atom("number", digits, link), Atom("operator", "×")]
            parts.append(Scripts(Atom("number", "10", link), above=exponent))
        if suffix := unit_suffix(number.unit, self.language):
            parts.append(Atom("unit", suffix))
        return row(*parts)

    def _operand(self, parent: Expr, child: Expr, *, leftmost: bool = False, about: Quantity | None = None) -> Box:
        box, operator = self.box(child, about), getattr(parent, "operator", "")
        if isinstance(box, Fraction) and operator != "**":
            return box  # its bar does a bracket's work
        is_bracketed = needs_brackets(parent, child, leftmost=leftmost) or self._misleads(operator, child, leftmost)
        return Fenced(box) if is_bracketed else box

    def _misleads(self, operator: str, child: Expr, leftmost: bool) -> bool:
        """Whether a reader could group an operand wrongly, though precedence needs no brackets: 225 J/V, a/b·c."""
        if not isinstance(child, tree.Number):
            return operator in ("*", "/") and isinstance(child, tree.Binary) and child.operator == "/"
        if operator == "/":
            return bool(child.unit) or (not leftmost and isinstance(self._number(child), Row))
        return operator == "*" and not leftmost and "/" in unit_suffix(child.unit, self.language)

    def _binary(self, expr: tree.Binary) -> Box:
        if expr.operator == "**":
            return self._power(expr)
        if expr.operator == "/" and not self.in_line:
            inner = replace(self, in_line=True)
            return Fraction(inner.box(expr.left), inner.box(expr.right))
        left, right = self._operand(expr, expr.left, leftmost=True), self._operand(expr, expr.right)
        if expr.operator == "/":
            return row(left, Atom("name", "/"), right)
        sign = {"+": "+", "-": "−", "*": self.times}[expr.operator]
        # A dot before digits reads as a decimal point.
        sign = "×" if expr.operator == "*" and _starts_with_digits(right) else sign
        continues = isinstance(expr.left, tree.Binary) and (expr.left.operator == "*") == (expr.operator == "*")
        start = left.items if continues and isinstance(left, Row) else (left,)
        return Row((*start, Atom("operator", sign), right))

    def _power(self, expr: tree.Binary) -> Box:
        base, exponent = self.box(expr.left), replace(self, in_line=True).box(expr.right)
        if isinstance(expr.left, tree.Name):
            *start, last = base.items if isinstance(base, Row) else (base,)
            if not isinstance(last, Scripts):
                return row(*start, Scripts(last, above=exponent))
            if last.above is None:
                return row(*start, replace(last, above=exponent))
        is_plain = isinstance(base, Atom | Fenced) and not needs_brackets(expr, expr.left, leftmost=True)
        return Scripts(base if is_plain else Fenced(base), above=exponent)

    def _call(self, call: tree.Call) -> Box:
        arguments = [self.box(argument) for argument in call.arguments]
        if call.function == "sqrt":
            return Root(arguments[0])
        if call.function == "abs":
            return Fenced(arguments[0], "||")
        if call.function == "log10":
            return _applied(Scripts(Atom("name", "log"), Atom("number", "10")), arguments)
        name = function_name(call.function, self.language)
        return _applied(Atom("words" if call.function in entries_of(_NAMES) else "name", name), arguments)

    def _lookup(self, lookup: tree.Lookup, *, names_column: bool) -> Box:
        """The catalogue's title and the keys. A look-up that is a whole formula needs no name for its column."""
        table, words = self.ruleset.catalogues[lookup.catalogue], Words(self.language)
        title = words("pair", table.title, table.labels.get(lookup.column, lookup.column)) if names_column else None
        keys = Fenced(_between(_COMMA, map(self.box, lookup.keys)), "[]")
        return row(Atom("words", words("quote", title or table.title)), keys)

    def _search(self, search: tree.Search) -> Box:
        small = replace(self, in_line=True)
        low, high, variable = small.box(search.low), small.box(search.high), self.box(search.variable)
        target = self.box(search.target)
        if search.method == "integral":
            return row(Scripts(Atom("large", "∫"), low, high), target, _THIN_SPACE, Atom("name", "d"), variable)
        if any(name.name == search.variable.name for end in (search.low, search.high) for name in tree.names_in(end)):
            # The range ends at the case's own value of the variable, so the running one needs another letter.
            running = Atom("letter", "x")
            variable, target = running, row(target, Fenced(row(variable, EQUALS, running), "[]"))
        if search.method in _ZEROS:
            target = Fenced(row(target, Atom("relation", _ZEROS[search.method]), Atom("number", "0")))
        span = compared(("<", "<="), [low, variable, high])
        return row(Under(Atom("name", _SEARCH_NAMES[search.method]), span), _THIN_SPACE, target)


def has_symbol(quantity: Quantity) -> bool:
    """Whether a quantity is shown by its symbol. A choice whose symbol is only a word goes by its label."""
    glyphs = parse_symbol(quantity.symbol)
    first, *others = [glyph for glyph in glyphs if glyph.text] or glyphs
    return quantity.is_number or bool(others) or not (first.upright and len(first.text) > 2)


def function_name(function: str, language: str) -> str:
    """A function as it is printed: in words, if mathematics has no notation for it."""
    if function in entries_of(_NAMES):
        return Words(language, _NAMES)(function)
    return FUNCTIONS[function].notation or function


def compared(operators: Iterable[str], sides: list[Box]) -> Box:
    pairs = zip(operators, sides[1:], strict=True)
    return row(sides[0], *(part for operator, side in pairs for part in (Atom("relation", RELATIONS[operator]), side)))


def _between(separator: Box, boxes: Iterable[Box]) -> Box:
    return row(*[part for box in boxes for part in (separator, box)][1:])


def _applied(name: Box, arguments: Iterable[Box]) -> Box:
    return row(name, Fenced(_between(_COMMA, arguments)))


def _starts_with_digits(box: Box) -> bool:
    if isinstance(box, Row | Scripts):
        return _starts_with_digits(box.items[0] if isinstance(box, Row) else box.base)
    return isinstance(box, Atom) and box.role == "number"
