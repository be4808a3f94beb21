"""A sheet's wording in one language."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import zip_longest

from ... import messages
from ...document.model import Rich


@dataclass(frozen=True)
class Words:
    language: str

    def __call__(self, key: str, *values: object) -> str:
        text = messages.Words(self.language, "sheet").template(key)
        return text.format(*values) if values else text

    def rich(self, key: str, *parts: Rich) -> Rich:
        return list(zip_longest(self(key).split("{}"), parts, fillvalue=""))

    def join(self, key: str, parts: Iterable[Rich]) -> list[Rich]:
        return joined(self(key), parts)


def joined(separator: str, parts: Iterable[Rich]) -> list[Rich]:
    return [piece for part in parts if part for piece in (separator, part)][1:]
