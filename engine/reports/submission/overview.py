"""The two tables that open a submission: all its verdicts, and all its warnings with the designer's comments."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...batch.batch import Batch
from ...batch.summing_up import Status, count_statuses, unused_inputs
from ...document.model import Banner, Block, Math, Paragraph, Rich, Section, Small, Span, Table, Tone, joined
from ...messages import Words
from ...trace.wording import comment_subject, label_of
from ..building.cells import finding
from ..building.summary import breach_example
from ..sheet.context import SheetContext
from ..sheet.verdict import warning_items
from .parts import BuildingPart, CasePart, Chapter

MOST_LISTED = 30  # of a building's failing members; its chapter has them all
MOST_NAMED = 100  # of the cases that have one warning


class WarningRow(NamedTuple):
    text: Rich
    comments: Sequence[Rich] = ()
    number: str = ""  # as on its sheet
    is_answerable: bool = True
    is_warning: bool = True  # and not only a comment

    @property
    def is_unanswered(self) -> bool:
        return self.is_answerable and not self.comments


def verdict_section(chapters: Sequence[Chapter], words: Words) -> Section:
    head = [words(key) for key in ("chapter", "subject", "ratio", "verdict", "sheet.warnings")]
    rows = [row for chapter in chapters for row in _verdict_rows(chapter, words)]
    blocks: list[Block] = [
        _banner([status for chapter in chapters for status in chapter.part.statuses], words),
        Table(head, rows, "rTrwr"),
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
    tone: Tone = "outside" if headline.outside else "none" if is_partial or not headline.verdict else "pass"
    share = sum(status.outside if headline.outside else status.verdict == headline.verdict for status in statuses)
    figure = words("building.of-all", share, len(statuses))
    return Banner(text, "fail" if headline.verdict in ("fail", "error") else tone, figure, tally(statuses, words))


def tally(statuses: Sequence[Status], words: Words) -> str:
    counts = count_statuses(statuses)
    return words.join("semicolon", (words("tally", status.message, number) for status, number in counts.items()))


def _link(chapter: Chapter, text: str = "") -> Span:
    return Span(text or str(chapter.number), "strong", chapter.anchor)


def _verdict_rows(chapter: Chapter, words: Words) -> Iterator[list[Rich]]:
    part, link = chapter.part, _link(chapter)
    subject: Rich = [
        Span(chapter.title, link=chapter.anchor),
        "\u2002",
        Small("" if part.name in chapter.title else part.name),
    ]
    warnings = str(sum(row.is_warning for row in warning_rows(chapter, words)) or "—")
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
        yield ["", ["\u2003", words("more-failing", more, chapter.number)], "", "", ""]


def warning_section(chapters: Sequence[Chapter], words: Words) -> Section:
    found = [(chapter, row) for chapter in chapters for row in warning_rows(chapter, words)]
    if not found:
        return Section(words("warnings"), [Paragraph(words("no-warnings"))])
    rows: list[list[Rich]] = []
    for chapter, row in found:
        absent = Span(words("unanswered"), "tag") if row.is_answerable else "—"
        place = _link(chapter, f"{chapter.number}\u00a0{row.number}".strip())
        rows.append([place, row.text, joined("\n", row.comments) or absent])
    unanswered = sum(row.is_unanswered for _, row in found)
    head = [words("chapter"), words("warning"), words("sheet.comment")]
    return Section(words("warnings"), [Paragraph(words("warning-rule", unanswered)), Table(head, rows, "lTW")])


def warning_rows(chapter: Chapter, words: Words) -> Iterator[WarningRow]:
    if isinstance(chapter.part, BuildingPart):
        return _of_building(chapter.part.batch, words)
    assert chapter.sheet is not None
    return _of_case(chapter.sheet, words)


def _of_case(sheet: SheetContext, words: Words) -> Iterator[WarningRow]:
    comments, found = sheet.outcome.case.comments, warning_items(sheet)
    for name, item in found:
        lines = [line if isinstance(line, Math) else line.text for line in item.lines[:1]]
        answers = [comments[name]] if name and name in comments else []
        yield WarningRow(joined("\n", [item.title, *lines]), answers, item.number, is_answerable=name is not None)
    for name, text in comments.items():
        if all(name != warned for warned, _ in found):
            yield WarningRow(
                words("not-a-warning", comment_subject(sheet.ruleset, name, words.language)), [text], is_warning=False
            )


def _of_building(batch: Batch, words: Words) -> Iterator[WarningRow]:
    ruleset, comments = batch.ruleset, batch.project.comments
    breached: dict[tuple[str, str], dict[int, None]] = defaultdict(dict)
    warned: dict[str, dict[int, None]] = defaultdict(dict)
    for index, judgement in enumerate(batch.judgements):
        for breach in judgement.breaches:
            breached[breach["quantity"], breach["limit"]][index] = None
        for remark in judgement.pattern.line.get("remarks", ()):
            if remark["kind"] == "warning":
                warned[remark["name"]][index] = None

    def where(indices: Iterable[int]) -> Rich:
        labels = [batch.cases[index].label for index in indices]
        if len(labels) == len(batch.cases) > 1:
            return Small(words("in-every-case", len(labels)))
        named = words.join("semicolon", labels[:MOST_NAMED])
        return Small(
            words("in-cases", len(labels), words("building.and-others", named) if labels[MOST_NAMED:] else named)
        )

    def row(name: str, text: Rich, indices: Iterable[int]) -> WarningRow:
        return WarningRow([text, "\n", where(indices)], [comments[name]] if name in comments else [])

    if batch.refused:
        text = Span(words("building.incomplete", len(batch.refused)), "strong")
        yield WarningRow([text, "\n", where(batch.refused)], is_answerable=False)
    for (name, limit), indices in breached.items():
        title = Span(words("sheet.breach", label_of(ruleset, name, words.language)), "strong")
        worst = sorted(indices, key=lambda index: batch.judgements[index].ratio or 0, reverse=True)
        yield row(
            name, [title, "\n", breach_example(batch, worst[0], name, limit, Words(words.language, "building"))], worst
        )
    yield from (row(name, words(ruleset.remarks[name].text), indices) for name, indices in warned.items())
    if unused := [label_of(ruleset, name, words.language) for name in unused_inputs(batch)]:
        yield WarningRow(words("sheet.unused-inputs", unused), is_answerable=False)
    if ruleset.user_files:
        yield WarningRow(words("sheet.user-files", ", ".join(ruleset.user_files)), is_answerable=False)
    answered = {*warned, *(name for name, _ in breached)}
    for name, comment in comments.items():
        if indices_of_member := batch.comments.members.get(name):
            yield WarningRow([words("on-member", name), "\n", where(indices_of_member)], [comment], is_warning=False)
        elif name not in answered:
            yield WarningRow(
                words("not-a-warning", comment_subject(ruleset, name, words.language)), [comment], is_warning=False
            )


def unanswered_names(part: CasePart | BuildingPart) -> list[str]:
    """A part's warnings that have no comment, under the names that [comments] takes."""
    if isinstance(part, CasePart):
        comments = part.trace.outcome.case.comments
        names = [breach.subject.name for breach in part.trace.breaches]
        names += (remark.name for remark in part.trace.remarks if remark.source.kind == "warning")
    else:
        comments, lines = part.batch.project.comments, [pattern.line for pattern in part.batch.patterns]
        names = [breach["quantity"] for line in lines for breach in line["out_of_range"]]
        names += (remark["name"] for line in lines for remark in line["remarks"] if remark["kind"] == "warning")
    return [name for name in dict.fromkeys(names) if name not in comments]
