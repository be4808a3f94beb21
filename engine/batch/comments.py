"""Sorts a project's comments: those on a breach or a remark, those on a member, and those that match nothing."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

from ..evaluation.case import ON_MEMBER
from ..packs.ruleset import Ruleset
from ..readers.cells import key_text
from .judging import Judgement
from .members import MemberCase


def names_of(case: MemberCase) -> Iterator[str]:
    """Every way to name a case: its key or mark, with or without its place, and as reports print it."""
    for label in filter(None, (case.key, case.name)):
        yield from (key_text(label), key_text(f"{label} {case.place}".strip()))
    yield from (key_text(case.member), key_text(case.label))


@dataclass(frozen=True)
class Comments:
    texts: Mapping[str, str]
    members: dict[str, list[int]] = field(default_factory=dict)  # the cases that each comment on a member names
    on_case: dict[int, list[str]] = field(default_factory=dict)  # the same, by case

    @classmethod
    def of(cls, texts: Mapping[str, str], cases: Sequence[MemberCase], ruleset: Ruleset) -> Self:
        """The comments, matched to the members that they name. A quantity's or remark's name is never a member's."""
        comments, spellings = cls(texts), dict[str, list[str]]()
        for name in texts:
            if name not in ruleset.entries and name not in ruleset.remarks:
                spellings.setdefault(key_text(name), []).append(name)
        for index, case in enumerate(cases if spellings else ()):
            for name in (name for label in dict.fromkeys(names_of(case)) for name in spellings.get(label, ())):
                comments.members.setdefault(name, []).append(index)
                comments.on_case.setdefault(index, []).append(name)
        return comments

    def on_member(self, index: int) -> str:
        return "\n".join(self.texts[name] for name in self.on_case.get(index, ()))

    def for_sheet(self, index: int, judgement: Judgement) -> dict[str, str]:
        """The comments on one case's own breaches and remarks, and on its member."""
        own = {name: self.texts[name] for name in _subjects(judgement) if name in self.texts}
        return own | ({ON_MEMBER: self.on_member(index)} if index in self.on_case else {})

    def unmatched(self, judgements: Sequence[Judgement]) -> list[str]:
        examples = {judgement.pattern: judgement for judgement in judgements} if self.texts else {}
        answered = {name for judgement in examples.values() for name in _subjects(judgement)}
        return [name for name in self.texts if name not in answered and name not in self.members]


def _subjects(judgement: Judgement) -> Iterator[str]:
    yield from (breach["quantity"] for breach in judgement.breaches)
    yield from (remark["name"] for remark in judgement.pattern.line.get("remarks", ()))
