"""A sheet's wording in one language."""

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from itertools import zip_longest

from ..packs.schema import LANGUAGES
from .document import Rich
from .templating import TEMPLATES


@cache
def _wording() -> dict[str, list[str]]:
    return tomllib.loads((TEMPLATES / "wording.toml").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Words:
    language: str

    def __call__(self, key: str, *values: object) -> str:
        text = _wording()[key][LANGUAGES.index(self.language)]
        return text.format(*values) if values else text

    def rich(self, key: str, *parts: Rich) -> Rich:
        return list(zip_longest(self(key).split("{}"), parts, fillvalue=""))

    def join(self, key: str, parts: Iterable[Rich]) -> list[Rich]:
        return joined(self(key), parts)


def joined(separator: str, parts: Iterable[Rich]) -> list[Rich]:
    return [piece for part in parts if part for piece in (separator, part)][1:]
