"""Writes the report of a batch: its tables, summary, sheets and record."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice
from pathlib import Path

from ..batch.batch import Batch
from ..batch.folder import RECORD, SHEETS, report_folder
from ..batch.record import make_batch_record, record_lines
from ..batch.revised import replaced_in, revised_cases
from ..batch.summing_up import Envelope, envelopes
from ..messages import Fault, InputError, Message, fault
from ..progress import Progress
from ..records.models import BatchRecord
from ..records.record import Record
from ..reports.building.orders import order_table
from ..reports.building.summary import summary_document
from ..reports.building.tables import Labels, Names, ResultTable, envelope_table, results_table, write_csv
from ..reports.building.workbook import write_xlsx
from .outputs import SheetOptions, render_document, render_sheet


def write_report(
    batch: Batch,
    members: Sequence[Envelope],
    folder: Path,
    options: SheetOptions,
    progress: Progress,
    earlier: BatchRecord | None = None,
    *,
    docx: bool = False,
) -> list[Message]:
    """Write the report, and say which files are lacking or set aside. A missing extra or glyph costs only its file.

    Members that were mended since the `earlier` report, or else since the one in the folder, get sheets.
    """
    revised = revised_cases(batch, earlier or replaced_in(folder))
    endings = (".html", ".pdf", *([".docx"] if docx else []))
    lacking: dict[tuple[Fault, ...], list[str | Message]] = {}
    with report_folder(folder) as report:
        draft = report.path

        def attempt(name: str, write: Callable[[Path], object]) -> None:
            progress.say(Message("batch.writing", name))
            try:
                write(draft / name)
            except InputError as error:
                (draft / name).unlink(missing_ok=True)
                lacking.setdefault(error.found, []).append(name)

        tables = _tables(batch, members, Names(batch, options.language))
        for table in tables:
            write_csv(table, draft / f"{table.name}.csv")
        # Programs read the English workbook's headings, which are those of the CSV files.
        tables = tables if options.language == "en" else _tables(batch, members, Labels(batch, options.language))
        title = batch.project.details.get("title") or batch.ruleset.info.title(options.language)
        attempt("results.xlsx", partial(write_xlsx, tables, title, options.date, options.language, progress))
        chosen = _with_sheets(batch, members, revised)
        numbers = {index: f"{number:0{len(str(len(chosen)))}}" for number, index in enumerate(chosen, 1)}
        for index, number in numbers.items():
            for ending in endings:
                attempt(
                    f"{SHEETS}/{number}-{_stem(batch, index)}{ending}", partial(_write_sheet, batch, index, options)
                )
        written = sorted(path.relative_to(draft).as_posix() for path in draft.rglob("*") if path.is_file())
        summaries = [f"summary{ending}" for ending in endings]
        record = make_batch_record(batch, options.date, folder, [*written, *summaries], revised)
        document = summary_document(batch, members, numbers, record, options.language, options.full)
        (draft / "summary.html").write_bytes(render_document(document, ".html", options, record))
        for name in summaries[1:]:
            attempt(name, lambda path: path.write_bytes(render_document(document, path.suffix, options, record)))
        with (draft / RECORD).open("w", encoding="utf-8", newline="\n") as file:
            file.writelines(record_lines(record))
    if refused := [index for index in batch.requested() if batch.judgements[index].faults]:
        cause = fault(None, "batch.case-has-error")
        lacking[cause,] = [Message("batch.sheet-of", batch.cases[index].label) for index in refused]
    notes = [Message("batch.not-written", names, causes) for causes, names in lacking.items()]
    return [*notes, report.kept] if report.kept else notes


def render_summary(batch: Batch, record: Record, ending: str, options: SheetOptions) -> bytes:
    """A report's summary written afresh. The names of the report's files tell which cases had sheets."""
    names = map(str, listed) if isinstance(listed := record.get("report"), list) else ()
    sheets = (Path(name).stem.partition("-") for name in names if name.startswith(f"{SHEETS}/"))
    stems = {stem: number for number, _, stem in sheets}
    numbers = {index: stems[stem] for index in range(len(batch.cases)) if (stem := _stem(batch, index)) in stems}
    document = summary_document(batch, envelopes(batch), numbers, record, options.language, options.full)
    return render_document(document, ending, options, record)


def _stem(batch: Batch, index: int) -> str:
    return re.sub(r"[^\w.]+", "-", batch.cases[index].label).strip("-.")[:60]


def _tables(batch: Batch, members: Sequence[Envelope], names: Names) -> list[ResultTable]:
    envelope = [envelope_table(batch, members, names)] if len(batch.common) > 1 else []
    return [results_table(batch, names), *envelope, *order_table(batch, names)]


def _with_sheets(batch: Batch, members: Sequence[Envelope], revised: Sequence[int]) -> list[int]:
    """The cases that get a sheet: the worst members' governing cases, all those asked for, and the revised."""
    judged = (member.governing for member in members if not batch.judgements[member.governing].faults)
    asked = [index for index in batch.requested() if not batch.judgements[index].faults]
    return list(dict.fromkeys([*islice(judged, batch.project.report.worst), *asked, *revised]))


def _write_sheet(batch: Batch, index: int, options: SheetOptions, path: Path) -> None:
    path.write_bytes(render_sheet(batch.outcome(index), path.suffix, options))
