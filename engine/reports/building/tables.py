"""A batch's results as rows, for CSV and the workbook."""

import csv
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ...batch.batch import Batch
from ...batch.judging import Judgement, Pattern, brief
from ...batch.model_table import LENGTHS, ModelTable
from ...batch.summing_up import Envelope, Status
from ...messages import Words
from ...trace.wording import choice_text, comment_subject, label_of, symbol_text, unit_text
from ..typed_values import typed_text

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "＝", "＋", "－", "＠")
_REMARK_COLUMNS = ("out_of_range", "unchecked_limits", "remarks", "overridden", "defaults", "unused", "verdict_needs")
_LABELS = ("key", "place", "name", "group")


class ResultTable(NamedTuple):
    name: str  # of its CSV file
    title: str  # of its sheet in the workbook
    headings: list[str]
    rows: Callable[[], Iterator[list[object]]]
    printed: int  # how many of the workbook's columns
    order: Sequence[int] = ()  # of the workbook's columns, if it is not that of the headings
    status: int | None = None  # the column of findings


class Names:
    """The headings and cells of a table by the names that programs read, which are English."""

    def __init__(self, batch: Batch, language: str) -> None:
        self.batch, self.words = batch, Words(language, "building")

    def term(self, word: str) -> str:
        return word

    def quantity(self, name: str, unit: str) -> str:
        return f"{name} ({unit})" if unit else name

    def given(self, name: str) -> str:
        return f"given {name}"

    def typed(self, name: str, text: str) -> object:
        return text

    def value(self, name: str, value: object) -> object:
        return "none" if value is None else brief(value)

    def error(self, index: int) -> str:
        return str(self.batch.error(index))

    def remarks(self, index: int) -> list[str]:
        """The cells under `_REMARK_COLUMNS`."""
        lists = self._lists(index)
        return [" | ".join(lists.get(column, ())) for column in _REMARK_COLUMNS]

    def _lists(self, index: int) -> dict[str, Iterable[str]]:
        shared = self.batch.judgements[index].pattern.line
        return {column: shared.get(column, ()) for column in _REMARK_COLUMNS} | {
            "out_of_range": [breach["message"] for breach in shared.get("out_of_range", ())],
            "unchecked_limits": dict.fromkeys(limit["quantity"] for limit in shared.get("unchecked_limits", ())),
            "remarks": [remark["name"] for remark in shared.get("remarks", ()) if remark["kind"] != "note"],
        }


class Labels(Names):
    """The same by labels in the report's language."""

    def __init__(self, batch: Batch, language: str) -> None:
        super().__init__(batch, language)
        self.ruleset, self.language = batch.ruleset, language
        self._typed = cache(lambda name, text: typed_text(batch.rules.runner(), name, text, language))
        self._needs: dict[tuple[str, ...], list[str]] = {(): []}

    def term(self, word: str) -> str:
        if word == "group" and self.batch.table and self.batch.table.group_heading:
            return self.batch.table.group_heading
        return self.words(f"column-{word.replace(' ', '-').replace('_', '-')}")

    def quantity(self, name: str, unit: str) -> str:
        quantity = self.ruleset.entries[name].quantity
        symbol = f" {symbol_text(quantity)}" if quantity.is_number else ""
        return super().quantity(self._label(name) + symbol, unit_text(unit, self.language))

    def given(self, name: str) -> str:
        return self.words("column-given", self.quantity(name, ""))

    def typed(self, name: str, text: str) -> object:
        return self._typed(name, text)

    def value(self, name: str, value: object) -> object:
        if value is None:
            return self.words("trace.none")
        if self.batch.rules.runner().shapes[name].axis:
            return self.words("series")
        about = self.ruleset.entries[name].quantity
        return choice_text(value, about, self.language) if isinstance(value, str | bool) else value

    def error(self, index: int) -> str:
        return self.batch.error(index).in_language(self.language)

    def _label(self, name: str) -> str:
        return label_of(self.ruleset, name, self.language)

    def _lists(self, index: int) -> dict[str, Iterable[str]]:
        names = super()._lists(index)
        names["out_of_range"] = dict.fromkeys(breach["quantity"] for breach in self.batch.judgements[index].breaches)
        if (needs := tuple(names.pop("verdict_needs"))) not in self._needs:
            self._needs[needs] = [need(self.language, self._label) for need in self.batch.outcome(index).verdict_needs]
        remarks = [comment_subject(self.ruleset, name, self.language) for name in names.pop("remarks")]
        labelled: dict[str, Iterable[str]] = {column: map(self._label, own) for column, own in names.items()}
        return labelled | {"remarks": remarks, "verdict_needs": self._needs[needs]}


def _values(judgement: Judgement, names: Names) -> list[object]:
    """A result that was not computed is blank; one that does not exist says so."""
    values = judgement.values
    return [names.value(name, values[name]) if name in values else None for name in names.batch.units]


def _own_headings(batch: Batch, names: Names) -> list[str]:
    """The carried columns, and one for comments if any member has one."""
    return [*batch.carried_headings, *[names.term("comment")] * bool(batch.comments.members)]


def _own_cells(batch: Batch, index: int) -> list[str]:
    carried = batch.cases[index].carried or ("",) * len(batch.carried_headings)
    return [*carried, batch.comments.on_member(index)] if batch.comments.members else list(carried)


def results_table(batch: Batch, names: Names) -> ResultTable:
    """Every case, in the schedule's order."""
    given = batch.project.column_inputs
    model = batch.table if isinstance(batch.table, ModelTable) else None

    def rows() -> Iterator[list[object]]:
        worded: dict[Pattern, tuple[str, list[str]]] = {}
        for index, (case, judgement) in enumerate(zip(batch.cases, batch.judgements, strict=True)):
            if judgement.pattern not in worded:
                worded[judgement.pattern] = names.words(Status.of(judgement).message), names.remarks(index)
            status, remarks = worded[judgement.pattern]
            judged = [case.key, case.place, case.name, case.group, case.motion, status, judgement.ratio]
            error = names.error(index) if judgement.faults else ""
            inputs = [names.typed(name, case.inputs[name]) if name in case.inputs else None for name in given]
            lengths = map(model.lengths(case).get, LENGTHS) if model else ()
            yield [*judged, *_values(judgement, names), error, *remarks, *inputs, *_own_cells(batch, index), *lengths]

    first = [
        *map(names.term, (*_LABELS, "motion", "status", "ratio")),
        *map(names.quantity, batch.units, batch.units.values()),
    ]
    notes = list(map(names.term, ("error", *_REMARK_COLUMNS)))
    headings = [*first, *notes, *map(names.given, given), *_own_headings(batch, names)]
    # On paper the inputs follow the results. Of the notes, only the errors and breaches are printed.
    start, end, width = len(first), len(first) + len(notes), len(headings)
    headings += [f"{names.term(f'model {name}')} (mm)" for name in LENGTHS if model]
    order = [*range(start), *range(end, width), *range(start, end), *range(width, len(headings))]
    return ResultTable("results", names.term("results"), headings, rows, width - len(notes) + 2, order, 5)


def envelope_table(batch: Batch, members: Sequence[Envelope], names: Names) -> ResultTable:
    """Every member under its governing motion, the most demanded first."""
    units, motions, refused = batch.units, list(batch.common), names.term("error")
    status_text = cache(lambda status: names.words(status.message))

    def rows() -> Iterator[list[object]]:
        for member in members:
            case, judgement = batch.cases[member.governing], batch.judgements[member.governing]
            ratios = {
                batch.cases[n].motion: refused if batch.judgements[n].faults else batch.judgements[n].ratio
                for n in member.cases
            }
            # With no verdict, no motion governs.
            governs = member.status.verdict in ("pass", "fail")
            values = _values(judgement, names) if governs else [None] * len(units)
            labels = [case.key, case.place, case.name, case.group, case.motion if governs else ""]
            judged = [status_text(member.status), judgement.ratio, *map(ratios.get, motions)]
            yield [*labels, *judged, *values, *_own_cells(batch, member.governing)]

    headings = list(map(names.term, (*_LABELS, "governing motion", "status", "ratio")))
    headings += [f"{names.term('ratio')}: {motion}" for motion in motions]
    headings += [*map(names.quantity, units, units.values()), *_own_headings(batch, names)]
    return ResultTable("envelope", names.term("envelope"), headings, rows, len(headings), status=5)


def write_csv(table: ResultTable, path: Path) -> None:
    """Write a table with the byte-order mark by which Excel knows UTF-8. No text can run as a formula."""

    def guarded(row: Iterable[object]) -> list[object]:
        return [f"'{c}" if isinstance(c, str) and c.lstrip(" ").startswith(_FORMULA_STARTS) else c for c in row]

    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(guarded(table.headings))
        writer.writerows(map(guarded, table.rows()))
