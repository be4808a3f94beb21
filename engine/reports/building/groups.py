"""The worst of each storey or other group of a building, as a figure and a table."""

from collections.abc import Iterator, Sequence
from typing import Literal

from ...batch.batch import Batch
from ...batch.summing_up import Envelope, Group, Status, groups
from ...document.model import Block, Figure, Paragraph, Rich, Section, Span, Table
from ...document.plots import Axis, Mark, Style, plot_svg
from ...messages import Words

MOST_GROUPS, MOST_PLOTTED = 200, 60
HIGHEST_PLOTTED = 10  # ratio
_GROUP_STYLES: dict[str, Style] = {"all-plain": "muted", "some-fail": "failing", "not-all-plain": "plain"}


def group_section(batch: Batch, members: Sequence[Envelope], words: Words) -> Iterator[Section]:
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
        flagged = [_count(failing, "alert"), _count(outside, "tag"), _count(errors, "alert")]
        worst = batch.cases[group.worst].label if ratio or failing else "—"
        rows.append([group.name or words("blank-group"), f"{counts.total():,}", *flagged, ratio or "—", worst])
    head = [heading, *map(words, ("members", "failing", "outside", "errors", "largest-ratio", "worst"))]
    blocks.append(Table(head, rows, "lrrrrrw"))
    if len(found) > MOST_GROUPS:
        blocks.append(Paragraph(words("more", len(found) - MOST_GROUPS, "results.csv"), small=True))
    yield Section(words("by-group", heading), blocks)


def _count(number: int, style: Literal["alert", "tag"]) -> Span:
    return Span(f"{number:,}", style if number else "quiet")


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
