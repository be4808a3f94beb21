"""The criteria by which a building's members were judged."""

from collections.abc import Iterator, Mapping, Sequence

from ...batch.batch import Batch
from ...document.model import Math, Rich, Small, Span, Table
from ...evaluation.outcome import Ruling
from ...messages import Words
from ...trace.digits import ratio_text
from ...trace.trace import trace
from ...trace.wording import cited
from ..sheet.context import SheetContext
from ..sheet.verdict import criterion_marks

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


def ruling_cell(ruling: Ruling | None, words: Words) -> Rich:
    if ruling is None or ruling.state == "undecided":
        return "—"
    holds = ruling.state == "holds"
    text = words(f"sheet.{ruling.state}") if ruling.ratio is None else ratio_text(ruling.ratio, holds=holds)
    return text if holds else Span(text, "alert")


def criteria_table(batch: Batch, rulings: Rulings, words: Words) -> Iterator[Table]:
    """Where there are several criteria and every case's rulings are known, each row says how the cases fare."""
    rows: list[list[Rich]] = []
    decided = decided_criteria(rulings)
    is_tallied = len(decided) > 1 and len(rulings) == len(batch.cases) - len(batch.refused)
    traces = {index: trace(batch.outcome(index)) for index in set(decided.values())}
    for number, (name, index) in enumerate(decided.items(), 1):
        sheet = SheetContext(traces[index], words.language, linked=False)
        check = next(each for each in sheet.trace.criteria if each.name == name)
        counted = words("criterion-number", number) if len(decided) > 1 else ""
        subject: Rich = [counted, words(check.criterion.label), criterion_marks(sheet, check)]
        row = [subject, Math(sheet.in_line.box(check.formula), 0.3), Small(cited(check.citations, words.language))]
        rows.append([*row, *_tally(name, rulings, words)] if is_tallied else row)
    head = [words("sheet.criterion"), words("sheet.condition"), words("source")]
    head += [words("failing-cases"), words("largest-ratio")] if is_tallied else []
    if rows:
        yield Table(head, rows, "Wcwrr" if is_tallied else "Wcw")


def _tally(criterion: str, rulings: Rulings, words: Words) -> list[Rich]:
    """How many cases fail one criterion, and the worst ruling. A failure with no ratio is worse than any with one."""
    own = [each[criterion] for each in rulings.values() if criterion in each and each[criterion].state != "undecided"]
    worst = max(own, key=lambda r: (r.state == "fails", r.ratio is None and r.state == "fails", r.ratio or 0))
    return [f"{sum(ruling.state == 'fails' for ruling in own):,}", ruling_cell(worst, words)]
