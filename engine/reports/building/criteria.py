"""The criteria by which a building's members were judged."""

from collections.abc import Iterator, Mapping, Sequence

from ...batch.batch import Batch
from ...document.model import Math, Rich, Small, Span, Table
from ...evaluation.outcome import Ruling
from ...messages import Words
from ...trace.trace import trace
from ..sheet.context import SheetContext

Rulings = Mapping[int, Mapping[str, Ruling]]  # by case, then by criterion


def rulings_of(batch: Batch, indices: Sequence[int]) -> Rulings:
    """How these cases fare by each criterion. A judgement keeps only the governing ratio, so each is run again.

    With one criterion there is nothing more to learn, and one case with a verdict stands for all.
    """
    judged = [index for index in indices if not batch.judgements[index].faults]
    if len(batch.ruleset.criteria) < 2:
        judged = [index for index in judged if batch.judgements[index].verdict][:1]
    return {index: {r.criterion.name: r for r in batch.outcome(index).rulings} for index in judged}


def decided_criteria(rulings: Rulings) -> dict[str, int]:
    """Each criterion that decided something, with a case in which it did."""
    return {name: index for index, own in rulings.items() for name, r in own.items() if r.state != "undecided"}


def criteria_table(batch: Batch, rulings: Rulings, words: Words) -> Iterator[Table]:
    rows: list[list[Rich]] = []
    decided = decided_criteria(rulings)
    traces = {index: trace(batch.outcome(index)) for index in set(decided.values())}
    for number, (name, index) in enumerate(decided.items(), 1):
        sheet = SheetContext(traces[index], words.language, linked=False)
        check = next(each for each in sheet.trace.criteria if each.name == name)
        file = batch.ruleset.places["verdict", name].partition(": ")[0]
        own: Rich = [" ", Span(words("trace.user-rule", file), "tag")] if file in batch.ruleset.user_files else ""
        cited = Small(words.join("semicolon", (citation.brief for citation in check.citations)))
        counted = words("criterion-number", number) if len(decided) > 1 else ""
        rows.append([[counted, words(check.criterion.label), own], Math(sheet.in_line.box(check.formula), 0.3), cited])
    if rows:
        yield Table([words("sheet.criterion"), words("sheet.condition"), words("source")], rows, "Wcw")
