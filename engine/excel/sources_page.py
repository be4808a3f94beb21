"""The sheet of errata, clauses and references, for every branch that the workbook holds."""

from ..packs.sources import Citation
from .formulas import open_branches
from .page_setup import CaseBook
from .worksheets import Styled

WIDTHS = (22, 56, 24)


def _citations(book: CaseBook) -> list[Citation]:
    model, verdict = book.model, book.verdict
    keys: list[str] = []
    for node in (model.nodes[slot] for slot in (*model.inputs, *model.steps)):
        if node.origin in ("rule", "default"):
            keys += node.entry.quantity.cite
            keys += [key for branch in open_branches(node) for key in branch.source.cite]
    for group in (verdict.criteria, verdict.limits, verdict.physical, verdict.remarks):
        keys += [key for judgement in group for key in judgement.source.cite]
    return [model.outcome.ruleset.citations[key] for key in dict.fromkeys(keys)]


def write_sources(book: CaseBook) -> None:
    words, citations, info = book.words, _citations(book), book.model.outcome.ruleset.info
    name = words("sheet-sources")
    page = book.working_page(name, WIDTHS, words(info.summary or info.title), banner=1)
    sources = {citation.source_key: citation.source for citation in citations}
    page.section(words("references"))
    for source in sources.values():
        lines = (words(source.record), source.url, words(source.note))
        page.paragraph("\n".join(filter(None, lines)), "text", [Styled(words(source.short))])
    errata = {(c.source_key, len(number), number): erratum for c in citations for number, erratum in c.errata.items()}
    if errata:
        page.section(words("errata"))
    for (key, _, number), erratum in sorted(errata.items()):
        parts = (("printed", erratum.printed), ("adopted", erratum.used), ("evidence", erratum.evidence))
        text = "\n".join(words("pair", words(label), part) for label, part in parts if part)
        page.paragraph(text, "text", [Styled(f"{words(sources[key].short)} {number}")])
    page.section(words("clauses"))
    for citation in citations:
        origin = citation.clause.origin
        mark = "" if origin == "source" else f"\n[{words(f'trace.{origin}')}]"
        page.paragraph(words(citation.clause.text), "text", [Styled(citation.brief(words.language) + mark)])
