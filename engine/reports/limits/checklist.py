"""What the checklists of a case and of a project share: the frame, a limit's row, remedies and references."""

import datetime
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path

from ...document.formula_layout import FormulaLayout
from ...document.model import Banner, Document, Item, Paragraph, Rich, Section, Small, Span, Table, Tone, joined
from ...evaluation import InputFile
from ...messages import Message, Words
from ...packs.ruleset import Ruleset
from ...packs.source_models import Citation, Source
from ...studies.limits import Reading, Surveyed
from ...studies.remedies import Mend, mends_of
from ...studies.varied_input import Setting, VariedInput
from ...trace.digits import significant
from ...trace.steps import LimitCheck
from ...trace.wording import choice_text, label_of, typeset_amount
from ...version import __version__
from ..title_block import with_title_block
from .cells import margin_cell, typeset_range, value_text

_TONES: Mapping[str, Tone] = {"error": "fail", "outside": "outside", "within": "pass"}


def overall_state(states: Iterable[str]) -> str:
    """The gravest of some states, or "none" if there are none."""
    present = set(states)
    return next((state for state in ("error", "outside", "unchecked", "within") if state in present), "none")


def counted(states: Sequence[str]) -> Message:
    """How many of these states are outside, within and unchecked."""
    return Message("limits.counts", **{state: states.count(state) for state in ("outside", "within", "unchecked")})


class Checklist:
    """Builds the parts of one checklist, and numbers the sources as they are cited."""

    def __init__(self, ruleset: Ruleset, language: str) -> None:
        self.ruleset, self.language = ruleset, language
        self.words, self.sheet_words = Words(language, "limits"), Words(language, "sheet")
        self.label = partial(label_of, ruleset, language=language)
        self.layout = replace(FormulaLayout(ruleset, language), in_line=True)
        self.sources: dict[str, Source] = {}

    def finding(self, state: str, counts: Message) -> Section:
        words = self.words
        banner = Banner(words(f"status-{state}"), _TONES.get(state, "none"), words(counts), words("no-verdict"))
        files = self.ruleset.user_files
        notes = [Paragraph(self.sheet_words("user-files", ", ".join(files)))] if files else []
        return Section(words("finding"), [banner, *notes])

    def head(self, *last: str) -> list[str]:
        keys = ("no", "quantity", "range", "value", "limits.margin", "basis", *last)
        return [self.sheet_words(key) for key in keys]

    def row(self, number: int, surveyed: Surveyed, reading: Reading) -> list[Rich]:
        """A limit's number, quantity, range, value, margin and basis."""
        check = surveyed.printed(reading)
        row = Small(self.sheet_words("in-row", check.row)) if check.row else ""
        return [
            str(number),
            self.label(check.subject.name),
            joined("\n", typeset_range(self.layout, check, 0.3)),
            joined("\n", (value_text(check, self.language), row)),
            margin_cell(check, self.language),
            joined("\n", (self.sheet_words(check.limit.basis), Small(self._cite(check)))),
        ]

    def notes(self, limits: Iterable[tuple[Surveyed, Reading]]) -> Iterator[Paragraph]:
        """For each limit that is not within, under its number: what it means, and what it needs."""
        words = self.words
        for number, (surveyed, reading) in enumerate(limits, 1):
            needs = [need(self.language, self.label) for need in surveyed.needs(reading)]
            note = words(surveyed.printed(reading).note) if reading.state != "within" else ""
            if parts := joined(" ", (note, words("not-checked-needs", needs) if needs else "")):
                yield Paragraph([Span(f"{words('sheet.no')} {number}", "strong"), "\u2003", parts], small=True)

    def _cite(self, check: LimitCheck) -> str:
        def places(key: str, cited: Iterable[Citation]) -> str:
            clauses = list(cited)
            self.sources.setdefault(key, clauses[0].source)
            return f"[{list(self.sources).index(key) + 1}]\u00a0{self.words([each.clause.place for each in clauses])}"

        by_source = groupby(check.citations, key=lambda citation: citation.source_key)
        return self.words.join("semicolon", (places(key, cited) for key, cited in by_source))

    def remedies(self, breaches: Iterable[tuple[int, str, Surveyed, Reading]]) -> Iterator[Section]:
        """The remedies of each breach, which comes with its limit's number and the member's name, if any."""
        words, rows = self.words, []
        for number, member, surveyed, reading in breaches:
            title: Rich = joined("\n", (self.label(reading.form.limit.name), Small(member) if member else ""))
            cells = [self._mend(mend) for mend in mends_of(surveyed, reading)] or [[words("no-remedy"), "", "", ""]]
            rows += [[str(number), title, *cells[0]], *(["", "", *further] for further in cells[1:])]
        head = [words(key) for key in ("sheet.no", "breach", "input", "now", "nearest", "side-effect")]
        if rows:
            table = Table(head, rows, "rwwccw", small=True)
            yield Section(words("remedies"), [Paragraph(words("remedies-key"), small=True), table])

    def _mend(self, mend: Mend) -> list[Rich]:
        variable = mend.variable
        return [
            self.label(variable.name),
            "—" if variable.own is None else self._setting(variable, variable.own),
            Span(self._setting(variable, mend.setting), "strong"),
            self.words([self.label(name) for name in mend.breaks]) or "—",
        ]

    def _setting(self, variable: VariedInput, setting: Setting) -> str:
        if isinstance(setting, str | bool):
            return choice_text(setting, variable.quantity, self.language)
        text = typeset_amount(significant(setting, 15), variable.unit, self.language)
        return self.words("times", text) if variable.is_factor else text

    def comments(self, comments: Mapping[str, str], limited: Iterable[str]) -> Iterator[Section]:
        """The designer's comments on the quantities that have limits here."""
        rows = [[self.label(name), comments[name]] for name in dict.fromkeys(limited) if name in comments]
        if rows:
            yield Section(self.words("comments"), [Table((), rows, "wT")])

    def files(self, files: Iterable[InputFile]) -> Iterator[Section]:
        rows: list[list[Rich]] = [[file.path, ["SHA-256\u00a0", Span(file.sha256[:16], "code"), "…"]] for file in files]
        if rows:
            yield Section(self.words("files"), [Table((), rows, "Wl", small=True)])

    def document(
        self, sections: Sequence[Section], details: Mapping[str, str], folder: Path | None, date: datetime.date
    ) -> Document:
        """`details` is the case's or project's [project] table, and `folder` holds its logo."""
        words, info = self.words, self.ruleset.info
        sources = [Item(f"[{n}]", words(source.record)) for n, source in enumerate(self.sources.values(), 1)]
        document = Document(
            title=words("kind"),
            language=self.language,
            sections=[*sections, *([Section(words("references"), sources)] if sources else [])],
            kind=words(info.title),
            footer=f"steelclause {__version__}",
            colophon=words("colophon", __version__, self.ruleset.name),
        )
        return with_title_block(document, details, folder, date.isoformat())
