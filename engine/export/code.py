"""The code of a route as named definitions, in the part of C that also translates to JavaScript.

A pack's text never enters a definition's code. It goes to the table of texts, or to a comment, each escaped in one
place; of a pack's names, only letters, digits and underscores reach an identifier.
"""

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import get_args

from ..evaluation import search_methods, searches
from ..messages import Fault, InputError, Words, built_in_folder, entries_of
from ..plan.nodes import State

WIDTH = 120
STOPS = ("HAS_VALUE", "MISSING", "NO_VALUE", "REFUSED", "INVALID")
_SEARCH_SETTINGS = {
    **dict.fromkeys(("GRID_POINTS", "ZOOM_POINTS", "ZOOMS", "MAX_HUMPS", "POLE", "OPEN_END"), search_methods),
    **dict.fromkeys(("MAX_EFFORT", "GRID_EFFORT"), searches),
}
_DEFINED_NAME = re.compile(r"^(?:static (?:const )?\w+|#define) (\w+)", re.MULTILINE)
# What could end a comment, open another, join two lines in C, or end a page's script.
_LIVE_IN_COMMENT = re.compile(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)|(?<=<)(?=[/!])|(?<=@)(?=\w)")


@dataclass(frozen=True)
class Definition:
    name: str
    code: str
    comment: Sequence[str] = ()
    refusal: Fault | None = None  # why a route that needs this definition cannot be exported


def identifier(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")


def constant(name: str) -> str:
    return identifier(name).upper()


def comment(paragraphs: Iterable[str], opening: str = "/*") -> str:
    """A comment that no text can break out of."""
    lines: list[str] = []
    for paragraph in paragraphs:
        plain = "".join(letter if letter.isprintable() and letter != "\\" else " " for letter in paragraph)
        lines += textwrap.wrap(_LIVE_IN_COMMENT.sub(" ", plain), WIDTH - 10, subsequent_indent="  ") or [""]
    return f"{opening} " + "\n   ".join(lines).replace("   \n", "\n") + " */"


def wrapped(statement: str) -> str:
    """A line of a function's body, broken at spaces. It holds no string, so any space will do."""
    indent = " " * (4 + len(statement) - len(statement.lstrip()))
    lines = textwrap.wrap(statement.strip(), WIDTH - len(indent) - 4, break_long_words=False, break_on_hyphens=False)
    return indent + f"\n{indent}    ".join(lines) if lines else ""


@cache
def _runtime() -> tuple[Definition, ...]:
    paragraphs = (built_in_folder("templates") / "export-runtime.c").read_text(encoding="utf-8").split("\n\n")
    return tuple(Definition(name[1], text.strip()) for text in paragraphs if (name := _DEFINED_NAME.search(text)))


class Code:
    """Collects definitions, each after those that it names, with the numbered steps and texts that they refer to."""

    def __init__(self, language: str) -> None:
        self.words = Words(language, "export")
        self.step_names = [""]  # by step; 0 stands for none
        self.texts: dict[str, int] = {"": 0}
        self.definitions: dict[str, Definition] = {}
        states = ("BAD_INPUT", *map(constant, get_args(State)))
        for number, name in enumerate((*STOPS, *states, "NO_VERDICT", "PASS", "FAIL"), 1):
            self.define_constant(name, number)
        for name, module in _SEARCH_SETTINGS.items():
            self.define_constant(name, getattr(module, name))
        for key in (key for key in entries_of("export") if key.startswith("cause-")):
            self.define_constant(constant(key.removeprefix("cause-")), self.text(self.words(key)))
        self.definitions |= {definition.name: definition for definition in _runtime()}

    def step(self, name: str) -> int:
        """The number of a new step. Messages blame it by `name`."""
        self.step_names.append(name)
        return len(self.step_names) - 1

    def text(self, text: str) -> int:
        return self.texts.setdefault(text, len(self.texts))

    def choice(self, word: str) -> str:
        """The constant for one of a quantity's choices."""
        number = self.text(word)
        return self.define_constant(f"CHOICE_{constant(word)}_{number}", number)

    def reason(self, said: object) -> str:
        """The constant for a message or a pack's text."""
        text = self.words.show(said)
        return self.define_constant(f"REASON_{self.text(text)}", self.text(text), [text])

    def define_constant(self, name: str, value: float, about: Sequence[str] = ()) -> str:
        self.definitions.setdefault(name, Definition(name, f"#define {name} {value!r}", about))
        return name

    def define_array(self, name: str, items: Iterable[str], about: Sequence[str] = ()) -> str:
        code = f"static const double {name}[] = {{\n{wrapped(', '.join(items) or '0')}\n}};"
        self.definitions.setdefault(name, Definition(name, code, about))
        return name

    def define_function(
        self, signature: str, body: Iterable[str], about: Sequence[str] = (), refusal: Fault | None = None
    ) -> str:
        name, lines = signature.partition("(")[0].split()[-1], list(body)
        text = "\n".join(lines)
        temporaries = dict.fromkeys(re.findall(r"\b(t\d+) = ", text))
        for number, temporary in enumerate(temporaries, 1):
            lines = [re.sub(rf"\b{temporary}\b", f"part{number}", line) for line in lines]
        declared = ", ".join(f"part{number} = 0" for number in range(1, len(temporaries) + 1))
        unread = [each for each in re.findall(r"(\w+)[,)]", signature) if not re.search(rf"\b{each}\b", text)]
        lines = [*([f"double {declared};"] if declared else []), *(f"(void){each};" for each in unread), *lines]
        code = "\n".join((f"static {signature}", "{", *map(wrapped, lines), "}"))
        self.definitions[name] = Definition(name, code, about, refusal)
        return name

    def needed_by(self, code: str) -> list[Definition]:
        """The definitions that `code` names, directly or not, in their order."""
        needed: set[str] = set()
        waiting = [code]
        while waiting:
            for name in set(_names_in(waiting.pop())).intersection(self.definitions) - needed:
                needed.add(name)
                waiting.append(self.definitions[name].code)
        found = [definition for name, definition in self.definitions.items() if name in needed]
        if refusal := next((definition.refusal for definition in found if definition.refusal), None):
            raise InputError(refusal)
        return found


def _names_in(code: str) -> Iterator[str]:
    """The constants, arrays and functions that code names. The runtime's own are always called by name."""
    for found in re.finditer(r"/\*.*?\*/|(?<!>)\b(\w+)(\(?)", code, re.DOTALL):
        if found[1] and (found[2] or not re.fullmatch("[a-z_]+", found[1])):
            yield found[1]
