"""Every single change of a number, a comparison or a truth value in the built-in rules."""

import csv
import re
import tomllib
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal

from steelclause.evaluation.runner import catalogue
from steelclause.messages import built_in_folder
from steelclause.packs.library import KINDS_FILE

KINDS = ("coefficient", "bound", "default", "tabulated", "strictness", "reversal")

NUMBER = r"(?<![\w.])(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
SIGN = r"[<>=!]=|[<>]|\b(?:not in|in|true|false)\b"
# Units and choices are matched first, so that the 2 of `mm^2` is left alone.
TOKEN = re.compile(rf"\[[^\]]*\]|'[^']*'|(?P<number>{NUMBER})|(?P<sign>{SIGN})")
AMOUNT = re.compile(rf"-?({NUMBER})(?: \S+)?")  # as a user types it: -20, or 60 ksi


def both_ways(*pairs):
    return dict(pairs) | {second: first for first, second in pairs}


OTHER_STRICTNESS = both_ways(("<", "<="), (">", ">="))
REVERSED = both_ways(("<", ">"), ("<=", ">="), ("==", "!="), ("in", "not in"), ("true", "false"))
OTHER_KEY_STRICTNESS = both_ways(("at_least", "above"), ("at_most", "below"))

SECTIONS = ("input", "variable", "rule", "supply", "limits", "verdict", "remark", "use", "kind", "catalogue", "rows")
BASES = ("physical", "stated", "tested", "ours")
CONDITIONS = (*BASES, "when", "holds")
COUNTS = ("length", "min_length")


@dataclass(frozen=True)
class Mutant:
    file: str  # a rule file
    path: tuple  # the keys that lead to the value in that file
    kind: str
    change: str
    original: object
    changed: object
    table: str | None = None  # the CSV file that the value names, if the change is to a line of that

    @property
    def name(self):
        place = ".".join(str(key + 1 if isinstance(key, int) else key) for key in self.path)
        return f"{self.file}: {self.table or place}: {self.change}"

    @property
    def section(self):
        return self.path[0]

    @property
    def owner(self):
        return self.path[1]


def nudged(digits):
    """1 % more; a zero becomes 0.01 of its unit."""
    mantissa, e, exponent = digits.lower().partition("e")
    return f"{(Decimal(mantissa) * Decimal('1.01') or Decimal('0.01')).normalize():f}{e}{exponent}"


def nudged_amount(value):
    """The same for a number, or a text of a number and its unit. Anything else gives None."""
    if amount := AMOUNT.fullmatch(str(value)):
        text = str(value).replace(amount[1], nudged(amount[1]), 1)
        return text if isinstance(value, str) else float(text)
    return None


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
    return path[-1] in ("formula", *CONDITIONS) or (len(path) == 4 and path[2] in ("table", "bind"))


def mutants_of(file, path, value):
    def of_amount(kind):
        if (new := nudged_amount(value)) is not None:
            yield Mutant(file, path, kind, f"{value} to {new}", value, new)

    match path:
        case _ if is_formula(path):
            for kind, change, text in changes_of(value, "bound" if path[-1] in CONDITIONS else "coefficient"):
                yield Mutant(file, path, kind, change, value, text)
        case ("input", _, "default") if isinstance(value, bool):
            yield Mutant(file, path, "default", f"{value} to {not value}".lower(), value, not value)
        case ("input", _, "default"):
            yield from of_amount("default")
        case (_, _, count) if count in COUNTS:
            yield Mutant(file, path, "bound", f"{value} to {value + 1}", value, value + 1)
        case ("kind", _, "low" | "high"):
            yield from of_amount("bound")
        case ("catalogue" | "rows", *_, "rows", int(), _):
            yield from of_amount("tabulated")
        case ("catalogue" | "rows", *_, "file"):
            yield from mutants_of_table(file, path, value)


def mutants_of_table(file, path, table):
    """A sample of a CSV file: the first, middle and last figure of each column."""
    lines = (built_in_folder("rules") / table).read_text(encoding="utf-8").splitlines()
    headings, *rows = csv.reader(lines)
    for column, heading in enumerate(headings):
        places = [place for place, row in enumerate(rows) if nudged_amount(row[column])]
        for place in dict.fromkeys(places and [places[0], places[len(places) // 2], places[-1]]):
            cells = rows[place].copy()
            cells[column] = nudged_amount(cells[column])
            change = f"line {place + 2}, {heading}: {rows[place][column]} to {cells[column]}"
            yield Mutant(file, path, "tabulated", change, lines[place + 1], ",".join(cells), table)


def mutants_of_keys(file, catalogues):
    """Each end of a catalogue's bands, included where it was not, and the reverse."""
    for name, table in catalogues.items():
        for place, key in enumerate(table["keys"]):
            for old in (old for old in key if old in OTHER_KEY_STRICTNESS):
                new = OTHER_KEY_STRICTNESS[old]
                changed = {new if test == old else test: column for test, column in key.items()}
                yield Mutant(file, ("catalogue", name, "keys", place), "strictness", f"{old} to {new}", key, changed)


class Packs:
    """The rule files as they were when the run began."""

    def __init__(self):
        paths = sorted(built_in_folder("rules").glob("*.toml"))
        self.files = {path.stem: tomllib.loads(path.read_text(encoding="utf-8")) for path in paths}
        self.parts = {check: self._included(check) | {KINDS_FILE} for check in catalogue().names()}

    def _included(self, file):
        return {file}.union(*map(self._included, self.files[file].get("include", ())))

    def checks_of(self, file):
        """The checks that include a file. One that takes it in by `use` does not count: the used check must notice."""
        return [check for check, parts in self.parts.items() if file in parts]

    def source_of(self, file):
        first, *others = {self.files[check]["check"]["source"] for check in self.checks_of(file)}
        return "(shared)" if others else first

    def _values(self, file):
        for section in SECTIONS:
            yield from leaves(self.files[file].get(section, {}), (section,))

    def _beyond_figures(self, check):
        """The names that a public quantity, a criterion, a remark, a binding, a table or a listing leads to."""
        reads, waiting = {}, set(catalogue().runner(check).public)
        for file in self.parts[check]:
            for path, value in self._values(file):
                is_read = is_formula(path) or path[-1] == "by" or "message" in path
                names = set(re.findall(r"\w+", value)) if is_read else set()
                is_root = path[0] in ("verdict", "remark", "use") or "limits" in path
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
        for file, data in self.files.items():
            names = set().union(*(reached[check] for check in self.checks_of(file)))
            for path, value in self._values(file):
                if path[0] != "rule" or path[1] in names:
                    yield from mutants_of(file, path, value)
            yield from mutants_of_keys(file, data.get("catalogue", {}))
