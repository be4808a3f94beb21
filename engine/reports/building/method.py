"""The method of a building's check, worked once for its governing member."""

from collections.abc import Callable, Iterator, Sequence

from ...batch.batch import Batch
from ...batch.summing_up import Envelope
from ...document.model import Block, Heading, Paragraph, Section
from ...messages import Words
from ...trace.trace import Trace, trace
from ..sheet.context import SheetContext
from ..sheet.sheet import working_sections
from ..sheet.validity import unchecked


def worked_case(
    batch: Batch, members: Sequence[Envelope], context: Callable[[Trace], SheetContext]
) -> SheetContext | None:
    """The governing member's sheet, if any was judged. `context` gives it a language and anchors."""
    judged = (member.governing for member in members if not batch.judgements[member.governing].faults)
    index = next(judged, None)
    return None if index is None else context(trace(batch.outcome(index)))


def method_sections(sheet: SheetContext) -> Iterator[Section]:
    """One section, with the sheet's own as its headings. The remarks are left to the building, which has them all."""
    words, remarks = Words(sheet.language, "building"), unchecked(sheet).title
    blocks: list[Block] = [Paragraph(words("method-rule"))]
    for section in working_sections(sheet):
        blocks += [Heading(section.title), *section.blocks] if section.title != remarks else []
    yield Section(words("method", sheet.outcome.case.name), blocks)
