"""The cells that steps, series and searches all draw on: inputs, fixed values and working cells."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..document.formula_layout import FormulaLayout
from ..evaluation import Missing, Null, Outcome, Refused, Stop
from ..language import Expr, tree
from ..messages import Words
from ..packs.models import Quantity, Text
from ..plan.nodes import Node, settled
from ..trace.all_branches import AllBranches, Value
from ..trace.wording import rebound_label, with_labels
from ..units.conversion import scale_in, tidy
from . import cells
from .cells import ERROR, Cell, Column, ColumnSheet, Runs, Truth, all_of, any_of, equals, first_of, literal
from .typeset import as_runs, joined, symbol

MOST_NESTED = 60  # alternatives in one cell; each nests an IF, and Excel allows 64
_KEY = re.compile(r" ?([\w-]+) ?", re.ASCII)


@dataclass(frozen=True, eq=False)
class InputCells:
    """The cells of one input, which a checker may change and which is watched against a stored copy."""

    node: Node
    state: Cell  # empty, changed or bad
    entry: Cell | None = None  # what is typed; None for a series
    stored: Cell | None = None
    value: Cell | None = None  # what formulas read: the entry, or the key of the choice that it names
    options: Column | None = None
    columns: tuple[Column, ...] = ()


class FixedValue(NamedTuple):
    """A value that only the engine can work out. It stands while the inputs `behind` it are unchanged."""

    behind: tuple[InputCells, ...]
    is_current: Cell
    cell: Cell | None  # None for a column
    unit: str


class CaseCells:
    """Collects the cells of one case. `engine` gives the values to store in them."""

    def __init__(self, outcome: Outcome, words: Words) -> None:
        self.outcome, self.plan, self.nodes, self.words = outcome, outcome.plan, outcome.plan.nodes, words
        states = {Missing: words("state-missing"), Null: words("state-none"), Refused: words("state-refused")}
        self.engine = AllBranches(outcome, {**states, Stop: ERROR})
        self.layout = FormulaLayout(outcome.ruleset, words.language, times="×", in_line=True)
        self.lists = ColumnSheet(words("sheet-lists"))
        self.inputs: dict[int, InputCells] = {}
        self.fixed: dict[tuple[Expr, Value | None], FixedValue] = {}
        self.working: list[tuple[Runs | str, Cell, str]] = []
        self.key_labels: dict[Cell, Cell] = {}  # of the working cells that hold a choice's key or a truth value

    def label(self, node: Node) -> str:
        """A node's label. Under a rebinding it says so, if the case has a value of its own for that quantity."""
        own = self.plan.named[node.name]
        if node is own or node.origin == "trial" or (node.origin != "binding" and own.slot not in self.outcome.used):
            return self.words(node.entry.quantity.label)
        return rebound_label(node.entry, node.origin == "binding", self.words.language)

    def typeset(self, expr: Expr, about: Quantity | None = None) -> Runs:
        """A formula in symbols. If it is a choice, `about` is the quantity that has that choice's label."""
        return as_runs(self.layout.box(expr, about), self.words)

    def prose(self, text: Text | None) -> str:
        """A pack's sentence, with labels in place of the keys that it names."""
        return with_labels(self.outcome.ruleset, self.words(text), self.words.language)

    def guidance(self, about: Quantity) -> str:
        """An input's note, naming its choices as the drop-down does."""
        if self.words.language == "en" or about.reader:  # in English, a key may be only a word
            return self.prose(about.note)
        text, choices = self.words(about.note), about.choices or {}

        def labelled(found: re.Match[str]) -> str:
            return self.words("quote", choices[found[1]]) if found[1] in choices else found[0]

        return with_labels(self.outcome.ruleset, _KEY.sub(labelled, text), self.words.language)

    def worded(self, cell: Cell, about: Quantity) -> Cell | None:
        """What to show for a cell that holds a choice's key or a truth value. None if it reads well as it is."""
        if about.boolean:
            truths = {True: "true", False: "false"}.items()
            pairs = [(Truth(f"{cell}={literal(truth)}", cell.value is truth), self.words(key)) for truth, key in truths]
        else:
            labels = {} if about.reader else {key: self.words(label) for key, label in (about.choices or {}).items()}
            unlike = ((key, label) for key, label in labels.items() if key != label)
            pairs = [(Truth(f"EXACT({cell},{literal(key)})", cell.value == key), label) for key, label in unlike]
        return first_of(pairs, cells.copy_of(cell)) if 0 < len(pairs) <= MOST_NESTED else None

    def shows(self, cell: Cell, *states: str) -> Truth:
        """Whether a cell shows one of `states`, which are keys of the catalogue. A cell with an error shows none."""
        return cells.safely(any_of(equals(cell, self.words(state)) for state in states))

    def cited(self, keys: Iterable[str]) -> str:
        """The clauses, each with the numbers of its errata."""
        words, texts = self.words, []
        for citation in (self.outcome.ruleset.citations[key] for key in dict.fromkeys(keys)):
            errata = words("see-errata", list(citation.errata)) if citation.errata else ""
            texts.append(citation.brief(words.language) + errata)
        return words.join("semicolon", texts)

    def work(self, label: Runs | str, cell: Cell, unit: str = "") -> Cell:
        """Give a part of a formula a labelled cell on the working sheet."""
        self.working.append((label, cell, unit))
        return cell

    def fix(self, expr: Expr, value: Value | None = None, unit: str = "") -> Cell:
        """A cell that holds `value` until an input behind `expr` changes. With no value, the flag that none has."""
        if (expr, value) not in self.fixed:
            slots = self.reach(expr)
            behind = tuple(found for slot, found in self.inputs.items() if slot in slots and found.state.formula)
            is_current = cells.flag(all_of(equals(found.state, "") for found in behind))
            cell = None if value is None else Cell(self.while_current(is_current, value), value)
            self.fixed[expr, value] = FixedValue(behind, is_current, cell, unit)
        return self.fixed[expr, value].cell or self.fixed[expr, value].is_current

    def while_current(self, is_current: Cell, value: Value) -> str:
        return f"IF({is_current}=1,{literal(value)},{literal(self.words('state-withdrawn'))})"

    def reach(self, *exprs: Expr | None) -> set[int]:
        """Every slot that formulas could read, on any open branch. Unlike a node's `sources`, it includes defaults."""
        seen: set[int] = set()
        waiting = [expr for expr in exprs if expr]
        while waiting:
            for name in tree.names_in(waiting.pop()):
                if name.slot not in seen:
                    seen.add(name.slot)
                    waiting += (each for each in self.nodes[name.slot].formulas if settled(each) is not False)
        return seen

    def single_input(self, node: Node, value: Value) -> InputCells:
        words, name = self.words, cells.defined_name(node.name)
        bad, changed = literal(words("bad-input")), literal(words("changed"))
        if node.entry.quantity.is_number:
            number = _in_own_unit(node, float(value))
            entry, stored = Cell(None, number, name), Cell(None, number)
            is_number = f"AND(ISNUMBER({entry}),NOT(ISLOGICAL({entry})))"
            if node.entry.quantity.unit == "%":  # a cell that shows 5% holds 0.05
                is_number = f'AND({is_number},IFERROR(LEFT(CELL("format",{entry}))<>"P",TRUE))'
            state = Cell(f'IF({is_number},IF({entry}={stored},"",{changed}),{bad})', "")
            return InputCells(node, state, entry, stored, entry)
        labels = _labels(node, words)
        labels.setdefault(value, str(value))  # a section that no catalogue lists
        options = self.lists.add(Column(node.name, style="text", values=list(labels.values())))
        keys = self.lists.add(Column(node.name, style="text", values=list(labels)))
        entry, stored = Cell(None, labels[value]), Cell(None, labels[value])
        matches = f"(EXACT({options.whole},{entry})+EXACT({keys.whole},{entry})>0)"
        row = f"SUMPRODUCT({matches}*(ROW({keys.whole})-ROW({keys.at(0)})+1))"
        key = Cell(f"IF(SUMPRODUCT(1*{matches})=1,INDEX({keys.whole},{row}),NA())", value, name)
        is_same = f"{key}={literal(value)}" if isinstance(value, bool) else f"EXACT({key},{literal(value)})"
        state = Cell(f'IF(ISERROR({key}),{bad},IF({is_same},"",{changed}))', "")
        return InputCells(node, state, entry, stored, key, options)

    def series_input(self, node: Node, array: NDArray[np.float64], table: ColumnSheet) -> InputCells:
        """Add each column of a given series to `table`, with its stored copy."""
        words, quantity, columns, differences = self.words, node.entry.quantity, [], []
        style = "input-percent" if quantity.unit == "%" else "input"
        for number, numbers in enumerate(array.reshape(len(array), -1).T.tolist(), 1):
            heading = joined(*symbol(node.entry), f" ({number})" if node.type.columns else "")
            values = [_in_own_unit(node, value) for value in numbers]
            name = cells.defined_name(f"{node.name}.{number}" if node.type.columns else node.name)
            columns.append(table.add(Column(heading, words(quantity.label), quantity.unit, style, [], values, name)))
            stored = table.add(Column(heading, words("stored-copy"), quantity.unit, "stored", [], values))
            differences.append(f"SUMPRODUCT(--({name}<>{stored.whole}))")
        count = "+".join(f"COUNT({column.whole})-SUMPRODUCT(--ISLOGICAL({column.whole}))" for column in columns)
        bad, changed = literal(words("bad-input")), literal(words("changed"))
        state = Cell(f'IF({count}<{array.size},{bad},IF({"+".join(differences)}>0,{changed},""))', "")
        return InputCells(node, state, columns=tuple(columns))


def _in_own_unit(node: Node, value: float) -> float:
    return tidy(scale_in(node.entry.quantity.unit).outward(value))


def _labels(node: Node, words: Words) -> dict[Value, str]:
    """What the drop-down shows for each choice: its label, or its key if the labels could be confused."""
    choices = node.entry.quantity.choices
    if choices is None:
        return {True: words("true"), False: words("false")}
    if node.entry.quantity.reader:
        return {key: key for key in choices}
    labels: dict[Value, str] = {key: words(label) for key, label in choices.items()}
    is_clear = all(sum(label in pair for pair in labels.items()) == 1 for label in labels.values())
    return labels if is_clear else {key: key for key in choices}
