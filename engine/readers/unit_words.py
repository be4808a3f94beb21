"""Units that stand among the words of a heading, as in 'theta_mrad', 'Rotation in deg' or 'Strain, mm/mm'."""

import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import product

from ..messages import InputError, built_in_table
from ..units.unit import Unit, parse_unit

_WORDS: dict[str, dict[str, str]] = built_in_table("headings")["unit"]
MAX_FACTORS = 3


def _any_of(words: dict[str, str]) -> str:
    return "|".join(map(re.escape, sorted(words, key=len, reverse=True)))


_WORD = f"(?:(?i:{_any_of(_WORDS['any-case'])})|{_any_of(_WORDS['exact'] | _WORDS['doubtful'])})"
_FACTOR = re.compile(rf"(?P<joint>[ _]per[ _]|[ _*./-])?(?P<word>{_WORD})(?P<power>\^?[2-4])?")
# A run starts a word, or follows one as in thetaMrad. The words 'in' and 'degree' may be plain English.
_RUN = re.compile(
    rf"(?:(?<![A-Za-z])|(?<=[a-z]{{2}})(?=[A-Z%‰])|(?=[%‰]))(?!in[ _-]\w|(?i:degree of))"
    rf"{_WORD}(?:\^?[2-4])?(?:(?:[ _]per[ _]|[ _*./-])?{_WORD}(?:\^?[2-4])?){{0,{MAX_FACTORS - 1}}}(?![A-Za-z\d])"
)
_AMOUNT = re.compile(r"(?:(?<![A-Za-zα-ω\d])[\d.]*\d ?|\d)$")  # 'damping 5 %' names no unit of the column
# In 'Beam 1 mrad' the number is a mark, but not in 'rotation 45 deg' or 'cycles at 20 mrad'.
_RARE_AS_AMOUNT = ("rad", "mrad", "µrad", "µε")
_GIVEN_AMOUNT = re.compile(r"(?:\bat|[@=±]|\d\.) ?\d+ ?$")
_LEAD = re.compile(r"(?:[ _]in)?[ _,:/(-]*$")


@dataclass(frozen=True)
class UnitWords:
    """Words that may be a column's unit. 'kN_m' has several readings."""

    readings: tuple[Unit, ...]
    is_sure: bool  # false if the words may as well be a symbol, as m, N and tf may
    rest: str = ""  # the heading without them

    def contradicts(self, unit: Unit) -> bool:
        if any(is_same_unit(reading, unit) for reading in self.readings):
            return False
        return self.is_sure or any(reading.dimension == unit.dimension for reading in self.readings)


def is_same_unit(one: Unit, other: Unit) -> bool:
    return (one.dimension, one.kind, one.factor) == (other.dimension, other.kind, other.factor)


def unit_words(name: str) -> tuple[UnitWords, ...]:
    """Each run of words in a heading that reads as a unit."""
    found = []
    for run in _RUN.finditer(name):
        before, factors = name[: run.start()], list(_FACTOR.finditer(run[0]))
        is_sure = any(factor["word"] not in _WORDS["doubtful"] for factor in factors)
        # 'N' and 'Axial force N' name the force; 'force_N' and 'Force in N' give its unit.
        is_symbol = not before or (run[0] == "N" and not re.search(r"(?:[_,/(]| in) ?$", before))
        follows_mark = _spelled(factors[0]["word"]) in _RARE_AS_AMOUNT and not _GIVEN_AMOUNT.search(before)
        if (_AMOUNT.search(before) and not follows_mark) or (is_symbol and not is_sure and len(factors) == 1):
            continue
        rest = (_LEAD.sub("", before) + name[run.end() :].removeprefix(")")).strip(" _,:")
        if readings := _readings(factors, starts_heading=not before):
            found.append(UnitWords(readings, is_sure, rest))
    return tuple(found)


def _readings(factors: list[re.Match[str]], *, starts_heading: bool) -> tuple[Unit, ...]:
    """The units that a run can mean. A space or underscore may multiply, divide, or set off a symbol."""
    is_loose = [factor["joint"] in (" ", "_", "-") for factor in factors]
    if starts_heading and len(factors) > 1 and is_loose[1] and factors[0]["word"] in _WORDS["doubtful"]:
        return (*_readings(factors[1:], starts_heading=False), *_readings(factors, starts_heading=False))
    names = [_spelled(factor["word"]) + (factor["power"] or "") for factor in factors]
    joints = [
        "*/" if loose else "/" if re.search("/|per", factor["joint"] or "") else "*"
        for factor, loose in zip(factors[1:], is_loose[1:], strict=True)
    ]
    texts = [names[0] + "".join(map(str.__add__, signs, names[1:])) for signs in product(*joints)]
    if any(is_loose):
        texts += [name for name, factor in zip(names, factors, strict=True) if factor["word"] not in _WORDS["doubtful"]]
    readings = []
    for text in dict.fromkeys(texts):
        with suppress(InputError):
            readings.append(parse_unit(text))
    return tuple(readings)


def _spelled(word: str) -> str:
    """A word as the list of units spells it."""
    any_case = {key.casefold(): unit for key, unit in _WORDS["any-case"].items()}
    return _WORDS["exact"].get(word) or _WORDS["doubtful"].get(word) or any_case[word.casefold()]
