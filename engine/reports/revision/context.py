"""What the sections of a revision share: the names and values of a record, as people read them."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from ...document.model import Rich, Section, Span, Table
from ...evaluation import PROJECT_FIELDS, Runner
from ...evaluation.case import ON_MEMBER
from ...messages import Message, Words, entries_of
from ...records.changes import ABSENT, Change, Shown, as_text
from ...records.models import AnyRecord
from ...trace.wording import choice_text, comment_subject, label_of, typeset_amount
from ..typed_values import typed_text

Row = list[Rich]
_AMOUNT = re.compile(r"(-?[\d.]+(?:e-?\d+)?) ?(.*)")
_TYPED_INPUT = re.compile(r"(?:motions\.(?P<motion>.+)\.)?inputs\.(?P<name>\w+)")
_COLUMN = re.compile(r"table\.columns\.(?P<name>\w+)(?:\.column)?")
_REVISION_ROW = re.compile(r"revisions\.(?P<number>\d+)")


@dataclass(frozen=True)
class RevisionContext:
    """`runner` gives the labels. Without it, as when a pack is not loaded, names stand for them."""

    runner: Runner | None
    words: Words

    def label(self, name: str) -> str:
        return label_of(self.runner.ruleset, name, self.words.language) if self.runner else name

    def typed(self, name: str, typed: object) -> str:
        if typed is None:
            return self.words("not-given")
        if isinstance(typed, Mapping) and "file" in typed:
            details = [self.words("pair", key, as_text(value)) for key, value in typed.items() if key != "file"]
            return as_text(typed["file"]) + (self.words("aside", details) if details else "")
        return typed_text(self.runner, name, typed, self.words.language) if self.runner else as_text(typed)

    def typed_apart(self, name: str, before: object, after: object) -> tuple[str, str]:
        """Two typed values. If they mean the same, as 9 mm and 0.9 cm do, each is shown as it was typed."""
        was, now = self.typed(name, before), self.typed(name, after)
        return (as_text(before), as_text(after)) if was == now else (was, now)

    def value(self, name: str, shown: Shown) -> str:
        """One side of a change in a result."""
        entry = self.runner.ruleset.entries.get(name) if self.runner else None
        if isinstance(shown, Message):
            return self.words(shown)
        if entry and not entry.quantity.is_number:
            truths = {} if entry.quantity.choices else {"true": True, "false": False}
            return choice_text(truths.get(shown, shown), entry.quantity, self.words.language)
        found = _AMOUNT.fullmatch(shown)
        return typeset_amount(found[1], found[2], self.words.language) if found else shown

    def table(self, first: Sequence[str], rows: Sequence[Row], columns: str, caption: str = "") -> list[Table]:
        """A table whose last columns are before and after, if it has any rows."""
        head = [self.words(key) for key in (*first, "before", "after")]
        return [Table(head, rows, columns, caption and self.words(caption))] if rows else []

    def input_rows(self, old: AnyRecord, new: AnyRecord, changes: Sequence[Change]) -> Iterator[Row]:
        """The changed inputs of a case, or those that serve all the members of a building."""
        for change in changes:
            key = str(change.name)
            found = _TYPED_INPUT.fullmatch(key)
            if change.kind != "input" or change.label or not (found or old.kind == "case"):
                continue
            name, motion = (found["name"], found["motion"]) if found else (key, None)
            before, after = self.typed_apart(name, old.outline.inputs.get(key), new.outline.inputs.get(key))
            if before == after:  # long series that differ further on
                before, after = self.words.show(change.before), self.words.show(change.after)
            subject = self.label(name) + (self.words("aside", motion) if motion else "")
            was, now = self._stand_in(old, key, name) or before, self._stand_in(new, key, name) or after
            yield [subject, was, Span(now, "strong")]

    def _stand_in(self, record: AnyRecord, key: str, name: str) -> str:
        """What served for an input that is not given under `key`: a column of the schedule, or a default."""
        inputs, step = record.outline.inputs, record.outline.steps.get(name)
        if key not in inputs and any(found["name"] == name for found in map(_COLUMN.fullmatch, inputs) if found):
            return self.words("by-column")
        if step is None or step.origin != "default" or step.value is None:
            return ""
        return self.words("by-default", self.typed(name, f"{step.value} {step.unit}" if step.unit else step.value))

    def other_sections(self, old: AnyRecord, new: AnyRecord, changes: Sequence[Change]) -> Iterator[Section]:
        """Changed files, rules, settings and descriptions."""
        files: list[Row] = []
        rules: list[Row] = []
        others: list[str] = []
        for change in (change for change in changes if not change.label):
            name, sides = self.words.show(change.name), [self.words.show(change.before), self.words.show(change.after)]
            if change.kind == "file":
                files.append([self.label(name), *sides])
            elif change.kind == "rule":
                rules.append([self._rule(name), *(Span(side, "code") for side in sides)])
            elif change.kind == "case" or (
                change.kind == "input" and old.kind == "batch" and not _TYPED_INPUT.fullmatch(name)
            ):
                others.append(name)
        was, now = ({**record.outline.descriptions, **record.outline.inputs} for record in (old, new))
        tables = [
            *self.table(["file"], files, "www", "files"),
            *self.table(["subject"], rules, "wWW", "rules"),
            *self.description_table(others, was, now),
        ]
        if tables:
            yield Section(self.words("other-changes"), tables)

    def description_table(
        self, keys: Iterable[str], old: Mapping[str, object], new: Mapping[str, object]
    ) -> list[Table]:
        """Changed descriptions and settings. A new row of the revision table is left out, since that is printed."""
        rows: list[Row] = [
            [self._description(key), *(self._whole(side.get(key, ABSENT)) for side in (old, new))]
            for key in keys
            if key in old or not _REVISION_ROW.fullmatch(key)
        ]
        return self.table(["subject"], rows, "www", "descriptions")

    def _whole(self, text: object) -> str:
        """A comment or a title is never cut short."""
        return self.words(text) if isinstance(text, Message) else text if isinstance(text, str) else as_text(text)

    def _rule(self, key: str) -> str:
        kind, _, name = key.partition(".")
        if f"rule-{kind}" not in entries_of("revision"):
            return key
        return self.words(f"rule-{kind}", self.criterion(name) if kind == "verdict" else self.subject(name))

    def criterion(self, name: str) -> str:
        criterion = self.runner.ruleset.criteria.get(name) if self.runner else None
        return self.words(criterion.label) if criterion else name

    def subject(self, name: str) -> str:
        return comment_subject(self.runner.ruleset, name, self.words.language) if self.runner else name

    def _description(self, key: str) -> Rich:
        """What a dotted key of a case or project file stands for."""
        table, _, name = key.partition(".")
        if table == "project" and name in PROJECT_FIELDS:
            is_worded = any(name in entries_of(topic) for topic in ("revision", "common"))
            return self.words(name) if is_worded else name
        if table == "comments":
            return self.words("comment") if name == ON_MEMBER else self.words("comment-on", self.subject(name))
        if table == "want" and name:
            return self.words("wanted", self.label(name))
        if key in ("check", "version"):
            return self.words(f"described-{key}")
        if found := _REVISION_ROW.fullmatch(key):
            return self.words("revision-row", found["number"])
        if found := _COLUMN.fullmatch(key):
            return self.words("column-of", self.label(found["name"]))
        return [self.words("setting"), " ", Span(key, "quiet")]
