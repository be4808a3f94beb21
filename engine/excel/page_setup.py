"""What every sheet has: the verdict at its head, protection against slips, and an A4 print set-up."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..document.conditions import condition, reason
from ..document.trace_context import TraceContext
from ..language import Expr
from ..records.record import short_fingerprint
from ..trace.reasons import deciding_facts, is_one_branch
from ..trace.trace import Trace
from ..trace.wording import shortened, unit_text
from .cells import Runs, Truth, copy_of, first_of, literal
from .typeset import joined, plain, rich_runs
from .verdict import VerdictCells
from .worksheets import LAYOUT, Book, Page, Styled

A4 = 9
_MARGIN_TEXT = 50  # Excel allows a header 255 characters in all


class CaseBook(Book):
    """The workbook of one case, with the parts that its sheets share."""

    def __init__(self, workbook: Any, verdict: VerdictCells, trace: Trace, record: Mapping[str, Any]) -> None:
        super().__init__(workbook, verdict.words)
        self.verdict, self.model, self.record = verdict, verdict.model, record
        # By slot, the number that a step has on a sheet. A step of a branch that the case did not take has none.
        self.numbers = {step.slot: step.number for step in reversed(trace.steps)}
        self.trace, self._wording = trace, TraceContext(trace, self.words.language)
        self._wording.in_line = self.model.layout

    def is_unused(self, slot: int) -> bool:
        """Whether a step of the recorded case is neither on its sheet nor part of its result."""
        return slot not in self.numbers and not self.verdict.usage.cell(slot).value

    def condition(self, when: Expr) -> Runs:
        """A condition in a sheet's words, with the word for "if" on whichever side the language puts it."""
        before, _, after = self.words.template("when").partition("{}")
        return joined(before, *rich_runs(condition(self._wording, when), self.words), after)

    def reason(self, slot: int) -> str:
        """Why a step took its branch in the recorded case, as the short sheet says it; or nothing."""
        step = self.trace.steps[self.numbers[slot] - 1] if slot in self.numbers else None
        facts = deciding_facts(step, self.trace.steps) if step and is_one_branch(step) else ()
        return plain(rich_runs(reason(self._wording, facts), self.words)) if facts else ""

    def end_print(self, page: Page, is_needed: Truth) -> None:
        """End the printed rows of a page. The last of them gives an alert while a later row `is_needed`."""
        words, width = self.words, len(page.widths) - page.unprinted
        note = first_of([(is_needed, words("unprinted-needed"))], words("unprinted-note"))
        row = page.row(Styled(note, "note", width, words("unprinted-needed")))
        page.highlight(row, 0, f"@<>{literal(words('unprinted-note'))}", "caution")
        page.printed_rows = page.next
        page.section(words("unprinted"))

    def unit(self, unit: str, style: str = "centre", span: int = 1) -> Styled:
        """A unit's cell. A count of rows has its word in its number format."""
        return Styled("" if unit == "rows" else unit_text(unit, self.words.language), style, span)

    def page(self, name: str, widths: Sequence[float], styles: Sequence[str] = (), *, landscape: bool = False) -> Page:
        page, words, project = Page(self, name, widths, styles), self.words, self.model.outcome.case.project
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
        fingerprint = f"{words('fingerprint')} {short_fingerprint(self.record['fingerprint'])}"
        sheet.set_footer(f"&L&8 {fingerprint}&C&8 &A&R&8 {words('page-of')}")
        return page

    def working_page(self, key: str, note: str = "") -> Page:
        """A sheet of `LAYOUT`. Its title, the verdict and any headings stay in sight while inputs are changed."""
        layout, name = LAYOUT["sheet"][key], self.words(f"sheet-{key}")
        page = self.page(name, layout["widths"], layout.get("styles", ()), landscape=sum(layout["widths"]) > 110)
        page.unprinted = layout.get("unprinted", 0)
        self.title(page, Styled(name, "title", len(page.widths) - page.unprinted - layout["banner"]), layout["banner"])
        page.paragraph(note or self.words(f"{key}-note"), "note")
        if "heads" in layout:
            page.sheet.repeat_rows(page.row(*self.heads(*layout["heads"])))
        page.sheet.freeze_panes(page.next if "heads" in layout else 1, 0)
        return page

    def title(self, page: Page, title: Styled, banner: int) -> None:
        """Add a sheet's first row: its title, and the verdict across `banner` columns."""
        self.colour_verdict(page, page.row(title, Styled(copy_of(self.verdict.verdict), "banner", banner)), title.span)

    def colour_verdict(self, page: Page, row: int, column: int) -> None:
        words = self.words
        texts = {words("trace.pass"): "good", words("trace.no-verdict"): "neutral"}
        texts |= {words(key): "bad" for key in ("trace.fail", "trace.fail-outside", "verdict-bad")}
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
        """Headings, each by its key, or by its key and the number of columns that it takes."""
        spans = (key if isinstance(key, tuple) else (key, 1) for key in keys)
        return [Styled(key and self.words(key), LAYOUT["head"].get(key, "head"), span) for key, span in spans]


def _in_margin(text: str, length: int) -> str:
    """In a header, & starts a code."""
    return shortened(text, length).replace("&", "&&")
