"""Every single change of a number or a comparison sign in the built-in rules."""

import re
import tomllib
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal

from steelclause.evaluation.runner import catalogue
from steelclause.messages import built_in_folder

KINDS = ("coefficient", "bound", "default", "strictness", "reversal")

NUMBER = r"(?<![\w.])(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
# Units and choices are matched first, so that the 2 of `mm^2` is left alone.
TOKEN = re.compile(rf"\[[^\]]*\]|'[^']*'|(?P<number>{NUMBER})|(?P<sign>[<>=!]=|[<>])")
OTHER_STRICTNESS = {"<": "<=", "<=": "<", ">": ">=", ">=": ">"}
REVERSED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "!=", "!=": "=="}

SECTIONS = ("input", "variable", "rule", "limits", "verdict", "remark")
BASES = ("physical", "stated", "tested")
CONDITIONS = (*BASES, "when", "holds")
COUNTS = ("length", "min_length")


@dataclass(frozen=True)
class Mutant:
    file: str
    path: tuple  # the keys that lead to the value in the TOML file
    kind: str
    change: str
    original: str | float
    changed: str | float

    @property
    def name(self):
        place = ".".join(str(key + 1 if isinstance(key, int) else key) for key in self.path)
        return f"{self.file}: {place}: {self.change}"

    @property
    def owner(self):
        return self.path[1]

    @property
    def is_limit(self):
        return self.path[-1] in BASES

    @property
    def is_definition(self):
        return self.path[0] in ("input", "rule") and "limits" not in self.path and is_formula(self.path)


def nudged(digits):
    """1 % more; a zero becomes 0.01 of its unit."""
    mantissa, e, exponent = digits.lower().partition("e")
    return f"{(Decimal(mantissa) * Decimal('1.01') or Decimal('0.01')).normalize():f}{e}{exponent}"


def changes_of(text, number_kind):
    seen = Counter()
    for token in TOKEN.finditer(text):
        old = token[0]
        if token["number"]:
            options = {number_kind: nudged(old)}
        else:
            options = {"strictness": OTHER_STRICTNESS.get(old), "reversal": REVERSED.get(old)}
        seen[old] += 1
        which = f" #{seen[old]}" if seen[old] > 1 else ""
        for kind, new in options.items():
            if new:
                yield kind, f"{old} to {new}{which}", text[: token.start()] + new + text[token.end() :]


def leaves(value, path):
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(inner, (*path, key))
    else:
        yield path, value


def is_formula(path):
    return path[-1] in ("formula", *CONDITIONS) or (len(path) == 4 and path[2] == "table")


def mutants_of(file, path, value):
    if is_formula(path):
        for kind, change, text in changes_of(value, "bound" if path[-1] in CONDITIONS else "coefficient"):
            yield Mutant(file, path, kind, change, value, text)
    elif path[2:] == ("default",) and (number := re.match(rf"-?({NUMBER})", str(value))):
        text = str(value).replace(number[1], nudged(number[1]), 1)
        yield Mutant(file, path, "default", f"{value} to {text}", value, text)
    elif len(path) == 3 and path[2] in COUNTS:
        yield Mutant(file, path, "bound", f"{value} to {value + 1}", value, value + 1)


class Packs:
    """The rule files as they were when the run began."""

    def __init__(self):
        paths = sorted(built_in_folder("rules").glob("*.toml"))
        self.files = {path.stem: tomllib.loads(path.read_text(encoding="utf-8")) for path in paths}
        self.parts = {check: self._included(check) for check in catalogue().names()}

    def _included(self, file):
        return {file}.union(*map(self._included, self.files[file].get("include", ())))

    def checks_of(self, file):
        return [check for check, parts in self.parts.items() if file in parts]

    def source_of(self, file):
        return self.files[self.checks_of(file)[0]]["check"]["source"]

    def _values(self, file):
        for section in SECTIONS:
            yield from leaves(self.files[file].get(section, {}), (section,))

    def _beyond_figures(self, check):
        """The names that a public quantity, a criterion, a remark, a table or a listing leads to."""
        reads, waiting = {}, set(catalogue().runner(check).public)
        for file in self.parts[check]:
            for path, value in self._values(file):
                names = set(re.findall(r"\w+", value)) if is_formula(path) or path[-1] == "by" else set()
                is_root = path[0] in ("verdict", "remark") or "limits" in path
                (waiting if is_root else reads.setdefault(path[1], set())).update(names)
            for section in ("table", "listing"):
                for path, value in leaves(self.files[file].get(section, {}), ()):
                    if {"columns", "values"} & set(path):
                        waiting.update(re.findall(r"\w+", value))
        reached = set()
        while waiting:
            reached |= waiting
            waiting = set().union(*(reads.get(name, ()) for name in waiting)) - reached
        return reached

    def mutants(self):
        reached = {check: self._beyond_figures(check) for check in self.parts}
        for file in self.files:
            names = set().union(*(reached[check] for check in self.checks_of(file)))
            for path, value in self._values(file):
                if path[0] != "rule" or path[1] in names:
                    yield from mutants_of(file, path, value)
