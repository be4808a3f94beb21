"""The cells that a checker may change, each watched against a stored copy."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..plan.nodes import Node
from .cells import Cell, Column, Run, Table, defined_name, literal
from .formulas import scale_in
from .typeset import joined, symbol
from .words import Words


@dataclass(frozen=True, eq=False)
class Input:
    node: Node
    state: Cell  # empty, changed or bad
    entry: Cell | None = None  # what is typed; None for a series
    stored: Cell | None = None
    value: Cell | None = None  # what formulas read: the entry, or the key of the choice that it names
    options: Column | None = None
    columns: tuple[Column, ...] = ()


def _in_own_unit(node: Node, value: float) -> float:
    return float(f"{scale_in(node.entry.quantity.unit).outward(value):.15g}")


def single_input(node: Node, value: Any, lists: Table, words: Words) -> Input:
    name, bad, changed = defined_name(node.name), literal(words("bad-input")), literal(words("changed"))
    if node.entry.quantity.is_number:
        entry, stored = Cell(None, _in_own_unit(node, value), name), Cell(None, _in_own_unit(node, value))
        is_number = f"AND(ISNUMBER({entry}),NOT(ISLOGICAL({entry})))"
        if node.entry.quantity.unit == "%":  # a cell that shows 5% holds 0.05
            is_number = f'AND({is_number},IFERROR(LEFT(CELL("format",{entry}))<>"P",TRUE))'
        return Input(node, Cell(f'IF({is_number},IF({entry}={stored},"",{changed}),{bad})', ""), entry, stored, entry)
    labels = _labels(node, words)
    options = lists.add(Column((Run(node.name),), style="text", values=list(labels.values())))
    keys = lists.add(Column((Run(node.name),), style="text", values=list(labels)))
    entry, stored = Cell(None, labels[value]), Cell(None, value)
    matches = f"(EXACT({options.whole},{entry})+EXACT({keys.whole},{entry})>0)"
    row = f"SUMPRODUCT({matches}*(ROW({keys.whole})-ROW({keys.at(0)})+1))"
    key = Cell(f"IF(SUMPRODUCT(1*{matches})=1,INDEX({keys.whole},{row}),NA())", value, name)
    state = Cell(f'IF(ISERROR({key}),{bad},IF(EXACT({key},{stored}),"",{changed}))', "")
    return Input(node, state, entry, stored, key, options)


def _labels(node: Node, words: Words) -> dict[Any, str]:
    choices = node.entry.quantity.choices
    if choices is None:
        return {True: words("yes"), False: words("no")}
    labels = {key: words(label) for key, label in choices.items()}
    is_clear = all(sum(label in pair for pair in labels.items()) == 1 for label in labels.values())
    return labels if is_clear else {key: key for key in choices}


def series_input(node: Node, array: Any, table: Table, words: Words) -> Input:
    """The stored copies go in `table` too; its sheet puts them last."""
    pairs = [(table.add(column), table.add(stored)) for column, stored in _columns(node, array, words)]
    numbers = "+".join(f"COUNT({column.whole})-SUMPRODUCT(--ISLOGICAL({column.whole}))" for column, _ in pairs)
    differences = "+".join(f"SUMPRODUCT(--({column.whole}<>{stored.whole}))" for column, stored in pairs)
    bad, changed = literal(words("bad-input")), literal(words("changed"))
    state = Cell(f'IF({numbers}<{array.size},{bad},IF({differences}>0,{changed},""))', "")
    return Input(node, state, columns=tuple(column for column, _ in pairs))


def _columns(node: Node, array: Any, words: Words) -> Iterator[tuple[Column, Column]]:
    quantity = node.entry.quantity
    for number, numbers in enumerate(array.reshape(len(array), -1).T.tolist(), 1):
        heading = joined((*symbol(node.entry), f" ({number})" if node.type.columns else ""))
        values = [_in_own_unit(node, value) for value in numbers]
        name = defined_name(f"{node.name}.{number}" if node.type.columns else node.name)
        style = "input-percent" if quantity.unit == "%" else "input"
        yield (
            Column(heading, words(quantity.label), quantity.unit, style, values=values, name=name),
            Column(heading, words("stored-copy"), quantity.unit, "stored", values=values),
        )
