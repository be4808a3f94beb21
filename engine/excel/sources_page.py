"""The sheet of errata, clauses and references, for every branch that the workbook holds."""

from ..packs.sources import Citation
from .page_setup import Furniture
from .worksheets import Item

WIDTHS = (22, 56, 24)


def _citations(furniture: Furniture) -> list[Citation]:
    model, judgement, keys = furniture.model, furniture.judgement, []
    for node in (model.nodes[slot] for slot in (*model.inputs, *model.lines)):
        if node.origin in ("rule", "default"):
            keys += [*node.entry.quantity.cite, *(key for arm in node.arms if arm.is_open for key in arm.source.cite)]
    keys += [key for test in judgement.criteria for key in test.criterion.cite]
    keys += [key for bound in (*judgement.limits, *judgement.physical) for key in bound.limit.cite]
    keys += [key for notice in judgement.remarks for key in notice.remark.cite]
    return [model.outcome.ruleset.citations[key] for key in dict.fromkeys(keys)]


def write_sources(furniture: Furniture) -> None:
    words, citations, info = furniture.words, _citations(furniture), furniture.model.outcome.ruleset.info
    name = words("sheet-sources")
    page = furniture.working_page(name, WIDTHS, name, words(info.summary or info.title), banner=1)
    sources = {citation.source_key: citation.source for citation in citations}
    page.section(words("references"))
    for source in sources.values():
        lines = (words(source.record), source.url, words(source.note) if source.note else "")
        page.paragraph("\n".join(filter(None, lines)), "text", [Item(words(source.short))])
    errata = {(c.source_key, len(number), number): erratum for c in citations for number, erratum in c.errata.items()}
    if errata:
        page.section(words("errata"))
    for (key, _, number), erratum in sorted(errata.items()):
        parts = (("printed", erratum.printed), ("adopted", erratum.used), ("evidence", erratum.evidence))
        text = "\n".join(words(label) + words("colon") + words(part) for label, part in parts if part)
        page.paragraph(text, "text", [Item(f"{words(sources[key].short)} {number}")])
    page.section(words("clauses"))
    for citation in citations:
        origin = citation.clause.origin
        mark = "" if origin == "source" else f"\n[{words(f'mark-{origin}')}]"
        page.paragraph(words(citation.clause.text), "text", [Item(citation.brief(words.language) + mark)])
