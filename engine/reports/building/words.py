"""The summary's wording in one language."""

from dataclasses import dataclass

from ... import messages
from ...packs.ruleset import Ruleset
from ...packs.schema import Text


@dataclass(frozen=True)
class Words:
    language: str
    ruleset: Ruleset

    def __call__(self, key: str, *values: object) -> str:
        shown = (f"{value:,}" if type(value) is int else value for value in values)
        return messages.Words(self.language, "batch").template(key).format(*shown)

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
