"""Values, quantities, verdicts and limits in words, for every display."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache, partial

from ..evaluation import Verdict
from ..language import in_line, parse_symbol, plain_symbol, tree
from ..messages import InputError, Message, Words
from ..packs.models import Quantity
from ..packs.ruleset import Entry, Ruleset
from ..packs.source_models import Citation
from ..units.unit import parse_unit, printed_unit
from .digits import Shown
from .steps import LimitCheck

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_WORD = re.compile(r" ?(?<![\w.-])([a-z][a-z0-9_]{3,})(?![\w-]) ?", re.ASCII)
_FLIPPED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}
_RELATIONS = {"<": "below", "<=": "up-to", ">": "above", ">=": "from", "==": "only", "!=": "other-than"}


@lru_cache(maxsize=256)
def unit_text(unit: str, language: str = "en") -> str:
    try:
        return printed_unit(parse_unit(unit), language)
    except InputError:  # the engine's own unit for part of a formula, which no user could type
        return unit


def unit_suffix(unit: str, language: str) -> str:
    """A unit as it follows a number in a document: 90°, 9 mm, 0.1 s⁻¹."""
    text = unit_text(unit, language)
    if text.startswith("1/"):
        text = f"{text[2:]}⁻¹" if text[2:].isalpha() else text[1:]
    return text if text in ("", "°") else f" {text}"


def amount(digits: str, unit: str, language: str = "en") -> str:
    """A number with its unit, for a terminal or a message: -1.2e-7 mm."""
    text = unit_text(unit, language)
    return digits + text if text in ("", "°") else f"{digits} {text}"


def typeset_amount(digits: str, unit: str = "", language: str = "en") -> str:
    """A number with its unit, for a document: −1.2×10⁻⁷ mm, with a space that does not break."""
    digits, _, power = digits.partition("e")
    if power:
        digits = f"{digits}×".removeprefix("1×") + "10" + str(int(power)).translate(_RAISED)
    return digits.replace("-", "−") + unit_suffix(unit, language).replace(" ", "\u00a0")


def choice_text(value: str | bool, about: Quantity | None, language: str) -> str:
    """A choice by its label and a truth value as yes or no. Any other text stays as it is."""
    if isinstance(value, bool):
        return Words(language)("true" if value else "false")
    label = (about.choices or {}).get(value) if about else None
    return label(language) if label else value


def with_unit(shown: Shown | None, language: str = "en", about: Quantity | None = None) -> str:
    """A shown value as plain text. A choice is given as it is typed, or by its label if `about` is its quantity."""
    if isinstance(shown, tree.Word):
        typed = str(shown.value).lower() if isinstance(shown.value, bool) else shown.value
        return choice_text(shown.value, about, language) if about else typed
    return "?" if shown is None else amount(shown.text, shown.unit, language)


def label_of(ruleset: Ruleset, name: str, language: str) -> str:
    """A quantity's label, or the name itself if the check has no such quantity."""
    entry = ruleset.entries.get(name)
    return entry.quantity.label(language) if entry else name


def with_labels(ruleset: Ruleset, text: str, language: str) -> str:
    """A pack's sentence for a reader who has no case file: each quantity that it names by its key, by its label.

    In English a key of one word may be only that word, so it stays.
    """

    def labelled(found: re.Match[str]) -> str:
        is_key = found[1] in ruleset.entries and ("_" in found[1] or language != "en")
        if not is_key:
            return found[0]
        label = Words(language)("quote", label_of(ruleset, found[1], language))
        return found[0].replace(found[1], label) if language == "en" else label

    return _WORD.sub(labelled, text)


def rebound_label(entry: Entry, is_binding: bool, language: str) -> str:
    """The label of a quantity under a rebinding, where it has not the case's own value and must not seem to."""
    if entry.role == "variable":
        return entry.quantity.label(language)
    return Words(language, "trace")("put-in-for" if is_binding else "reworked", entry.quantity.label)


def comment_subject(ruleset: Ruleset, name: str, language: str) -> str:
    """What a designer's comment is about: a quantity's label, the start of a remark, or else the name as typed."""
    if remark := ruleset.remarks.get(name):
        return Words(language)("quote", shortened(remark.text(language), 40))
    return label_of(ruleset, name, language)


def symbol_text(quantity: Quantity) -> str:
    return plain_symbol(parse_symbol(quantity.symbol))


def verdict_status(verdict: Verdict, outside: bool) -> Message:
    """PASS, FAIL or NO VERDICT, marked if the case is outside validity."""
    return Message(f"trace.{verdict or 'no-verdict'}{'-outside' if outside else ''}")


def status(verdict: Verdict, outside: bool, language: str = "en") -> str:
    return verdict_status(verdict, outside)(language)


def limit_range(
    check: LimitCheck, spell: Callable[[tree.Expr], object] = in_line, about: Quantity | None = None
) -> Message:
    """'from 43.5° up to 90°'. `spell` writes a bound that has no value; `about` is as in `with_unit`."""
    at, parts = check.position, []
    for side in (side for side in (at - 1, at + 1) if 0 <= side < len(check.sides)):
        operator = _FLIPPED[check.formula.operators[side]] if side < at else check.formula.operators[at]
        shown = check.sides[side]
        bound = spell(check.formula.sides[side]) if shown is None else partial(with_unit, shown, about=about)
        parts.append(Message(f"trace.{_RELATIONS[operator]}", bound))
    if len(parts) == 1:
        return parts[0]
    return Message("trace.range-open" if parts[1].key == "trace.below" else "trace.range", *parts)


def limit_breach(check: LimitCheck) -> Message:
    """'angle = 30°; tested from 43.5° up to 90° (source, clause)'."""
    bounded = in_line(check.formula.sides[check.position])
    return Message(
        "trace.breach",
        bounded=bounded if bounded == check.subject.name else Message("common.pair", check.subject.name, bounded),
        value=partial(with_unit, check.sides[check.position]),
        row=Message("trace.in-row", check.row) if check.row else "",
        range=Message(f"trace.range-{check.limit.basis}", limit_range(check)),
        clauses=Message("common.aside", partial(cited, check.citations)) if check.citations else "",
        slip=Message("trace.slip", check.slip) if check.slip else "",
    )


def cited(citations: Iterable[Citation], language: str) -> str:
    """Each citation's source and clause, in brief."""
    return Words(language).join("semicolon", (citation.brief for citation in citations))


def shortened(text: str, length: int) -> str:
    """A user's text on one line of at most `length` characters."""
    line = "".join(letter if letter.isprintable() or letter == "\u3000" else " " for letter in text)
    return line if len(line) <= length else line[: length - 1] + "…"


def member_label(key: str, name: str, place: str) -> str:
    """'6G2 (602) i'; for an element and point, '14/2'."""
    label = f"{name} ({key})" if name and key and name != key else key
    return f"{label or name}{'/' if place.isdigit() else ' '}{place}".strip()
