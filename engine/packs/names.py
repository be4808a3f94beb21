"""Names of sections and grades, as offices type them."""

import re
from collections.abc import Collection
from difflib import get_close_matches
from functools import lru_cache
from typing import Literal, NamedTuple

from ..messages import InputError, Message, fault, quoted
from ..units.unit import normalise

Reader = Literal["name", "section"]

MAX_NAME_LENGTH = 80
MAX_NEAR_NAMES = 6
# In mm. They catch slips of unit, and say nothing of what is made.
PLAUSIBLE_OUTLINE, PLAUSIBLE_THICKNESS = (10, 20_000), (0.5, 500)

_LOOKALIKES = str.maketrans(dict.fromkeys("‐‑‒–—―−ーｰ", "-") | dict.fromkeys("×✕*＊", "x"))
_SIZES = {
    "h": ("beam_depth", "flange_width", "web_thickness", "flange_thickness"),
    "tube": ("diameter", "thickness"),
    "box": ("beam_depth", "flange_width", "thickness"),
}


class _Family(NamedTuple):
    shape: str
    forming: str
    example: str
    other_prefixes: tuple[str, ...] = ()


_FAMILIES = {
    "H": _Family("h", "rolled", "700x300x13x24"),
    "SH": _Family("h", "constant-depth", "700x250x12x22"),
    "HY": _Family("h", "constant-depth", "700x250x12x22"),
    "BH": _Family("h", "welded", "900x400x19x32"),
    "P": _Family("tube", "unstated", "216.3x8.2", ("Φ", "Ø", "⌀", "○", "◯", "〇")),
    "BCR": _Family("box", "roll-formed", "300x300x12"),
    "BCP": _Family("box", "press-formed", "500x500x19"),
    "BOX": _Family("box", "unstated", "300x300x12", ("□", "ロ")),
    "BBOX": _Family("box", "welded", "600x600x32", ("B□",)),
}
_PREFIXES = {typed: prefix for prefix, family in _FAMILIES.items() for typed in (prefix, *family.other_prefixes)}
# What a name can spell out: the sizes, and each other fact with the words that it can be.
SIZE_FACTS = frozenset(size for sizes in _SIZES.values() for size in sizes)
WORD_FACTS = {"shape": sorted(_SIZES), "forming": sorted({family.forming for family in _FAMILIES.values()})}

_NUMBER = r"[0-9]+(?:\.[0-9]+)?"
_SIZED = re.compile(rf"({'|'.join(_PREFIXES)})-?({_NUMBER}(?:X{_NUMBER})*)")
_DIAMETER_FIRST = re.compile(rf"({_NUMBER})[ΦØ⌀](X{_NUMBER})")
_SERIES_LAST = re.compile(r"HE-?([0-9]+)-?([ABM])")
_SPLIT_NUMBER = re.compile(r"[0-9.] [0-9.]")


class SizedSection(NamedTuple):
    """A section whose name spells out its sizes."""

    name: str  # in one spelling: H-700x300x13x24
    facts: dict[str, float | str]  # its shape, its forming, and its sizes in mm


def _plain(text: str) -> str:
    return normalise(text.translate(_LOOKALIKES)).translate(_LOOKALIKES).upper()


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    """A name without what does not tell names apart: width, case, spaces and hyphens."""
    return _plain(name).replace(" ", "").replace("-", "")


@lru_cache(maxsize=4096)
def sized_section(text: str) -> SizedSection | None:
    """The section that a prefix and sizes name, or None if the text has another form."""
    plain = _plain(text)
    joined = plain.replace(" ", "")
    found = _SIZED.fullmatch(f"P{tube[1]}{tube[2]}" if (tube := _DIAMETER_FIRST.fullmatch(joined)) else joined)
    if _SPLIT_NUMBER.search(plain) or not found:
        return None
    prefix, numbers = _PREFIXES[found[1]], [float(number) for number in found[2].split("X")]
    family = _FAMILIES[prefix]
    names, example = _SIZES[family.shape], f"{prefix}-{family.example}"
    if len(numbers) != len(names):
        raise InputError(fault(None, "catalogues.size-count", got=quoted(text), count=len(names), example=example))
    sizes = dict(zip(names, numbers, strict=True))
    if cause := _fault_in_sizes(sizes):
        raise InputError(fault(None, "catalogues.bad-sizes", got=quoted(text), cause=cause, example=example))
    name = f"{prefix}-{'x'.join(f'{number:.15g}' for number in numbers)}"
    return SizedSection(name, {"shape": family.shape, "forming": family.forming, **sizes})


def _fault_in_sizes(sizes: dict[str, float]) -> Message | None:
    for name, size in sizes.items():
        least, most = PLAUSIBLE_THICKNESS if name.endswith("thickness") else PLAUSIBLE_OUTLINE
        if not least <= size <= most:
            return Message("catalogues.implausible-size", size=f"{size:g}", least=least, most=most)
    if "thickness" in sizes:
        outline = min(size for name, size in sizes.items() if name != "thickness")
        return Message("catalogues.no-bore") if 2 * sizes["thickness"] >= outline else None
    if 2 * sizes["flange_thickness"] >= sizes["beam_depth"]:
        return Message("catalogues.no-web")
    return Message("catalogues.no-flange") if sizes["web_thickness"] >= sizes["flange_width"] else None


def read_name(typed: object, reader: Reader, listed: Collection[str]) -> str:
    """The one spelling of what a user typed: a listed name or, for a section, a prefix with sizes."""
    text = typed if isinstance(typed, str) and len(typed) <= MAX_NAME_LENGTH else ""
    if text in listed:
        return str(text)
    wanted = folded(text)
    if reader == "section":
        if section := sized_section(text):
            return section.name
        if _SPLIT_NUMBER.search(_plain(text).replace("-", " ")):
            wanted = ""
        elif european := _SERIES_LAST.fullmatch(wanted):
            wanted = f"HE{european[2]}{european[1]}"
    spellings = {folded(name): name for name in listed}
    if wanted in spellings:
        return spellings[wanted]
    longer = [name for name in spellings if len(wanted) > 1 and name.startswith(wanted)]
    near = [spellings[name] for name in longer[:MAX_NEAR_NAMES] or get_close_matches(wanted, spellings, cutoff=0.7)]
    hint = Message("common.did-you-mean", names=near) if near else ""
    if reader == "section":
        raise InputError(fault(None, "catalogues.not-a-section", got=quoted(typed), hint=hint))
    raise InputError(fault(None, "catalogues.not-listed", got=quoted(typed), hint=hint or _some_of(listed)))


def _some_of(listed: Collection[str]) -> Message:
    names = list(listed)
    return Message("catalogues.such-as", names=names[:: max(1, len(names) // MAX_NEAR_NAMES)][:MAX_NEAR_NAMES])
