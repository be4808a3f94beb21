"""A batch's results as rows, in CSV and xlsx."""

import csv
import datetime
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...batch.envelope import Standing, Status
from ...batch.judging import Judgement, brief
from ...batch.progress import Progress
from ...batch.running import Batch
from ...errors import InputError
from ...extras import require

SHEET_ROWS = 1_048_575
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "＝", "＋", "－", "＠")
_REMARK_COLUMNS = ("out_of_range", "unchecked_limits", "remarks", "overridden", "defaults", "unused", "verdict_needs")


@dataclass(frozen=True)
class Table:
    name: str
    headings: list[str]
    rows: Callable[[], Iterator[list[Any]]]


def _heading(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def _values(judgement: Judgement, units: Mapping[str, str]) -> list[Any]:
    """A result that was not computed is blank; one that does not exist says so."""
    values = judgement.values
    return [None if name not in values else "none" if values[name] is None else brief(values[name]) for name in units]


def _remarks(shared: Mapping[str, Any]) -> list[str]:
    lists = {
        **shared,
        "out_of_range": [breach["message"] for breach in shared.get("out_of_range", ())],
        "unchecked_limits": dict.fromkeys(limit["quantity"] for limit in shared.get("unchecked_limits", ())),
        "remarks": [remark["name"] for remark in shared.get("remarks", ()) if remark["kind"] != "note"],
    }
    return [" | ".join(lists.get(column, ())) for column in _REMARK_COLUMNS]


def results_table(batch: Batch, language: str) -> Table:
    """Every case, in the schedule's order."""
    units = batch.units
    given = list(dict.fromkeys(name for motion in batch.project.motions for name in motion.columns))

    def rows() -> Iterator[list[Any]]:
        worded: dict[int, tuple[str, list[str]]] = {}
        for item, judgement in zip(batch.items, batch.judgements, strict=True):
            if id(judgement.shared) not in worded:
                worded[id(judgement.shared)] = Status.of(judgement).text(language), _remarks(judgement.shared)
            status, remarks = worded[id(judgement.shared)]
            labels = [item.key, item.place, item.name, item.group, item.motion]
            error = item.error(judgement.faults) if judgement.faults else ""
            inputs = [item.inputs.get(name) for name in given]
            yield [*labels, status, judgement.ratio, *_values(judgement, units), error, *remarks, *inputs]

    values = [_heading(name, unit) for name, unit in units.items()]
    headings = ["key", "place", "name", "group", "motion", "status", "ratio", *values, "error", *_REMARK_COLUMNS]
    return Table("results", [*headings, *(f"given {name}" for name in given)], rows)


def envelope_table(batch: Batch, standings: Sequence[Standing], language: str) -> Table:
    """Every member under its governing motion, the most demanded first."""
    units, motions = batch.units, list(batch.common)

    def rows() -> Iterator[list[Any]]:
        for standing in standings:
            item, judgement = batch.items[standing.index], batch.judgements[standing.index]
            ratios = {
                batch.items[n].motion: "error" if batch.judgements[n].faults else batch.judgements[n].ratio
                for n in standing.cases
            }
            # With no verdict, no motion governs.
            governs = standing.status.verdict in ("pass", "fail")
            values = _values(judgement, units) if governs else [None] * len(units)
            labels = [item.key, item.place, item.name, item.group, item.motion if governs else ""]
            yield [*labels, standing.status.text(language), judgement.ratio, *map(ratios.get, motions), *values]

    values = [_heading(name, unit) for name, unit in units.items()]
    headings = ["key", "place", "name", "group", "governing motion", "status", "ratio"]
    return Table("envelope", [*headings, *(f"ratio: {motion}" for motion in motions), *values], rows)


def write_csv(table: Table, path: Path) -> None:
    """With the byte-order mark by which Excel knows UTF-8. No text can run as a formula."""

    def guarded(row: Iterable[Any]) -> list[Any]:
        return [f"'{c}" if isinstance(c, str) and c.lstrip(" ").startswith(_FORMULA_STARTS) else c for c in row]

    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(guarded(table.headings))
        writer.writerows(map(guarded, table.rows()))


def write_xlsx(tables: Sequence[Table], date: datetime.date, progress: Progress, path: Path) -> None:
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
                progress.say(f"writing {path.name}: {number:,} rows")
    try:
        book.close()
    except xlsxwriter.exceptions.XlsxFileError as error:
        raise InputError(f"results.xlsx: cannot be written: {error}") from None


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
