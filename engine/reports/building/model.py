"""What a building's report says of its ST-Bridge model: the members left out, and what the model could not give."""

from collections.abc import Iterator

from ...batch.batch import Batch
from ...batch.members import one_line
from ...batch.model_table import Finding, ModelTable, marks_and_keys
from ...document.model import Block, Paragraph, Rich, Section, Table
from ...messages import Words
from ...trace.wording import shortened

LONGEST_LIST = 160  # characters, in a terminal


def _names(finding: Finding) -> str:
    return one_line(", ".join(marks_and_keys(finding.members)))


def model_sections(batch: Batch, language: str) -> Iterator[Section]:
    table, words = batch.table, Words(language, "model")
    if not isinstance(table, ModelTable):
        return
    left_out = table.left_out()
    girders = len({member.line for member in table.members})
    blocks: list[Block] = [Paragraph(words("counts", girders, sum(len(each.members) for each in left_out)))]
    for heading, findings in (("left-out", left_out), ("caution", table.cautions())):
        rows: list[list[Rich]] = [[words(each.message), f"{len(each.members):,}", _names(each)] for each in findings]
        if rows:
            blocks.append(Table([words(heading), words("count"), words("members")], rows, "wrw"))
    yield Section(words("title"), blocks)


def model_lines(batch: Batch, language: str) -> Iterator[str]:
    table, words = batch.table, Words(language, "model")
    if not isinstance(table, ModelTable):
        return
    for key, findings in (("left-out-line", table.left_out()), ("caution-line", table.cautions())):
        for each in findings:
            yield words(key, what=each.message, count=len(each.members), names=shortened(_names(each), LONGEST_LIST))
