"""The summary of a building, for a terminal."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ...batch.batch import Batch
from ...batch.summing_up import Envelope, count_statuses, overruled_inputs, unused_inputs, verdict_needs
from ...document.plain_text import aligned
from ...messages import Words
from ...trace.digits import significant
from ...trace.wording import comment_subject
from .member_tables import lists_every_case, not_listed
from .model import model_lines
from .orders import order_lines
from .warnings import refused_examples, remark_warnings

MOST_LINES = 10  # of each list


def summary_lines(batch: Batch, members: Sequence[Envelope], words: Words) -> Iterator[str]:
    motions = words("under-motions", len(batch.common)) if len(batch.common) > 1 else ""
    yield words("headline", name=batch.project.name, check=batch.project.check, count=len(members), motions=motions)
    for history in batch.histories:
        end = "" if history.end is None else words("to-time", significant(history.end, 7))
        yield words("history-line", history.file.path, history.rows, end)
    counts = count_statuses(member.status for member in members)
    yield from (words("batch.tally", status.message, number) for status, number in counts.items())
    rows = []
    for member in [member for member in members if member.status.verdict in ("pass", "fail")][:MOST_LINES]:
        ratio = batch.judgements[member.governing].ratio_text or "-"
        rows.append([f"  {batch.cases[member.governing].label}", words("ratio-line", ratio, member.status.message)])
    yield from aligned(rows)
    breached = Counter(q for judgement in batch.judgements for q in {b["quantity"] for b in judgement.breaches})
    yield from (words("breach-line", quantity, cases) for quantity, cases in sorted(breached.items()))
    yield from caution_lines(batch, words)
    if batch.ruleset.info.basis:
        yield words(batch.ruleset.info.basis)
    yield from order_lines(batch, words.language)


def caution_lines(batch: Batch, words: Words) -> Iterator[str]:
    """What the project lacks, and what it gives to no effect."""
    yield from dict.fromkeys(words("trace.needs", need) for need in verdict_needs(batch))
    if unused := unused_inputs(batch):
        yield words("unused-line", unused)
    yield from (words("overruled", name) for name in overruled_inputs(batch))
    yield from (words("unmatched-line", name) for name in batch.comments.unmatched(batch.judgements))
    if batch.table:
        yield from (words("not-a-member", note) for note in batch.table.notes[:MOST_LINES])
    yield from model_lines(batch, words.language)


def loose_end_lines(batch: Batch, words: Words) -> Iterator[str]:
    """What to see to before a document is handed in. Warnings go by the names that [comments] takes."""
    yield from caution_lines(batch, words)
    names = [breach["quantity"] for pattern in batch.patterns for breach in pattern.line["out_of_range"]]
    names += (warning.name for warning in remark_warnings(batch, words))
    for name in dict.fromkeys(names):
        if name not in batch.project.comments:
            yield words("unanswered-line", name, comment_subject(batch.ruleset, name, words.language))
    if not lists_every_case(batch):
        yield not_listed(batch, words)


def error_lines(batch: Batch, words: Words) -> Iterator[str]:
    shown = refused_examples(batch, MOST_LINES)
    yield from (batch.error(index).in_language(words.language) for index in shown)
    if more := len(batch.refused) - len(shown):
        yield words("more-errors", more)
