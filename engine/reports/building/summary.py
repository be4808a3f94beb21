"""The report's summary: the counts, the governing members, and the worst of each group."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal

from ...batch.envelope import Group, Standing, Status, count, groups, shown_ratio
from ...batch.judging import Judgement, brief
from ...batch.running import Batch
from ...document.model import Banner, Block, Document, Figure, Paragraph, Rich, Section, Span, Table
from ...document.plots import Axis, Mark, plot_svg
from ...trace.digits import significant
from ...units.unit import parse_unit, printed_unit
from .qualifications import breach_section, error_section, input_section, qualification_section
from .words import Words

LEAST_LISTED, MOST_LISTED = 15, 300  # members; between the two, all that fail
MOST_GROUPS, MOST_PLOTTED = 200, 60
HIGHEST_PLOTTED = 4
RESULT_COLUMNS = 2


def summary_document(
    batch: Batch, standings: Sequence[Standing], sheets: Mapping[int, str], record: Mapping[str, Any], language: str
) -> Document:
    """`sheets` has the number of each case's sheet, where it has one."""
    ruleset, details = batch.rules.runner().ruleset, batch.project.details
    words = Words(language, ruleset)
    facts = {key: details.get(key, "") for key in ("title", "number", "revision")}
    facts |= {"date": record["date"], "motions": words("comma").join(batch.common), "note": details.get("note", "")}
    sections = [
        Section(words("verdict"), list(_verdict(batch, standings, words))),
        *error_section(batch, words),
        *_governing(batch, standings, sheets, words),
        *_by_group(batch, groups(batch, standings), words),
        breach_section(batch, words),
        *qualification_section(batch, words),
        input_section(batch, words),
    ]
    name = " ".join(f"{details.get('number', '')} {details.get('title') or words.text(ruleset.info.title)}".split())
    return Document(
        title=words.text(ruleset.info.title),
        language=language,
        sections=sections,
        kind=words("kind"),
        subtitle=words.text(ruleset.info.summary),
        facts=[(words(key), value) for key, value in facts.items() if value],
        signatures=[(words(role), details.get(role, "")) for role in ("author", "checker")],
        header=(name if len(name) <= 70 else name[:69] + "…", record["date"]),
        footer=words("footer", record["program"]["version"], record["fingerprint"][:16]),
        colophon=words("colophon"),
    )


def _finding(status: Status, words: Words) -> Span:
    is_plain = status.verdict in ("pass", None) and not status.outside
    return Span(status.text(words.language), "plain" if is_plain else "alert")


def _verdict(batch: Batch, standings: Sequence[Standing], words: Words) -> Iterator[Block]:
    counts = count(standing.status for standing in standings)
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
    figure, first = words("of-all", share, len(standings)), standings[0].index
    if ratio := shown_ratio(batch.judgements[first]):
        figure += words("largest", ratio, batch.items[first].label)
    yield Banner(headline.text(words.language), tone, figure, words.text(words.ruleset.info.basis))
    if errors := sum(bool(judgement.faults) for judgement in batch.judgements):
        yield Paragraph(Span(words("incomplete", errors), "strong"))
    yield _counts(batch, counts, words)
    if needs := dict.fromkeys(need for j in batch.judgements for need in j.shared.get("verdict_needs", ())):
        yield Paragraph(words("verdict-needs", "; ".join(needs)))
    if len(batch.common) > 1:
        yield Paragraph(words("envelope-rule"), small=True)


def _counts(batch: Batch, envelope: Counter[Status], words: Words) -> Table:
    tallies: dict[str, Counter[Status]] = {motion: Counter() for motion in batch.common}
    worst: dict[str, int] = {}
    for index, (item, judgement) in enumerate(zip(batch.items, batch.judgements, strict=True)):
        tallies[item.motion][Status.of(judgement)] += 1
        if judgement.ratio is not None:
            so_far = batch.judgements[worst.setdefault(item.motion, index)].ratio
            worst[item.motion] = index if judgement.ratio > (so_far or 0) else worst[item.motion]
    statuses = list(count(status for tally in (envelope, *tallies.values()) for status in tally))

    def row(name: Rich, tally: Counter[Status], ratio: str) -> list[Rich]:
        return [name, *(f"{tally[status]:,}" for status in statuses), f"{tally.total():,}", ratio or "—"]

    ratios = {motion: shown_ratio(batch.judgements[index]) for motion, index in worst.items()}
    rows = [row(motion or words("count"), tally, ratios.get(motion, "")) for motion, tally in tallies.items()]
    if len(tallies) > 1:
        rows.append(row(Span(words("envelope"), "strong"), envelope, max(ratios.values(), key=float, default="")))
    head = ["", *(status.text(words.language) for status in statuses), words("all"), words("largest-ratio")]
    return Table(head, rows, "w" + "r" * (len(head) - 1))


def _governing(
    batch: Batch, standings: Sequence[Standing], sheets: Mapping[int, str], words: Words
) -> Iterator[Section]:
    judged = [standing for standing in standings if standing.status.verdict != "error"]
    failing = sum(standing.status.verdict == "fail" for standing in judged)
    listed = judged[: min(max(failing + 5, LEAST_LISTED), MOST_LISTED)]
    if not listed:
        return
    cases = [batch.judgements[standing.index] for standing in listed]
    as_ratio = [name for name in batch.units if all(case.values.get(name, "") == case.ratio for case in cases)]
    as_ratio = as_ratio if cases[0].ratio is not None else []
    shown = _telling(batch, cases, as_ratio)[: RESULT_COLUMNS - (len(batch.common) > 1)]
    has_motions, group = len(batch.common) > 1, batch.table.group_heading if batch.table else ""
    head = [words("member"), *[group] * bool(group), *[words("motion")] * has_motions]
    alignments = "w" + "l" * bool(group) + "w" * has_motions + "r" * len(shown) + "rlr"
    for name in shown:
        unit = printed_unit(parse_unit(batch.units[name]), words.language)
        head.append(words.label(name) + (f" ({unit})" if unit else ""))
    rows: list[list[Rich]] = []
    for standing, case in zip(listed, cases, strict=True):
        item, values = batch.items[standing.index], case.values
        labels = [item.member, *[item.group] * bool(group), *[item.motion] * has_motions]
        numbers = [_shown(name, values[name], words) if name in values else "—" for name in shown]
        ratio, sheet = Span(shown_ratio(case) or "—", "strong"), sheets.get(standing.index, "")
        rows.append([*labels, *numbers, ratio, _finding(standing.status, words), sheet])
    notes = [
        words("ratio-rule"),
        *(words("ratio-is", words.label(name)) for name in as_ratio[:1]),
        *[words("sheet-rule")] * bool(sheets),
    ]
    if len(judged) > len(listed):
        notes.append(words("more", len(judged) - len(listed), "envelope.csv" if has_motions else "results.csv"))
    table = Table([*head, words("ratio"), words("status"), words("sheet")], rows, alignments)
    title = words("governing" if judged[0].status.verdict else "results")
    yield Section(title, [table, Paragraph((" " if words.language == "en" else "").join(notes), small=True)])


def _telling(batch: Batch, cases: Sequence[Judgement], as_ratio: Sequence[str]) -> list[str]:
    """The results that were asked for, then those that tell the members apart."""
    asked = batch.project.want or batch.rules.runner().ruleset.info.results
    numbers = {name: [brief(case.values.get(name)) for case in cases] for name in batch.units if name not in as_ratio}
    varied = [name for name, values in numbers.items() if len(set(values)) * 3 > len(cases)]
    return list(dict.fromkeys([*(name for name in asked if name in numbers), *varied]))


def _shown(name: str, value: object, words: Words) -> str:
    if isinstance(value, list):
        return words("series")
    return (
        words("none") if value is None else significant(value, 4) if type(value) is float else words.value(name, value)
    )


def _by_group(batch: Batch, found: Sequence[Group], words: Words) -> Iterator[Section]:
    if not found or batch.table is None:
        return
    heading = batch.table.group_heading
    blocks: list[Block] = []
    ratios = [batch.judgements[group.worst.index].ratio for group in found]
    if len(found) <= MOST_PLOTTED and any(ratio is not None for ratio in ratios):
        blocks.append(_group_figure(found, ratios, heading, words))
    rows: list[list[Rich]] = []
    for group in found[:MOST_GROUPS]:
        counts, ratio = group.counts, shown_ratio(batch.judgements[group.worst.index])
        failing, errors = (sum(n for s, n in counts.items() if s.verdict == kind) for kind in ("fail", "error"))
        outside = sum(n for status, n in counts.items() if status.outside)
        flagged = [Span(f"{n:,}", "strong" if n else "quiet") for n in (failing, outside, errors)]
        worst = batch.items[group.worst.index].label if ratio or failing else "—"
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
            label = words("all-plain" if is_plain else "not-all-plain")
            marks.append(Mark("across", list(own.values()), list(own), label, "muted" if is_plain else "accent"))
    names = tuple((group.name or words("blank-group"))[:16] for group in found)
    marks.append(Mark("upright", [1.0], style="dashed"))
    # One wild ratio would otherwise flatten all the others.
    high = HIGHEST_PLOTTED if max(ratio or 0 for ratio in ratios) > HIGHEST_PLOTTED else None
    caption = words("group-figure") + (words("clipped", high) if high else "")
    axes = Axis(words("largest-ratio"), low=0, high=high), Axis(heading, categories=names)
    return Figure(caption, plot_svg(*axes, marks, title=words("group-figure"), height=60 + 15 * len(found)))
