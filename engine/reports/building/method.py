"""The method of a building's check, worked once for its governing member."""

from collections.abc import Callable, Iterator, Sequence

from ...batch.running import Batch, Envelope
from ...document.model import Block, Heading, Paragraph, Section
from ...messages import Words
from ...trace.trace import Trace, trace
from ..sheet.context import SheetContext
from ..sheet.sheet import working_sections


def worked_case(
    batch: Batch, members: Sequence[Envelope], context: Callable[[Trace], SheetContext]
) -> SheetContext | None:
    """The sheet of the governing member, in the language and with the anchors that `context` gives. None if none was judged."""
    judged = (member.governing for member in members if not batch.judgements[member.governing].faults)
    index = next(judged, None)
    return None if index is None else context(trace(batch.outcome(index)))


def method_sections(sheet: SheetContext) -> Iterator[Section]:
    """One section, with the sheet's own as its headings."""
    words = Words(sheet.language, "building")
    blocks: list[Block] = [Paragraph(words("method-rule"))]
    for section in working_sections(sheet):
        blocks += [Heading(section.title), *section.blocks]
    yield Section(words("method", sheet.outcome.case.name), blocks)
