"""The two tables that open a submission: all its verdicts, and all its warnings with the designer's comments."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...batch.batch import Batch
from ...batch.summing_up import Status, count_statuses, unused_inputs
from ...document.model import Banner, Block, Math, Paragraph, Rich, Section, Small, Span, Table, joined
from ...messages import Words
from ...packs.ruleset import Ruleset
from ...trace.wording import comment_subject, label_of
from ..building.cells import members_text
from ..building.member_tables import lists_every_case
from ..building.warnings import breach_warnings, concerned, remark_warnings
from ..findings import finding, tone_of
from ..sheet.context import SheetContext
from ..sheet.verdict import warning_items
from .parts import BuildingPart, CasePart, Chapter

MOST_LISTED = 20  # of a building's failing members


class WarningRow(NamedTuple):
    text: Rich
    comment: str = ""
    number: str = ""  # as on its sheet
    is_answerable: bool = True
    is_warning: bool = True  # and not only a comment


Warned = Sequence[tuple[Chapter, WarningRow]]


def overview_sections(chapters: Sequence[Chapter], words: Words) -> list[Section]:
    found = [(chapter, row) for chapter in chapters for row in _warning_rows(chapter, words)]
    warnings = [(chapter, row) for chapter, row in found if row.is_warning]
    comments = [(chapter, row) for chapter, row in found if not row.is_warning]
    return [_verdict_section(chapters, warnings, words), _warning_section(warnings, comments, words)]


def _verdict_section(chapters: Sequence[Chapter], warnings: Warned, words: Words) -> Section:
    head = [words(key) for key in ("chapter", "subject", "ratio", "verdict", "sheet.warnings")]
    counts = Counter(chapter.number for chapter, _ in warnings)
    rows = [row for chapter in chapters for row in _verdict_rows(chapter, str(counts[chapter.number] or "—"), words)]
    blocks: list[Block] = [
        _banner([status for chapter in chapters for status in chapter.part.statuses], words),
        Table(head, rows, "rwrlr"),
        Paragraph(words("verdict-rule"), small=True),
        *_bases(chapters, words),
    ]
    return Section(words("verdicts"), blocks, new_page=True)


def _bases(chapters: Sequence[Chapter], words: Words) -> Iterator[Table]:
    """What a pass means in each chapter, since an estimate and a design value stand in one table."""
    by_basis: dict[str, list[Rich]] = defaultdict(list)
    for chapter in chapters:
        if basis := words(chapter.part.ruleset.info.basis):
            by_basis[basis].append(_link(chapter))
    if rows := [[joined(", ", links), basis] for basis, links in by_basis.items()]:
        is_long = any(len(links) > 4 for links in by_basis.values())
        yield Table([words("chapter"), words("basis")], rows, "wT" if is_long else "rw")


def _headline(statuses: Sequence[Status]) -> Status:
    """The gravest verdict. Values given without one count only if nothing else was judged."""
    judged = [status for status in statuses if status.verdict] or statuses
    verdict = max(judged, key=lambda status: status.severity).verdict
    return Status(verdict, verdict in ("pass", None) and any(status.outside for status in statuses))


def _banner(statuses: Sequence[Status], words: Words) -> Banner:
    headline = _headline(statuses)
    is_partial = headline.verdict == "pass" and any(status.verdict is None for status in statuses)
    text = words("where-judged", headline.message) if is_partial else words(headline.message)
    tone = "none" if is_partial and not headline.outside else tone_of(headline)
    share = sum(status.outside if headline.outside else status.verdict == headline.verdict for status in statuses)
    figure = words("building.of-all", share, len(statuses))
    return Banner(text, tone, figure, tally(statuses, words))


def tally(statuses: Sequence[Status], words: Words) -> str:
    counts = count_statuses(statuses)
    return words.join("semicolon", (words("tally", status.message, number) for status, number in counts.items()))


def _link(chapter: Chapter, text: str = "") -> Span:
    return Span(text or str(chapter.number), "strong", chapter.anchor)


def _verdict_rows(chapter: Chapter, warnings: str, words: Words) -> Iterator[list[Rich]]:
    part, link = chapter.part, _link(chapter)
    subject: Rich = [
        Span(chapter.title, link=chapter.anchor),
        "\u2002",
        Small("" if part.name in chapter.title else part.name),
    ]
    if isinstance(part, CasePart):
        governing = part.trace.governing
        yield [link, subject, (governing and governing.ratio) or "—", finding(part.statuses[0], words), warnings]
        return
    batch = part.batch
    counts = (
        replace(finding(status, words), text=words("tally", status.message, number))
        for status, number in count_statuses(part.statuses).items()
    )
    yield [link, subject, batch.judgements[part.members[0].governing].ratio_text or "—", joined("\n", counts), warnings]
    failing = [member for member in part.members if member.status.verdict == "fail"]
    for member in failing[:MOST_LISTED]:
        case, judgement = batch.cases[member.governing], batch.judgements[member.governing]
        yield ["", ["\u2003", case.label], judgement.ratio_text or "—", finding(member.status, words), ""]
    if more := len(failing[MOST_LISTED:]):
        yield ["", ["\u2003", words("more-failing", more)], "", "", ""]
    if not lists_every_case(batch):
        yield ["", ["\u2003", Span(words("not-listed", chapter.number), "strong")], "", "", ""]


def _warning_section(warnings: Warned, comments: Warned, words: Words) -> Section:
    """Comments that answer no warning have a table of their own, so that none is taken for an answer."""

    def table(found: Warned, subject: str, caption: str = "") -> Table:
        rows: list[list[Rich]] = []
        for chapter, row in found:
            absent = Span(words("unanswered"), "tag") if row.is_answerable else "—"
            rows.append(
                [_link(chapter, f"{chapter.number}\u00a0{row.number}".strip()), row.text, row.comment or absent]
            )
        return Table([words("chapter"), subject, words("sheet.comment")], rows, "lTW", caption)

    unanswered = sum(row.is_answerable and not row.comment for _, row in warnings)
    blocks: list[Block] = [Paragraph(words("warning-rule", unanswered) if warnings else words("no-warnings"))]
    blocks += [table(warnings, words("warning"))] if warnings else []
    blocks += [table(comments, words("building.subject"), words("other-comments"))] if comments else []
    return Section(words("warnings"), blocks)


def _warning_rows(chapter: Chapter, words: Words) -> Iterator[WarningRow]:
    if isinstance(chapter.part, BuildingPart):
        return _of_building(chapter.part.batch, words)
    assert chapter.sheet is not None
    return _of_case(chapter.sheet, words)


def _of_case(sheet: SheetContext, words: Words) -> Iterator[WarningRow]:
    comments, found = sheet.outcome.case.comments, warning_items(sheet)
    for name, item in found:
        lines = [line if isinstance(line, Math) else line.text for line in item.lines[:1]]
        comment = comments.get(name, "") if name else ""
        yield WarningRow(joined("\n", [item.title, *lines]), comment, item.number, is_answerable=name is not None)
    for name, comment in comments.items():
        if all(name != warned for warned, _ in found):
            yield _other_comment(sheet.ruleset, name, comment, words)


def _of_building(batch: Batch, words: Words) -> Iterator[WarningRow]:
    ruleset, comments = batch.ruleset, batch.comments.texts
    if batch.refused:
        text = Span(words("building.incomplete", len(batch.refused)), "strong")
        yield WarningRow([text, concerned(batch, batch.refused, words)], is_answerable=False)
    warnings = [*breach_warnings(batch, words), *remark_warnings(batch, words)]
    for each in warnings:
        yield WarningRow([each.text, concerned(batch, each.cases, words)], comments.get(each.name, ""))
    if unused := [label_of(ruleset, name, words.language) for name in unused_inputs(batch)]:
        yield WarningRow(words("sheet.unused-inputs", unused), is_answerable=False)
    if ruleset.user_files:
        yield WarningRow(words("sheet.user-files", ", ".join(ruleset.user_files)), is_answerable=False)
    for name, comment in comments.items():
        if name in batch.comments.members:
            yield WarningRow(members_text(batch, batch.comments.members[name], words), comment, is_warning=False)
        elif all(name != each.name for each in warnings):
            yield _other_comment(ruleset, name, comment, words)


def _other_comment(ruleset: Ruleset, name: str, comment: str, words: Words) -> WarningRow:
    subject = words("not-a-warning", comment_subject(ruleset, name, words.language))
    return WarningRow(subject, comment, is_warning=False)
