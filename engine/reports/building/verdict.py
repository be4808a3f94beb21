"""The head of a building's summary: its verdict, the counts, and the members that govern."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from ...batch.batch import Batch
from ...batch.judging import Judgement, brief
from ...batch.summing_up import Envelope, Status, count_statuses, verdict_needs
from ...document.model import Banner, Block, Paragraph, Rich, Section, Span, Table
from ...messages import Words
from ...trace.wording import unit_text
from ..findings import finding, tone_of
from .cells import label, result_text, warning_count
from .criteria import Rulings, criteria_table
from .member_tables import lists_every_case, not_listed

# Governing members: between the least and the most, all that fail and a few more.
LEAST_GOVERNING, MOST_GOVERNING = 10, 20
MOST_GOVERNING_ALONE = 300  # where no table of every member follows
RESULT_COLUMNS = 2


def verdict_section(batch: Batch, members: Sequence[Envelope], rulings: Rulings, words: Words) -> Section:
    counts = count_statuses(member.status for member in members)
    blocks: list[Block] = [_banner(batch, counts, members[0].governing, words)]
    if batch.refused:
        blocks.append(Paragraph(Span(words("incomplete", len(batch.refused)), "strong")))
    if not lists_every_case(batch):
        blocks.append(Paragraph(Span(not_listed(batch, words), "strong")))
    blocks += [_counts(batch, counts, words), *criteria_table(batch, rulings, words)]
    if needs := dict.fromkeys(words(need) for need in verdict_needs(batch)):
        blocks.append(Paragraph(words("verdict-needs", list(needs))))
    if len(batch.common) > 1:
        blocks.append(Paragraph(words("envelope-rule"), small=True))
    return Section(words("verdict"), blocks)


def _banner(batch: Batch, counts: Counter[Status], worst: int, words: Words) -> Banner:
    verdict = next(iter(counts)).verdict
    headline = Status(verdict, verdict in ("pass", None) and any(status.outside for status in counts))
    share = sum(
        n for status, n in counts.items() if (status.outside if headline.outside else status.verdict == verdict)
    )
    figure = words("of-all", share, counts.total())
    if ratio := batch.judgements[worst].ratio_text:
        figure += words("largest", ratio, batch.cases[worst].label)
    return Banner(words(headline.message), tone_of(headline), figure, words(batch.ruleset.info.basis))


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


def governing_section(
    batch: Batch, members: Sequence[Envelope], sheets: Mapping[int, str], words: Words
) -> Iterator[Section]:
    judged = [member for member in members if member.status.verdict != "error"]
    failing = sum(member.status.verdict == "fail" for member in judged)
    most = MOST_GOVERNING if lists_every_case(batch) else MOST_GOVERNING_ALONE
    first = min(max(failing + 5, LEAST_GOVERNING), most)
    listed = [member for rank, member in enumerate(judged) if rank < first or member.governing in sheets]
    if not listed:
        return
    cases = [batch.judgements[member.governing] for member in listed]
    as_ratio = [name for name in batch.units if all(case.values.get(name, "") == case.ratio for case in cases)]
    as_ratio = as_ratio if cases[0].ratio is not None else []
    shown = _results_to_show(batch, cases, as_ratio)[: RESULT_COLUMNS - (len(batch.common) > 1)]
    has_motions, group = len(batch.common) > 1, batch.table.group_heading if batch.table else ""
    has_warnings = any(map(warning_count, cases))
    head = [words("member"), *[group] * bool(group), *[words("motion")] * has_motions]
    alignments = "w" + "l" * bool(group) + "w" * has_motions + "r" * len(shown) + "rl"
    last = [*[words("warnings")] * has_warnings, *[words("sheet")] * bool(sheets)]
    for name in shown:
        unit = unit_text(batch.units[name], words.language)
        head.append(label(batch, name, words) + (f" ({unit})" if unit else ""))
    rows: list[list[Rich]] = []
    for member, judgement in zip(listed, cases, strict=True):
        case, values = batch.cases[member.governing], judgement.values
        labels = [case.member, *[case.group] * bool(group), *[case.motion] * has_motions]
        numbers = [result_text(batch, name, values[name], words) if name in values else "—" for name in shown]
        ratio, sheet = Span(judgement.ratio_text or "—", "strong"), [sheets.get(member.governing, "")] * bool(sheets)
        warnings = [warning_count(judgement)] * has_warnings
        rows.append([*labels, *numbers, ratio, finding(member.status, words), *warnings, *sheet])
    notes = [
        words("ratio-rule"),
        *(words("ratio-is", label(batch, name, words)) for name in as_ratio[:1]),
        *[words("sheet-rule")] * bool(sheets),
    ]
    if len(judged) > len(listed):
        file = "envelope.csv" if has_motions else "results.csv"
        notes.append(words("all-below") if lists_every_case(batch) else words("more", len(judged) - len(listed), file))
    table = Table([*head, words("ratio"), words("status"), *last], rows, alignments + "r" * len(last))
    title = words("governing" if judged[0].status.verdict else "results")
    yield Section(title, [table, Paragraph(words.join("between-sentences", notes), small=True)])


def _results_to_show(batch: Batch, cases: Sequence[Judgement], as_ratio: Sequence[str]) -> list[str]:
    """The results that were asked for, then those that tell the members apart."""
    asked = batch.project.want or batch.ruleset.info.results
    numbers = {name: [brief(case.values.get(name)) for case in cases] for name in batch.units if name not in as_ratio}
    varied = [name for name, values in numbers.items() if len(set(values)) * 3 > len(cases)]
    return list(dict.fromkeys([*(name for name in asked if name in numbers), *varied]))
