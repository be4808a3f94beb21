"""Builds the summary of a building: the counts, the governing members, and the worst of each group."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal

from ...batch.envelope import Envelope, Group, Status, count, groups, verdict_needs
from ...batch.judging import Judgement, brief
from ...batch.running import Batch
from ...document.model import Banner, Block, Document, Figure, Paragraph, Rich, Section, Span, Table
from ...document.plots import Axis, Mark, plot_svg
from ...messages import Words
from ...trace.digits import significant
from ...trace.wording import unit_text
from .qualifications import breach_section, error_section, input_section, label, qualification_section, value_text

LEAST_LISTED, MOST_LISTED = 15, 300  # members; between the two, all that fail
MOST_GROUPS, MOST_PLOTTED = 200, 60
HIGHEST_PLOTTED = 4
RESULT_COLUMNS = 2


def summary_document(
    batch: Batch, members: Sequence[Envelope], sheets: Mapping[int, str], record: Mapping[str, Any], language: str
) -> Document:
    """`sheets` has the number of each case's sheet, where it has one."""
    ruleset, details = batch.ruleset, batch.project.details
    words = Words(language, "building")
    facts = {key: details.get(key, "") for key in ("title", "number", "revision")}
    facts |= {"date": record["date"], "motions": words(list(batch.common)), "note": details.get("note", "")}
    sections = [
        Section(words("verdict"), list(_verdict(batch, members, words))),
        *error_section(batch, words),
        *_governing(batch, members, sheets, words),
        *_by_group(batch, members, words),
        breach_section(batch, words),
        *qualification_section(batch, words),
        input_section(batch, words),
    ]
    name = " ".join(f"{details.get('number', '')} {details.get('title') or words(ruleset.info.title)}".split())
    return Document(
        title=words(ruleset.info.title),
        language=language,
        sections=sections,
        kind=words("kind"),
        subtitle=words(ruleset.info.summary),
        facts=[(words(key), value) for key, value in facts.items() if value],
        signatures=[(words(role), details.get(role, "")) for role in ("author", "checker")],
        header=(name if len(name) <= 70 else name[:69] + "…", record["date"]),
        footer=words("footer", record["program"]["version"], record["fingerprint"][:16]),
        colophon=words("colophon"),
    )


def _finding(status: Status, words: Words) -> Span:
    is_plain = status.verdict in ("pass", None) and not status.outside
    return Span(words(status.message), "plain" if is_plain else "alert")


def _verdict(batch: Batch, members: Sequence[Envelope], words: Words) -> Iterator[Block]:
    counts = count(member.status for member in members)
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
    statuses = list(count(status for tally in (envelope, *tallies.values()) for status in tally))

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
    listed = judged[: min(max(failing + 5, LEAST_LISTED), MOST_LISTED)]
    if not listed:
        return
    cases = [batch.judgements[member.governing] for member in listed]
    as_ratio = [name for name in batch.units if all(case.values.get(name, "") == case.ratio for case in cases)]
    as_ratio = as_ratio if cases[0].ratio is not None else []
    shown = _results_to_show(batch, cases, as_ratio)[: RESULT_COLUMNS - (len(batch.common) > 1)]
    has_motions, group = len(batch.common) > 1, batch.table.group_heading if batch.table else ""
    head = [words("member"), *[group] * bool(group), *[words("motion")] * has_motions]
    alignments = "w" + "l" * bool(group) + "w" * has_motions + "r" * len(shown) + "rlr"
    for name in shown:
        unit = unit_text(batch.units[name], words.language)
        head.append(label(batch, name, words) + (f" ({unit})" if unit else ""))
    rows: list[list[Rich]] = []
    for member, judgement in zip(listed, cases, strict=True):
        case, values = batch.cases[member.governing], judgement.values
        labels = [case.member, *[case.group] * bool(group), *[case.motion] * has_motions]
        numbers = [_result_text(batch, name, values[name], words) if name in values else "—" for name in shown]
        ratio, sheet = Span(judgement.ratio_text or "—", "strong"), sheets.get(member.governing, "")
        rows.append([*labels, *numbers, ratio, _finding(member.status, words), sheet])
    notes = [
        words("ratio-rule"),
        *(words("ratio-is", label(batch, name, words)) for name in as_ratio[:1]),
        *[words("sheet-rule")] * bool(sheets),
    ]
    if len(judged) > len(listed):
        notes.append(words("more", len(judged) - len(listed), "envelope.csv" if has_motions else "results.csv"))
    table = Table([*head, words("ratio"), words("status"), words("sheet")], rows, alignments)
    title = words("governing" if judged[0].status.verdict else "results")
    yield Section(title, [table, Paragraph(words.join("between-sentences", notes), small=True)])


def _results_to_show(batch: Batch, cases: Sequence[Judgement], as_ratio: Sequence[str]) -> list[str]:
    """The results that were asked for, then those that tell the members apart."""
    asked = batch.project.want or batch.ruleset.info.results
    numbers = {name: [brief(case.values.get(name)) for case in cases] for name in batch.units if name not in as_ratio}
    varied = [name for name, values in numbers.items() if len(set(values)) * 3 > len(cases)]
    return list(dict.fromkeys([*(name for name in asked if name in numbers), *varied]))


def _result_text(batch: Batch, name: str, value: object, words: Words) -> str:
    return significant(value, 4) if type(value) is float else value_text(batch, name, value, words)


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
        flagged = [Span(f"{n:,}", "strong" if n else "quiet") for n in (failing, outside, errors)]
        worst = batch.cases[group.worst].label if ratio or failing else "—"
        rows.append([group.name or words("blank-group"), f"{counts.total():,}", *flagged, ratio or "—", worst])
    head = [heading, *map(words, ("members", "failing", "outside", "errors", "largest-ratio", "worst"))]
    blocks.append(Table(head, rows, "lrrrrrw"))
    if len(found) > MOST_GROUPS:
        blocks.append(Paragraph(words("more", len(found) - MOST_GROUPS, "results.csv"), small=True))
    yield Section(words("by-group", heading), blocks)


def _group_figure(found: Sequence[Group], ratios: Sequence[float | None], heading: str, words: Words) -> Figure:
    marks = []
    for is_plain in (True, False):
        own = {
            position: ratio
            for position, (group, ratio) in enumerate(zip(found, ratios, strict=True))
            if ratio is not None and (set(group.counts) == {Status("pass", False)}) == is_plain
        }
        if own:
            legend = words("all-plain" if is_plain else "not-all-plain")
            marks.append(Mark("across", list(own.values()), list(own), legend, "muted" if is_plain else "accent"))
    names = tuple((group.name or words("blank-group"))[:16] for group in found)
    marks.append(Mark("upright", [1.0], style="dashed"))
    # One wild ratio would otherwise flatten all the others.
    high = HIGHEST_PLOTTED if max(ratio or 0 for ratio in ratios) > HIGHEST_PLOTTED else None
    caption = words("group-figure") + (words("clipped", high) if high else "")
    axes = Axis(words("largest-ratio"), low=0, high=high), Axis(heading, categories=names)
    return Figure(caption, plot_svg(*axes, marks, title=words("group-figure"), height=60 + 15 * len(found)))
