"""The summary of a building, as a document or for a terminal: counts, governing members and the worst of each group."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal

from ...batch.batch import Batch
from ...batch.judging import Judgement, brief
from ...batch.summing_up import (
    Envelope,
    Group,
    Status,
    count_statuses,
    groups,
    overruled_inputs,
    unused_inputs,
    verdict_needs,
)
from ...document.model import Banner, Block, Document, Figure, Heading, Paragraph, Rich, Section, Small, Span, Table
from ...document.plain_text import aligned
from ...document.plots import Axis, Mark, Style, plot_svg
from ...evaluation import FileSeries
from ...language import in_line
from ...messages import Words
from ...trace.digits import significant
from ...trace.substitution import Comparisons
from ...trace.wording import comment_subject, limit_range, unit_text, with_unit
from ..sheet.context import SheetContext
from ..sheet.sheet import source_sections
from ..title_block import with_title_block
from .cells import finding, label, result_text, value_text
from .criteria import Rulings, criteria_table, rulings_of
from .member_tables import listed_cases, members_section
from .method import method_sections, worked_case
from .model import model_lines, model_sections
from .orders import order_lines, order_sections

MOST_ERRORS = 50
MOST_NAMED, MOST_WARNED = 12, 100
LEAST_LISTED, MOST_LISTED = 10, 300  # members; between the two, all that fail
MOST_GROUPS, MOST_PLOTTED = 200, 60
HIGHEST_PLOTTED = 4
RESULT_COLUMNS = 2
LISTED = 10
_GROUP_STYLES: dict[str, Style] = {"all-plain": "muted", "some-fail": "failing", "not-all-plain": "plain"}


def error_section(batch: Batch, words: Words) -> Iterator[Section]:
    rows = [
        [batch.cases[index].label, batch.error(index, labelled=False).in_language(words.language)]
        for index in batch.refused[:MOST_ERRORS]
    ]
    blocks: list[Block] = [Table([words("member"), words("remark")], rows, "lw")]
    if more := len(batch.refused) - len(rows):
        blocks.append(Paragraph(words("more", more, "results.csv"), small=True))
    if rows:
        yield Section(words("errors"), blocks)


def breach_section(batch: Batch, words: Words) -> Section:
    cases: dict[tuple[str, str, str], dict[int, None]] = defaultdict(dict)
    for index, judgement in enumerate(batch.judgements):
        for breach in judgement.breaches:
            cases[breach["quantity"], breach["basis"], breach["limit"]][index] = None
    rows: list[list[Rich]] = []
    for (quantity, _, limit), indices in cases.items():
        worst = sorted(indices, key=lambda index: batch.judgements[index].ratio or 0, reverse=True)
        named = "; ".join(batch.cases[index].label for index in worst[:MOST_NAMED])
        where = [words("and-others", named) if len(worst) > MOST_NAMED else named, *_comment(batch, quantity, words)]
        example = breach_example(batch, worst[0], quantity, limit, words)
        rows.append([[Span(label(batch, quantity, words), "strong"), "\n", example], f"{len(worst):,}", where])
    head = [words(key) for key in ("limit", "cases", "where")]
    blocks: list[Block] = [Table(head, rows, "wrw") if rows else Paragraph(words("no-breaches"))]
    unchecked = {limit["quantity"]: None for pattern in batch.patterns for limit in pattern.line["unchecked_limits"]}
    if unchecked:
        blocks.append(Paragraph(words("unchecked", [label(batch, name, words) for name in unchecked])))
    return Section(words("breaches"), blocks)


def breach_example(batch: Batch, index: int, quantity: str, limit: str, words: Words) -> str:
    """The value and the range in one case, since a range may depend on the member."""
    outcome = batch.outcome(index)
    finding = next(
        f for f in outcome.breaches if (f.limit.subject.name, in_line(f.limit.comparison)) == (quantity, limit)
    )
    check = Comparisons(outcome).limit(finding)
    bounded = in_line(finding.limit.comparison.sides[check.position])
    value = with_unit(check.sides[check.position], words.language)
    value = value if bounded == quantity else f"{bounded} = {value}"
    span = f"{words(check.limit.basis)}: {words(limit_range(check))}"
    span += f"\n{words(check.slip)}" if check.slip else ""
    return f"{words('breach-at', batch.cases[index].label, value)}\n{span}"


def _comment(batch: Batch, name: str, words: Words) -> list[Rich]:
    text = batch.project.comments.get(name)
    return ["\n", Span(f"{words('comment')}: ", "strong"), text] if text else []


def _concerned(batch: Batch, remark: str, words: Words) -> Rich:
    """The members that a warning is about, unless it is about all."""
    if batch.ruleset.remarks[remark].kind != "warning":
        return ""
    patterns = {pattern for pattern in batch.patterns if any(r["name"] == remark for r in pattern.line["remarks"])}
    if len(patterns) == len(batch.patterns):
        return ""
    pairs = zip(batch.cases, batch.judgements, strict=True)
    named = list(dict.fromkeys(case.member for case, judgement in pairs if judgement.pattern in patterns))
    where = words(named[:MOST_WARNED])
    return ["\n", Small(words("pair", words("where"), words("and-others", where) if named[MOST_WARNED:] else where))]


def comment_section(batch: Batch, words: Words) -> Iterator[Section]:
    """The comments on members, numbered as in the table of members; then those that match nothing."""
    comments, rows = batch.comments, list[list[Rich]]()
    for number, (name, indices) in enumerate(comments.members.items(), 1):
        named = list(dict.fromkeys(batch.cases[index].member for index in indices))
        where = words(named[:MOST_NAMED])
        where = words("and-others", where) if len(named) > MOST_NAMED else where
        rows.append([words("comment-number", number), where, comments.texts[name]])
    for name in comments.unmatched(batch.judgements):
        subject = comment_subject(batch.ruleset, name, words.language)
        rows.append(["", [subject, " ", Span(words("unmatched"), "tag")], comments.texts[name]])
    if rows:
        yield Section(words("comments"), [Table(["", words("subject"), words("comment")], rows, "lwW")])


def qualification_section(batch: Batch, words: Words) -> Iterator[Section]:
    ruleset = batch.ruleset
    remarks: Counter[str] = Counter()
    marked: Counter[tuple[str, str]] = Counter()
    for pattern, cases in batch.patterns.items():
        line = pattern.line
        remarks.update({remark["name"]: cases for remark in line["remarks"]})
        marked.update({(kind, name): cases for kind in ("overridden", "replaced", "defaults") for name in line[kind]})
    rows: list[list[Rich]] = []
    for name in sorted(remarks, key=lambda name: ("warning", "not-checked", "note").index(ruleset.remarks[name].kind)):
        remark = ruleset.remarks[name]
        kind = Span(words(f"remark-{remark.kind}"), "alert" if remark.kind == "warning" else "plain")
        rows.append(
            [
                kind,
                [words(remark.text), _concerned(batch, name, words), *_comment(batch, name, words)],
                f"{remarks[name]:,}",
            ]
        )
    for (mark, name), cases in marked.items():
        default = ruleset.entries[name].quantity.default if mark == "defaults" else None
        value = "" if default is None else f": {value_text(batch, name, default, words)}"
        rows.append([words(mark), label(batch, name, words) + value, f"{cases:,}"])
    rows += [[Span(words("unused"), "alert"), label(batch, name, words), ""] for name in unused_inputs(batch)]
    rows += [[words("user-files"), file, ""] for file in ruleset.user_files]
    if rows:
        yield Section(words("qualifications"), [Table(["", words("remark"), words("cases")], rows, "lwr")])


def input_section(batch: Batch, words: Words) -> Section:
    blocks: list[Block] = [Table([words("quantity"), words("value")], list(_inputs(batch, words)), "ww")]
    files: list[list[Rich]] = []
    if batch.table:
        file = batch.table.file
        files.append([file.path, f"{len(batch.table.members):,}", "", "", Span(file.sha256[:12], "code")])
    for history in batch.histories:
        times = [significant(time, 7) for time in (history.start, history.end) if time is not None]
        step = "" if history.longest_step is None else significant(history.longest_step, 4)
        name = f"{history.file.path} ({history.motion})" if history.motion else history.file.path
        span = words("span", *times) if times else ""
        files.append([name, f"{history.rows:,}", span, step, Span(history.file.sha256[:12], "code")])
    blocks.append(Table([*map(words, ("file", "rows", "time", "longest-step")), "SHA-256"], files, "wrrrl"))
    if batch.histories:
        blocks.append(Paragraph(words("completeness"), small=True))
    if notes := batch.table.notes if batch.table else []:
        blocks += [Heading(words("skipped")), *(Paragraph(words(note), small=True) for note in notes[:MOST_ERRORS])]
    return Section(words("inputs"), blocks)


def _inputs(batch: Batch, words: Words) -> Iterator[list[Rich]]:
    """Where each input comes from, with the motions named only where they differ."""
    origins: dict[str, dict[str, str]] = defaultdict(dict)
    for motion in batch.project.motions:
        own: dict[str, list[str]] = defaultdict(list)
        for name, entry in motion.columns.items():
            assert batch.table is not None
            heading = batch.table.schedule.headings[batch.table.columns[entry.column]]
            own[name].append(words("from-column", str(heading) or entry.column))
        for name, typed in batch.common[motion.name].inputs.items():
            is_file = isinstance(typed, FileSeries)
            shown = words("from-file", typed.file.path) if is_file else value_text(batch, name, typed, words)
            own[name].append(words("where-blank", shown) if own[name] else shown)
        for name, history in motion.histories.items():
            own[name].append(words("from-file", history.file + (f" ({history.unit})" if history.unit else "")))
        for name, parts in own.items():
            origins[name][motion.name] = words(parts)
    for name, texts in origins.items():
        is_common = len(texts) == len(batch.common) and len(set(texts.values())) == 1
        lines = [next(iter(texts.values()))] if is_common else [f"{motion}: {text}" for motion, text in texts.items()]
        yield [label(batch, name, words), "\n".join(lines)]


def building_sections(
    batch: Batch,
    members: Sequence[Envelope],
    language: str,
    worked: SheetContext | None,
    sheets: Mapping[int, str] | None = None,
    sources: Sequence[Section] = (),
) -> list[Section]:
    """All that belongs to one building. The `worked` case links to its errata and clauses, here or elsewhere."""
    words = Words(language, "building")
    listed = listed_cases(batch, members)
    rulings = rulings_of(batch, listed or [member.governing for member in members[:MOST_LISTED]])
    return [
        Section(words("verdict"), list(_verdict(batch, members, rulings, words))),
        *error_section(batch, words),
        *model_sections(batch, language),
        *_governing(batch, members, sheets or {}, words),
        *comment_section(batch, words),
        *_by_group(batch, members, words),
        breach_section(batch, words),
        *qualification_section(batch, words),
        input_section(batch, words),
        *(method_sections(worked) if worked else ()),
        members_section(batch, listed, rulings, words),
        *sources,
        *order_sections(batch, language),
    ]


def summary_document(
    batch: Batch,
    members: Sequence[Envelope],
    sheets: Mapping[int, str],
    record: Mapping[str, Any],
    language: str,
    full: bool = False,
) -> Document:
    """`sheets` has the number of each case's sheet, where it has one."""
    ruleset, details = batch.ruleset, batch.project.details
    words = Words(language, "building")
    worked = worked_case(batch, members, lambda traced: SheetContext(traced, language, full=full))
    sources = list(source_sections(worked)) if worked else []
    sections = building_sections(batch, members, language, worked, sheets, sources)
    document = Document(
        title=words(ruleset.info.title),
        language=language,
        sections=sections,
        kind=words("kind"),
        subtitle=words(ruleset.info.summary),
        facts=[(words("motions"), words(list(batch.common)))],
        footer=words("footer", record["program"]["version"], record["fingerprint"][:16]),
        colophon=words("colophon"),
    )
    return with_title_block(document, details, batch.project.folder, record["date"])


def _verdict(batch: Batch, members: Sequence[Envelope], rulings: Rulings, words: Words) -> Iterator[Block]:
    counts = count_statuses(member.status for member in members)
    gravest = next(iter(counts))
    is_outside = any(status.outside for status in counts)
    tone: Literal["pass", "outside", "fail", "none"] = "outside" if is_outside else "none"
    if gravest.verdict in ("fail", "error"):
        tone, share = "fail", sum(n for status, n in counts.items() if status.verdict == gravest.verdict)
        headline = Status(gravest.verdict, False)
    else:
        tone = "pass" if gravest.verdict and not is_outside else tone
        headline = Status(gravest.verdict, is_outside)
        share = sum(n for status, n in counts.items() if status.outside) if is_outside else counts[gravest]
    figure, first = words("of-all", share, len(members)), members[0].governing
    if ratio := batch.judgements[first].ratio_text:
        figure += words("largest", ratio, batch.cases[first].label)
    yield Banner(words(headline.message), tone, figure, words(batch.ruleset.info.basis))
    if batch.refused:
        yield Paragraph(Span(words("incomplete", len(batch.refused)), "strong"))
    yield _counts(batch, counts, words)
    yield from criteria_table(batch, rulings, words)
    if needs := dict.fromkeys(words(need) for need in verdict_needs(batch)):
        yield Paragraph(words("verdict-needs", list(needs)))
    if len(batch.common) > 1:
        yield Paragraph(words("envelope-rule"), small=True)


def _counts(batch: Batch, envelope: Counter[Status], words: Words) -> Table:
    tallies: dict[str, Counter[Status]] = {motion: Counter() for motion in batch.common}
    worst: dict[str, int] = {}
    for index, (case, judgement) in enumerate(zip(batch.cases, batch.judgements, strict=True)):
        tallies[case.motion][Status.of(judgement)] += 1
        if judgement.ratio is not None:
            so_far = batch.judgements[worst.setdefault(case.motion, index)].ratio
            worst[case.motion] = index if judgement.ratio > (so_far or 0) else worst[case.motion]
    statuses = list(count_statuses(status for tally in (envelope, *tallies.values()) for status in tally))

    def row(name: Rich, tally: Counter[Status], ratio: str) -> list[Rich]:
        return [name, *(f"{tally[status]:,}" for status in statuses), f"{tally.total():,}", ratio or "—"]

    ratios = {motion: batch.judgements[index].ratio_text for motion, index in worst.items()}
    rows = [row(motion or words("count"), tally, ratios.get(motion, "")) for motion, tally in tallies.items()]
    if len(tallies) > 1:
        rows.append(row(Span(words("envelope"), "strong"), envelope, max(ratios.values(), key=float, default="")))
    head = ["", *(words(status.message) for status in statuses), words("all"), words("largest-ratio")]
    return Table(head, rows, "w" + "r" * (len(head) - 1))


def _governing(batch: Batch, members: Sequence[Envelope], sheets: Mapping[int, str], words: Words) -> Iterator[Section]:
    judged = [member for member in members if member.status.verdict != "error"]
    failing = sum(member.status.verdict == "fail" for member in judged)
    first = min(max(failing + 5, LEAST_LISTED), MOST_LISTED)
    listed = [member for rank, member in enumerate(judged) if rank < first or member.governing in sheets]
    if not listed:
        return
    cases = [batch.judgements[member.governing] for member in listed]
    as_ratio = [name for name in batch.units if all(case.values.get(name, "") == case.ratio for case in cases)]
    as_ratio = as_ratio if cases[0].ratio is not None else []
    shown = _results_to_show(batch, cases, as_ratio)[: RESULT_COLUMNS - (len(batch.common) > 1)]
    has_motions, group = len(batch.common) > 1, batch.table.group_heading if batch.table else ""
    head = [words("member"), *[group] * bool(group), *[words("motion")] * has_motions]
    alignments = "w" + "l" * bool(group) + "w" * has_motions + "r" * len(shown) + "rl" + "r" * bool(sheets)
    for name in shown:
        unit = unit_text(batch.units[name], words.language)
        head.append(label(batch, name, words) + (f" ({unit})" if unit else ""))
    rows: list[list[Rich]] = []
    for member, judgement in zip(listed, cases, strict=True):
        case, values = batch.cases[member.governing], judgement.values
        labels = [case.member, *[case.group] * bool(group), *[case.motion] * has_motions]
        numbers = [result_text(batch, name, values[name], words) if name in values else "—" for name in shown]
        ratio, sheet = Span(judgement.ratio_text or "—", "strong"), [sheets.get(member.governing, "")] * bool(sheets)
        rows.append([*labels, *numbers, ratio, finding(member.status, words), *sheet])
    notes = [
        words("ratio-rule"),
        *(words("ratio-is", label(batch, name, words)) for name in as_ratio[:1]),
        *[words("sheet-rule")] * bool(sheets),
    ]
    if len(judged) > len(listed):
        file = "envelope.csv" if has_motions else "results.csv"
        is_whole = len(batch.cases) <= batch.project.report.listed
        notes.append(words("all-below") if is_whole else words("more", len(judged) - len(listed), file))
    table = Table([*head, words("ratio"), words("status"), *[words("sheet")] * bool(sheets)], rows, alignments)
    title = words("governing" if judged[0].status.verdict else "results")
    yield Section(title, [table, Paragraph(words.join("between-sentences", notes), small=True)])


def _results_to_show(batch: Batch, cases: Sequence[Judgement], as_ratio: Sequence[str]) -> list[str]:
    """The results that were asked for, then those that tell the members apart."""
    asked = batch.project.want or batch.ruleset.info.results
    numbers = {name: [brief(case.values.get(name)) for case in cases] for name in batch.units if name not in as_ratio}
    varied = [name for name, values in numbers.items() if len(set(values)) * 3 > len(cases)]
    return list(dict.fromkeys([*(name for name in asked if name in numbers), *varied]))


def _by_group(batch: Batch, members: Sequence[Envelope], words: Words) -> Iterator[Section]:
    if not (batch.table and batch.table.group_heading):
        return
    heading, found = batch.table.group_heading, groups(batch, members)
    blocks: list[Block] = []
    ratios = [batch.judgements[group.worst].ratio for group in found]
    if len(found) <= MOST_PLOTTED and any(ratio is not None for ratio in ratios):
        blocks.append(_group_figure(found, ratios, heading, words))
    rows: list[list[Rich]] = []
    for group in found[:MOST_GROUPS]:
        counts, ratio = group.counts, batch.judgements[group.worst].ratio_text
        failing, errors = (sum(n for s, n in counts.items() if s.verdict == kind) for kind in ("fail", "error"))
        outside = sum(n for status, n in counts.items() if status.outside)
        flagged = [Span(f"{n:,}", "alert" if n else "quiet") for n in (failing, outside, errors)]
        worst = batch.cases[group.worst].label if ratio or failing else "—"
        rows.append([group.name or words("blank-group"), f"{counts.total():,}", *flagged, ratio or "—", worst])
    head = [heading, *map(words, ("members", "failing", "outside", "errors", "largest-ratio", "worst"))]
    blocks.append(Table(head, rows, "lrrrrrw"))
    if len(found) > MOST_GROUPS:
        blocks.append(Paragraph(words("more", len(found) - MOST_GROUPS, "results.csv"), small=True))
    yield Section(words("by-group", heading), blocks)


def _group_kind(group: Group) -> str:
    if any(status.verdict == "fail" for status in group.counts):
        return "some-fail"
    return "all-plain" if set(group.counts) == {Status("pass", False)} else "not-all-plain"


def _group_figure(found: Sequence[Group], ratios: Sequence[float | None], heading: str, words: Words) -> Figure:
    marks, kinds = [], [_group_kind(group) for group in found]
    for kind, style in _GROUP_STYLES.items():
        if own := {n: ratio for n, ratio in enumerate(ratios) if ratio is not None and kinds[n] == kind}:
            marks.append(Mark("across", list(own.values()), list(own), words(kind), style))
    names = tuple(
        (group.name or words("blank-group"))[:16] + (words("aside", words("failing")) if kind == "some-fail" else "")
        for group, kind in zip(found, kinds, strict=True)
    )
    marks.append(Mark("upright", [1.0], style="dashed"))
    # One wild ratio would otherwise flatten all the others.
    high = HIGHEST_PLOTTED if max(ratio or 0 for ratio in ratios) > HIGHEST_PLOTTED else None
    caption = words("group-figure") + (words("clipped", high) if high else "")
    axes = Axis(words("largest-ratio"), low=0, high=high), Axis(heading, categories=names)
    return Figure(caption, plot_svg(*axes, marks, title=words("group-figure"), height=60 + 15 * len(found)))


def summary_lines(batch: Batch, members: Sequence[Envelope], words: Words) -> Iterator[str]:
    motions = words("under-motions", len(batch.common)) if len(batch.common) > 1 else ""
    yield words("headline", name=batch.project.name, check=batch.project.check, count=len(members), motions=motions)
    for history in batch.histories:
        end = "" if history.end is None else words("to-time", significant(history.end, 7))
        yield words("history-line", history.file.path, history.rows, end)
    counts = count_statuses(member.status for member in members)
    yield from (words("batch.tally", status.message, number) for status, number in counts.items())
    rows = []
    for member in [member for member in members if member.status.verdict in ("pass", "fail")][:LISTED]:
        ratio = batch.judgements[member.governing].ratio_text or "-"
        rows.append([f"  {batch.cases[member.governing].label}", words("ratio-line", ratio, member.status.message)])
    yield from aligned(rows)
    breached = Counter(q for judgement in batch.judgements for q in {b["quantity"] for b in judgement.breaches})
    yield from (words("breach-line", quantity, cases) for quantity, cases in sorted(breached.items()))
    yield from dict.fromkeys(words("trace.needs", need) for need in verdict_needs(batch))
    if unused := unused_inputs(batch):
        yield words("unused-line", unused)
    yield from (words("overruled", name) for name in overruled_inputs(batch))
    yield from (words("unmatched-line", name) for name in batch.comments.unmatched(batch.judgements))
    if batch.table:
        yield from (words("not-a-member", note) for note in batch.table.notes[:LISTED])
    yield from model_lines(batch, words.language)
    if batch.ruleset.info.basis:
        yield words(batch.ruleset.info.basis)
    yield from order_lines(batch, words.language)


def error_lines(batch: Batch, words: Words) -> Iterator[str]:
    yield from (batch.error(index).in_language(words.language) for index in batch.refused[:LISTED])
    if len(batch.refused) > LISTED:
        yield words("more-errors", len(batch.refused) - LISTED)
