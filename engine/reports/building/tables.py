"""Writes a batch's results as rows, in CSV and xlsx."""

import csv
import datetime
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from ...batch.judging import Judgement, Pattern, brief
from ...batch.model_table import LENGTHS, ModelTable
from ...batch.running import Batch, Envelope, Status
from ...extras import require
from ...messages import InputError, Message, fault
from ...progress import Progress

SHEET_ROWS = 1_048_575
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "＝", "＋", "－", "＠")
_REMARK_COLUMNS = ("out_of_range", "unchecked_limits", "remarks", "overridden", "defaults", "unused", "verdict_needs")


class ResultTable(NamedTuple):
    name: str
    headings: list[str]
    rows: Callable[[], Iterator[list[object]]]


def _heading(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def _values(judgement: Judgement, units: Mapping[str, str]) -> list[object]:
    """A result that was not computed is blank; one that does not exist says so."""
    values = judgement.values
    return [None if name not in values else "none" if values[name] is None else brief(values[name]) for name in units]


def _remarks(shared: Mapping[str, Any]) -> list[str]:
    """The cells under `_REMARK_COLUMNS`, from the line of a pattern."""
    lists = {
        **shared,
        "out_of_range": [breach["message"] for breach in shared.get("out_of_range", ())],
        "unchecked_limits": dict.fromkeys(limit["quantity"] for limit in shared.get("unchecked_limits", ())),
        "remarks": [remark["name"] for remark in shared.get("remarks", ()) if remark["kind"] != "note"],
    }
    return [" | ".join(lists.get(column, ())) for column in _REMARK_COLUMNS]


def results_table(batch: Batch, language: str) -> ResultTable:
    """Every case, in the schedule's order."""
    units = batch.units
    given = list(dict.fromkeys(name for motion in batch.project.motions for name in motion.columns))
    model = batch.table if isinstance(batch.table, ModelTable) else None

    def rows() -> Iterator[list[object]]:
        worded: dict[Pattern, tuple[str, list[str]]] = {}
        for index, (case, judgement) in enumerate(zip(batch.cases, batch.judgements, strict=True)):
            if judgement.pattern not in worded:
                worded[judgement.pattern] = Status.of(judgement).message(language), _remarks(judgement.pattern.line)
            status, remarks = worded[judgement.pattern]
            labels = [case.key, case.place, case.name, case.group, case.motion]
            error = str(batch.error(index)) if judgement.faults else ""
            inputs = [case.inputs.get(name) for name in given]
            lengths = map(model.lengths(case).get, LENGTHS) if model else ()
            yield [*labels, status, judgement.ratio, *_values(judgement, units), error, *remarks, *inputs, *lengths]

    values = [_heading(name, unit) for name, unit in units.items()]
    headings = ["key", "place", "name", "group", "motion", "status", "ratio", *values, "error", *_REMARK_COLUMNS]
    of_model = [f"model {name} (mm)" for name in LENGTHS if model]
    return ResultTable("results", [*headings, *(f"given {name}" for name in given), *of_model], rows)


def envelope_table(batch: Batch, members: Sequence[Envelope], language: str) -> ResultTable:
    """Every member under its governing motion, the most demanded first."""
    units, motions = batch.units, list(batch.common)
    status_text = cache(lambda status: status.message(language))

    def rows() -> Iterator[list[object]]:
        for member in members:
            case, judgement = batch.cases[member.governing], batch.judgements[member.governing]
            ratios = {
                batch.cases[n].motion: "error" if batch.judgements[n].faults else batch.judgements[n].ratio
                for n in member.cases
            }
            # With no verdict, no motion governs.
            governs = member.status.verdict in ("pass", "fail")
            values = _values(judgement, units) if governs else [None] * len(units)
            labels = [case.key, case.place, case.name, case.group, case.motion if governs else ""]
            yield [*labels, status_text(member.status), judgement.ratio, *map(ratios.get, motions), *values]

    values = [_heading(name, unit) for name, unit in units.items()]
    headings = ["key", "place", "name", "group", "governing motion", "status", "ratio"]
    return ResultTable("envelope", [*headings, *(f"ratio: {motion}" for motion in motions), *values], rows)


def write_csv(table: ResultTable, path: Path) -> None:
    """Write a table with the byte-order mark by which Excel knows UTF-8. No text can run as a formula."""

    def guarded(row: Iterable[object]) -> list[object]:
        return [f"'{c}" if isinstance(c, str) and c.lstrip(" ").startswith(_FORMULA_STARTS) else c for c in row]

    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(guarded(table.headings))
        writer.writerows(map(guarded, table.rows()))


def write_xlsx(tables: Sequence[ResultTable], date: datetime.date, progress: Progress, path: Path) -> None:
    xlsxwriter = require("xlsxwriter", "batch", "results.xlsx")
    book = xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": str(path.parent), "use_zip64": True})
    book.set_properties({"created": datetime.datetime.combine(date, datetime.time())})
    bold = book.add_format({"bold": True, "bottom": 1, "text_wrap": True, "valign": "top", "bg_color": "#EEEEEE"})
    for table in tables:
        page = None
        for number, cells in enumerate(table.rows()):
            part, row = divmod(number, SHEET_ROWS)
            if page is None or row == 0:
                page = _new_page(book, f"{table.name} {part + 1}" if part else table.name, table.headings, bold)
            for column, cell in enumerate(cells):
                if type(cell) is float:
                    page.write_number(row + 1, column, cell)
                elif cell is not None and cell != "":
                    _write_text(page, row + 1, column, str(cell).lower() if isinstance(cell, bool) else str(cell))
            if number % 1000 == 0:
                progress.say(Message("batch.writing-rows", path.name, number))
    try:
        book.close()
    except xlsxwriter.exceptions.XlsxFileError as error:
        if isinstance(error.args[0], OSError):  # a full disk stops the whole report
            raise error.args[0] from None
        raise InputError(fault(path.name, "batch.workbook-failed", text=str(error))) from None


def _write_text(page: Any, row: int, column: int, text: str) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # some versions of XlsxWriter take it for markup
        page.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        page.write_string(row, column, text)


def _new_page(book: Any, name: str, headings: Sequence[str], bold: Any) -> Any:
    page = book.add_worksheet(name)
    for column, heading in enumerate(headings):
        page.set_column(column, column, 26 if heading == "status" else min(max(len(heading) + 4, 11), 28))
        page.write_string(0, column, heading, bold)
    page.freeze_panes(1, 3)
    page.autofilter(0, 0, SHEET_ROWS, len(headings) - 1)
    return page
