"""Sums up a batch in a few lines, for a terminal."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ...batch.envelope import Envelope, count, overruled_inputs, unused_inputs, verdict_needs
from ...batch.running import Batch
from ...document.plain_text import aligned
from ...messages import Words
from ...trace.digits import significant

LISTED = 10


def summary_lines(batch: Batch, members: Sequence[Envelope], words: Words) -> Iterator[str]:
    motions = words("under-motions", len(batch.common)) if len(batch.common) > 1 else ""
    yield words("headline", name=batch.project.name, check=batch.project.check, count=len(members), motions=motions)
    for history in batch.histories:
        end = "" if history.end is None else words("to-time", significant(history.end, 7))
        yield words("history-line", history.file.path, history.rows, end)
    yield from (words("batch.tally", status.message, n) for status, n in count(m.status for m in members).items())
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
    if batch.table:
        yield from (words("not-a-member", note) for note in batch.table.notes[:LISTED])
    if batch.ruleset.info.basis:
        yield words(batch.ruleset.info.basis)


def error_lines(batch: Batch, words: Words) -> Iterator[str]:
    yield from (batch.error(index).in_language(words.language) for index in batch.refused[:LISTED])
    if len(batch.refused) > LISTED:
        yield words("more-errors", len(batch.refused) - LISTED)
