"""The catalogue of everything that the program says, in English and Japanese.

The key `topic.name` is the entry `name` of templates/words-topic.toml. docs/architecture.md describes the blanks.
"""

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, partial, reduce
from pathlib import Path
from string import Formatter
from typing import Any

LANGUAGES = ("en", "ja")


def built_in_folder(name: str) -> Path:
    """Where `rules`, `clauses` or `templates` is: inside an installed package, or beside it in a checkout."""
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parent / name


@cache
def entries_of(topic: str) -> dict[str, list[str]]:
    """Each entry of a topic, as its English and Japanese texts with their blanks unfilled."""
    return tomllib.loads((built_in_folder("templates") / f"words-{topic}.toml").read_text(encoding="utf-8"))


@dataclass(frozen=True, init=False)
class Message:
    """A key and the values for its blanks, to be worded later. Call it with a language; `str` gives English."""

    key: str
    parts: tuple[object, ...]
    values: dict[str, Any]

    def __init__(self, key: str, /, *parts: object, **values: object) -> None:
        vars(self).update(key=key, parts=parts, values=values)

    def __call__(self, language: str) -> str:
        return Words(language)(self)

    def __str__(self) -> str:
        return self("en")

    def __hash__(self) -> int:
        return hash(self.key)


def linked(key: str, parts: Iterable[Message | str]) -> Message | str:
    """The parts, joined by an entry with two blanks, such as "{} and {}"."""
    return reduce(partial(Message, key), parts)


@dataclass(frozen=True)
class Words(Formatter):
    """Words messages in one language. A key with no topic is looked up in `topic`, then in `common`."""

    language: str
    topic: str = "common"

    def __call__(self, key: object, /, *parts: object, **values: object) -> str:
        """The wording of a key, or of any value that `show` takes other than a string."""
        return self.vformat(self.template(key), parts, values) if isinstance(key, str) else self.show(key)

    def template(self, key: str) -> str:
        """An entry with its blanks unfilled."""
        topic, _, name = key.rpartition(".")
        entry = entries_of(topic or self.topic).get(name) or entries_of(topic or "common")[name]
        return entry[LANGUAGES.index(self.language)]

    def show(self, value: object) -> str:
        """A value as text. A message or a pack's text is worded, a list is joined, and None is empty."""
        if isinstance(value, Message):
            return self(value.key, *value.parts, **value.values)
        if isinstance(value, list | tuple):
            return self.join("common.comma", value)
        if callable(value):
            return value(self.language)
        return "" if value is None else str(value)

    def join(self, separator: str, values: Iterable[object]) -> str:
        return self.template(separator).join(map(self.show, values))

    def format_field(self, value: Any, spec: str) -> str:
        if "|" in spec:
            return spec.split("|")[value != 1]
        if spec and isinstance(value, list | tuple):
            return self.join(f"common.{spec}", value)
        return format(value, spec) if spec else self.show(value)
