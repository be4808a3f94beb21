"""The workbook's own words, in one language."""

from .. import messages
from ..errors import InputError
from ..packs.schema import Text
from ..units.unit import parse_unit, printed_unit


class Words:
    """A cell with no value holds one of four states. Each starts with a bracket, as no choice can."""

    def __init__(self, language: str) -> None:
        self.language = language
        self.none, self.missing = self("state-none"), self("state-missing")
        self.refused, self.withdrawn = self("state-refused"), self("state-withdrawn")

    def __call__(self, key: str | Text, *parts: object) -> str:
        return (
            key(self.language)
            if isinstance(key, Text)
            else messages.Words(self.language, "excel").template(key).format(*parts)
        )

    def unit(self, text: str) -> str:
        try:
            return printed_unit(parse_unit(text), self.language)
        except InputError:  # the engine's own unit of some part of a formula, which no user could type
            return text
