"""The wording files in templates/. Each key holds its English, then its Japanese."""

from functools import cache

from ..packs.library import built_in_folder, read_toml
from ..packs.schema import LANGUAGES


def phrase(book: str, key: str, language: str) -> str:
    """From templates/BOOK-words.toml, with its blanks still to fill."""
    return _phrases(book)[key][LANGUAGES.index(language)]


@cache
def _phrases(book: str) -> dict[str, list[str]]:
    name = f"{book}-words.toml"
    return read_toml(built_in_folder("templates") / name, name)
