"""What every sheet has: the verdict at its head, protection against slips, and an A4 print set-up."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..trace.wording import status, unit_text
from .cells import copy_of, literal
from .verdict import VerdictCells
from .worksheets import Book, Page, Styled

A4 = 9
_MARGIN_TEXT = 50  # Excel allows a header 255 characters in all


class CaseBook(Book):
    """The workbook of one case, with the parts that its sheets share."""

    def __init__(self, workbook: Any, verdict: VerdictCells, record: Mapping[str, Any]) -> None:
        super().__init__(workbook, verdict.words)
        self.verdict, self.model, self.record = verdict, verdict.model, record

    def unit(self, unit: str, style: str = "centre", span: int = 1) -> Styled:
        """A unit's cell. A count of rows has its word in its number format."""
        return Styled("" if unit == "rows" else unit_text(unit, self.words.language), style, span)

    def page(self, name: str, widths: Sequence[float], *, landscape: bool = False) -> Page:
        page, words, project = Page(self, name, widths), self.words, self.model.outcome.case.project
        sheet = page.sheet
        sheet.hide_gridlines(2)
        sheet.protect("", {"format_columns": True, "format_rows": True})
        sheet.set_paper(A4)
        sheet.set_margins(0.6, 0.5, 0.75, 0.7)
        sheet.fit_to_pages(1, 0)
        if landscape:
            sheet.set_landscape()
        revision = f"{words('revision')} {_in_margin(project['revision'], 12)}   " if "revision" in project else ""
        title = _in_margin(" ".join(project[key] for key in ("number", "title") if key in project), _MARGIN_TEXT)
        sheet.set_header(f"&L&8 {title}&R&8 {revision}{self.record['date']}")
        fingerprint = f"{words('fingerprint')} {self.record['fingerprint'][:16]}"
        sheet.set_footer(f"&L&8 {fingerprint}&C&8 &A&R&8 {words('page-of')}")
        return page

    def working_page(
        self, name: str, widths: Sequence[float], note: str, *, banner: int = 3, unprinted: int = 0
    ) -> Page:
        """A sheet whose frozen first row shows the verdict, in its last `banner` printed columns."""
        page = self.page(name, widths, landscape=sum(widths) > 110)
        page.unprinted, start = unprinted, len(widths) - unprinted - banner
        row = page.row(Styled(name, "title", start), Styled(copy_of(self.verdict.verdict), "banner", banner))
        self.colour_verdict(page, row, start)
        page.paragraph(note, "note")
        page.sheet.freeze_panes(1, 0)
        return page

    def colour_verdict(self, page: Page, row: int, column: int) -> None:
        language = self.words.language
        texts = {
            status("pass", False, language): "good",
            status("fail", False, language): "bad",
            status("fail", True, language): "bad",
            self.words("verdict-bad"): "bad",
            status(None, False, language): "neutral",
        }
        for text, look in texts.items():
            page.highlight(row, column, f"@={literal(text)}", look)
        page.highlight(row, column, f"AND({','.join(f'@<>{literal(text)}' for text in texts)})", "caution")

    def colour_states(self, page: Page, rows: range, column: int) -> None:
        words = self.words
        bad = (words("fails"), words("broken"), words("bad-input"), words("ng"))
        caution = (words("outside"), words("changed"), words("applies"), words("state-withdrawn"))
        for states, look in ((bad, "bad"), (caution, "caution")):
            page.highlight(rows, column, f"OR({','.join(f'@={literal(state)}' for state in states)})", look)

    def heads(self, *keys: str | tuple[str, int]) -> list[Styled]:
        items = []
        for key, span in (key if isinstance(key, tuple) else (key, 1) for key in keys):
            style = "head-right" if key in ("value", "ratio", "demand", "stored-copy") else "head"
            style = "head-centre" if key in ("state", "used", "range", "number", "sides", "unit") else style
            items.append(Styled(self.words(key) if key else None, style, span))
        return items


def _in_margin(text: str, length: int) -> str:
    """In a header, & starts a code."""
    line = "".join(letter if letter.isprintable() else " " for letter in text)
    return (line if len(line) <= length else line[: length - 1] + "…").replace("&", "&&")
