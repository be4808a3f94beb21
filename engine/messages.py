"""All that the program says: the catalogue in English and Japanese, and the faults that are worded from it.

The key `topic.name` is the entry `name` of templates/words-topic.toml. docs/architecture.md describes the blanks.
A fault is one line: the place, the cause, then the remedy.
"""

import errno
import re
import tomllib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache, partial, reduce
from pathlib import Path
from string import Formatter
from typing import Any, Self

LANGUAGES = ("en", "ja")
MAX_SUGGESTED = 3


def built_in_folder(name: str) -> Path:
    """Where `rules`, `clauses` or `templates` is: inside an installed package, or beside it in a checkout."""
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parent / name


@cache
def built_in_table(name: str) -> dict[str, Any]:
    """The content of templates/NAME.toml."""
    return tomllib.loads((built_in_folder("templates") / f"{name}.toml").read_text(encoding="utf-8"))


def entries_of(topic: str) -> dict[str, list[str]]:
    """Each entry of a topic, as its English and Japanese texts with their blanks unfilled."""
    return built_in_table(f"words-{topic}")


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


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input. `place` runs from the file inwards to the field or row."""

    message: Message
    place: tuple[str | Message, ...] = ()

    def within(self, place: object) -> "Fault":
        """The same fault, inside a file, field or row."""
        return (
            Fault(self.message, (place if isinstance(place, Message) else str(place), *self.place)) if place else self
        )

    def worded(self, words: Words) -> str:
        return ": ".join(map(words.show, (*self.place, self.message)))

    def __call__(self, language: str) -> str:
        return self.worded(Words(language))

    def __str__(self) -> str:
        return self("en")


def fault(place: object, key: str, /, **values: object) -> Fault:
    """The fault that the catalogue words under `key`. `place` is None if the caller adds it with `within`."""
    return Fault(Message(key, **values)).within(place)


class InputError(ValueError):
    """Bad input. `faults` holds every fault that was found, one message each.

    `found` and `within` are the engine's own, and not public.
    """

    def __init__(self, *faults: str | Fault) -> None:
        found = (each if isinstance(each, Fault) else fault(None, "common.verbatim", text=each) for each in faults)
        by_english = {str(each): each for each in found}
        super().__init__(*by_english)
        self.faults: tuple[str, ...] = tuple(by_english)
        self.found: tuple[Fault, ...] = tuple(by_english.values())

    def __str__(self) -> str:
        return "\n".join(self.faults)

    def in_language(self, language: str) -> str:
        """The faults, one to a line, in "en" or "ja"."""
        return "\n".join(each(checked_language(language)) for each in self.found)

    def within(self, place: object) -> Self:
        """The same faults, each inside a file, field or row."""
        return type(self)(*(each.within(place) for each in self.found)) if place else self


class PackError(InputError):
    """A rule pack that cannot be loaded."""


def checked_language(language: str) -> str:
    if language not in LANGUAGES:
        raise InputError(fault("language", "common.not-one-of", known=LANGUAGES, got=quoted(language)))
    return language


@contextmanager
def faults_within(place: object, kind: type[InputError] | None = None) -> Iterator[None]:
    """Put the faults of any InputError that the block raises inside a place, as an error of `kind` if given."""
    try:
        yield
    except InputError as error:
        raise (kind(*error.found) if kind else error).within(place) from None


@contextmanager
def collecting(faults: list[Fault], place: object = None) -> Iterator[None]:
    """End the block at any InputError, and add its faults to `faults`, so that all are reported together."""
    try:
        yield
    except InputError as error:
        faults += error.within(place).found


@contextmanager
def system_faults(place: object, key: str, /, **values: object) -> Iterator[None]:
    """Turn the operating system's refusal in the block into the fault `key`, which takes its `cause`."""
    try:
        yield
    except OSError as error:
        raise InputError(fault(place, key, cause=system_cause(error), **values)) from None


def suggestion(word: str, known: Iterable[str]) -> Message | str:
    """'; did you mean x?' for a likely misspelling, or a name with a word too many or too few; else nothing."""
    word, names = word[:80], list(dict.fromkeys(known))
    matches = get_close_matches(word, names, n=1, cutoff=0.85)
    # Letters alone would take flange_thickness for web_thickness, which is another quantity.
    own = _words(word)
    related = sorted((name for name in names if own <= _words(name) or _words(name) <= own), key=len)
    matches = matches or related[:MAX_SUGGESTED] or get_close_matches(word, names, n=1)
    return Message("common.did-you-mean", names=matches) if matches else ""


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", name.lower())) or {name}


def quoted(value: object) -> Message | str:
    """A user's value for a message, on one line and cut short if it is long."""
    try:
        text = repr(value)
    except (ValueError, RecursionError):
        return Message("common.too-large-to-show")
    if "\n" in text:
        return Message("common.value-of-type", type=type(value).__name__)
    return text if len(text) <= 80 else text[:77] + "..."


def system_cause(error: OSError) -> Message:
    """Why the operating system refused, such as that the file does not exist."""
    if error.errno == errno.EINVAL and error.filename:
        return Message("common.bad-name")
    code = errno.errorcode.get(error.errno or 0, "")
    return Message(
        f"common.{code if code in entries_of('common') else 'system-error'}", text=error.strerror or str(error)
    )
