"""A trace as a document: the full sheet, the one-page summary, or the display in a notebook."""

from collections.abc import Iterator, Sequence

from ...document.model import Block, Columns, Document, Rich, Section, Small, Span, Table
from ...language import tree
from ...records.record import Record
from ...trace.steps import Step
from ...trace.substitution import as_typed
from ...trace.trace import Trace
from ...trace.wording import shortened
from .calculation import calculation
from .context import SheetContext
from .figures import figure_section, figures, graph_section, listings
from .references import brief_references, departures, references
from .validity import unchecked, validity
from .verdict import verdict_blocks

MAX_LISTED = 40  # values of a series typed in the case; a longer one is only summarised
_HEADER_LENGTH = 70  # a page's margin holds two lines; the title block has the whole text


def input_table(sheet: SheetContext) -> Table:
    steps = [step for step in sheet.trace.steps if step.is_typed]
    rows = [
        [
            Span(str(step.number), "strong"),
            [sheet.title(step), "\u2002", Small(Span(step.name, "code")), _file(step)],
            sheet.symbol(step.entry),
            _typed(sheet, step),
            _used(sheet, step),
        ]
        for step in steps
    ]
    head = [sheet.words(key) for key in ("no", "quantity", "symbol", "typed", "used")]
    columns = "rWcww" if any(step.series for step in steps) else "rTcww"
    return Table(head, rows, columns, anchors=[sheet.step_anchor(step.number) for step in steps])


def brief_inputs(sheet: SheetContext) -> Block:
    rows = [_brief_row(sheet, step) for step in sheet.trace.steps if step.is_typed]
    half = (len(rows) + 1) // 2
    return Columns([Table((), rows[:half], "Wcw")], [Table((), rows[half:], "Wcw")] if rows[half:] else [])


def _brief_row(sheet: SheetContext, step: Step) -> list[Rich]:
    value = step.typed if step.typed and isinstance(step.shown, tree.Number) else _used(sheet, step)
    return [[sheet.title(step), _file(step)], sheet.symbol(step.entry), value]


def _typed(sheet: SheetContext, step: Step) -> str:
    if step.series is None:
        return step.typed or ""
    if source := step.series.source:
        return ", ".join(f"{key} = {as_typed(value)}" for key, value in source.reference.items() if key != "file")
    given = sheet.outcome.case.inputs.get(step.name, step.quantity.default)
    return as_typed(given) if step.value.size <= MAX_LISTED else sheet.words("in-record")


def _file(step: Step) -> Rich:
    if step.series is None or step.series.source is None:
        return ""
    file = step.series.source.file
    return ["\n", file.path, " ", Small(["SHA-256\u00a0", Span(file.sha256[:16], "code"), "…"])]


def _used(sheet: SheetContext, step: Step) -> Rich:
    end = step.series and step.series.end_time
    return sheet.joined("comma", (sheet.step_value(step), sheet.words("end-time", end) if end else ""))


def sheet_document(
    trace: Trace, record: Record, language: str, summary: bool, extras: Sequence[Section] = ()
) -> Document:
    sheet = SheetContext(trace, language, linked=not summary)
    words, project, info = sheet.words, trace.outcome.case.project, sheet.ruleset.info
    version, fingerprint = record["program"]["version"], record["fingerprint"]
    facts = {key: project.get(key) for key in ("title", "number", "revision")}
    facts |= {"date": record["date"], "note": project.get("note")}
    name = "  ".join(filter(None, (project.get("number"), project.get("title") or sheet.words(info.title))))
    revision = words("revision-of", shortened(project["revision"], 20)) if project.get("revision") else ""
    colophon = sheet.rich("colophon", version, sheet.ruleset.name, Span(fingerprint, "code"))
    return Document(
        title=sheet.words(info.title),
        language=language,
        sections=list(sections(sheet, extras)),
        kind=words("summary-sheet" if summary else "sheet"),
        subtitle=sheet.words(info.summary),
        facts=[(words(key), value) for key, value in facts.items() if value],
        signatures=[(words(role), project.get(role, "")) for role in ("author", "checker")],
        header=(shortened(name, _HEADER_LENGTH), f"{revision}\u2003{record['date']}".strip()),
        footer=words("footer", version, fingerprint[:16]),
        colophon=[brief_references(sheet), colophon] if summary else colophon,
        contents="" if summary else words("contents"),
        one_page=summary,
    )


def sections(sheet: SheetContext, extras: Sequence[Section] = ()) -> Iterator[Section]:
    """The sections of a sheet, or of a summary if it is not linked. `extras` are added ones, such as studies."""
    yield Section(sheet.words("verdict"), list(verdict_blocks(sheet)))
    yield Section(sheet.words("inputs"), [input_table(sheet) if sheet.linked else brief_inputs(sheet)])
    if not sheet.linked:
        yield from (unchecked(sheet), *extras)
        return
    yield from calculation(sheet)
    yield from figure_section(sheet)
    yield validity(sheet)
    yield unchecked(sheet)
    yield from extras
    yield from departures(sheet)
    yield from references(sheet)
    yield from graph_section(sheet)


def notebook_document(trace: Trace) -> Document:
    """The verdict and figures, then the working. It has no anchors, since one notebook may show many results."""
    sheet = SheetContext(trace, "en", linked=False)
    first = Section(sheet.words("verdict"), [*verdict_blocks(sheet), *figures(sheet), *listings(sheet)])
    inputs = Section(sheet.words("inputs"), [input_table(sheet)])
    parts = [first, inputs, *calculation(sheet), validity(sheet), unchecked(sheet)]
    return Document(sheet.words(sheet.ruleset.info.title), "en", parts, colophon=brief_references(sheet))
