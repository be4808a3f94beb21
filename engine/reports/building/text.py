"""A batch in a few lines, for a terminal."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice

from ...batch.envelope import Standing, count, overruled_inputs, shown_ratio, unused_inputs
from ...batch.running import Batch
from ...trace.digits import significant

LISTED = 10


def summary_lines(batch: Batch, standings: list[Standing]) -> Iterator[str]:
    motions = f" under {len(batch.common)} motions" if len(batch.common) > 1 else ""
    yield f"{batch.project.name}: {batch.project.check}, {len(standings):,} checked{motions}"
    for history in batch.histories:
        end = "" if history.end is None else f", to time {significant(history.end, 7)}"
        yield f"  {history.file.path}: {history.rows:,} rows{end}"
    yield from (f"{status.text()}: {n:,}" for status, n in count(s.status for s in standings).items())
    ranked = list(islice((s for s in standings if s.status.verdict in ("pass", "fail")), LISTED))
    labels = [batch.items[standing.index].label for standing in ranked]
    for standing, label in zip(ranked, labels, strict=True):
        ratio = shown_ratio(batch.judgements[standing.index]) or "-"
        yield f"  {label:<{max(map(len, labels))}}  ratio {ratio:<7} {standing.status.text()}"
    breached = Counter(q for judgement in batch.judgements for q in {b["quantity"] for b in judgement.breaches})
    yield from (f"outside validity: {quantity}, in {cases:,} case(s)" for quantity, cases in sorted(breached.items()))
    needs = dict.fromkeys(need for j in batch.judgements for need in j.shared.get("verdict_needs", ()))
    yield from (f"a verdict needs {need}" for need in needs)
    if unused := unused_inputs(batch):
        yield f"unused inputs: {', '.join(unused)}"
    for name in overruled_inputs(batch):
        yield f"{name} under [inputs] has no effect, since every row has its own; see [table.columns]"
    if batch.table and batch.table.notes:
        yield from (f"not a member: {note}" for note in batch.table.notes[:LISTED])
    if basis := batch.rules.runner().ruleset.info.basis:
        yield basis.en


def error_lines(batch: Batch) -> Iterator[str]:
    errors = [index for index, judgement in enumerate(batch.judgements) if judgement.faults]
    yield from (batch.items[index].error(batch.judgements[index].faults) for index in errors[:LISTED])
    if len(errors) > LISTED:
        yield f"and {len(errors) - LISTED:,} more cases with errors; --json and -o list them all"
