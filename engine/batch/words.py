"""The summary's wording in one language."""

import tomllib
from dataclasses import dataclass
from functools import cache

from ..packs.ruleset import Ruleset
from ..packs.schema import LANGUAGES, Text
from ..sheets.templating import TEMPLATES


@cache
def _wording() -> dict[str, list[str]]:
    return tomllib.loads((TEMPLATES / "batch-words.toml").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Words:
    language: str
    ruleset: Ruleset

    def __call__(self, key: str, *values: object) -> str:
        shown = (f"{value:,}" if type(value) is int else value for value in values)
        return _wording()[key][LANGUAGES.index(self.language)].format(*shown)

    def text(self, text: Text | None) -> str:
        return text(self.language) if text else ""

    def label(self, name: str) -> str:
        return self.text(self.ruleset.entries[name].quantity.label)

    def value(self, name: str, value: object) -> str:
        """A choice or truth value by its label; any other text as it is."""
        choices = self.ruleset.entries[name].quantity.choices or {}
        if isinstance(value, bool):
            return self(str(value).lower())
        return self.text(choices[value]) if isinstance(value, str) and value in choices else str(value)
