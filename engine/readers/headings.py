"""Column headings: a name, and perhaps a unit with a power of ten."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from ..messages import Fault, InputError, Message, fault, quoted, suggestion
from ..units.unit import normalise, parse_unit
from .cells import plain
from .documents import ColumnName
from .unit_words import UnitWords, is_same_unit, unit_words

_BRACKETS = str.maketrans("[{【〔<]}】〕>", "((((()))))")
_POWER = re.compile(
    r"(?:[*xX] ?)?(?:10 ?(?:\^|\*\*) ?\(?(?P<power>[+-]?\d{1,2})\)?|10(?P<negative>-\d{1,2})|1[eE](?P<e>[+-]?\d{1,2})"
    r"|1/1(?P<divisor>0+)|1(?P<zeros>0+))(?![\d.^]) ?\*? ?"
)
_SCALED_NAME = re.compile(
    r"(?:[*/]|(?<![A-Za-z])[xX]| [xX]) ?(?:10(?:\^|0|-\d)|1[eE]\+?\d)|10\^|(?<![^\W_])(?:1[eE]-\d|10-\d ?rad)"
)
_CAPITALS = re.compile(r"(?<![A-Za-z])(?:RAD|Rad|DEG|Deg|MM|CM|SEC|Sec)(?![A-Za-z])|^S$")  # headings in capitals
_BARE_PERCENT = re.compile(r"(?:(?<=[^\W\d])|(?<=[A-Za-zα-ω]\d)(?= ))[ ,/]*([%‰])$")  # 'strain %', not 'damping 5 %'
_RATIOS = ("%", "‰", "µε")
_UNIT_LABEL = re.compile(r"^(?:単位|units?) ?:? ?", re.IGNORECASE)
_TIME = re.compile(r"t|times?|totaltime|時刻|時間|経過時間")
_COUNTER = re.compile(r"steps?|no\.?|index|ステップ")


@dataclass(frozen=True)
class Heading:
    name: str
    unit: str | None = None
    power: int = 0  # a value is the cell times ten to this
    fault: Message | None = None  # why the column's numbers cannot be trusted; raised only if they are used
    aliases: tuple[str, ...] = ()  # the parts of a heading that takes several rows
    scale_above: str = ""  # a cell over the header, whose percentage or power of ten may apply
    unit_words: tuple[UnitWords, ...] = ()  # units that stand in the name, or in the cell above it

    def __str__(self) -> str:
        unit = f"{f'10^{self.power} ' if self.power else ''}{self.unit or ''}".strip()
        return f"{self.name} ({unit})" if unit else self.name

    @property
    def bare_name(self) -> str:
        """The name without a unit that stands in it."""
        return next((words.rest for words in self.unit_words if words.rest), self.name)

    @property
    def is_time(self) -> bool:
        # T alone may be a temperature or a triaxiality, and t_mm is a thickness.
        units = [self.unit or "", *(words.readings[0].text for words in self.unit_words if words.rest)]
        name = self.bare_name if units[-1] in ("s", "ms") else self.name
        return bool(_TIME.fullmatch(_folded(name).casefold())) and (name != "T" or "s" in units)

    @property
    def is_counter(self) -> bool:
        return bool(_COUNTER.fullmatch(self.name.casefold()))


def read_unit(text: str) -> tuple[str, int] | None:
    """The unit and the power of ten in '×10⁻³ rad' or '(mm)', or None if it is not a unit."""
    text = normalise(text).translate(_BRACKETS)
    if text.startswith("(") and text.endswith(")") and _opening(text) == 0:
        text = text[1:-1].strip()
    text = _CAPITALS.sub(lambda found: found[0].lower(), _UNIT_LABEL.sub("", text))
    power = 0
    if found := _POWER.match(text):
        exponent = found["power"] or found["negative"] or found["e"]
        power = int(exponent) if exponent else len(found["zeros"] or "") - len(found["divisor"] or "")
        text = text[found.end() :]
        if text.startswith("(") and text.endswith(")"):
            text = text[1:-1]
    if text in ("-", "無次元", "回", "本", "個", "dimensionless"):
        return "", power
    try:
        parse_unit(text)
    except InputError:
        return None
    return None if text == "1" or not (text or found) else (text, power)


def _opening(text: str) -> int | None:
    """Where the bracket that ends the text opens."""
    depth = 0
    for position in range(len(text) - 1, -1, -1):
        depth += (text[position] == ")") - (text[position] == "(")
        if depth == 0:
            return position
    return None


def read_heading(cell: str) -> Heading:
    text = plain(cell[:400]).translate(_BRACKETS)
    if "\ufffd" in text:
        return Heading(text, fault=Message("files.bad-encoding"))
    marked = re.fullmatch(r"(.*\)) ?(?:※|\*|注)\d?\)?", text)
    text = marked[1] if marked else text
    text = _BARE_PERCENT.sub(r"(\1)", text)
    start = _opening(text) if text.endswith(")") else None
    unit = None if start is None else read_unit(text[start:])
    if unit is not None:
        heading = Heading(text[:start].strip(), *unit)
    elif start is not None and re.search(r"10|%|per ?cent|pct|パーセント", text[start:], re.IGNORECASE):
        return Heading(text, fault=Message("readers.unreadable-unit", got=quoted(text[start:])))
    else:
        heading = Heading(text)
    if _SCALED_NAME.search(heading.name):
        return replace(heading, fault=Message("readers.ambiguous-power"))
    return replace(heading, unit_words=words) if (words := unit_words(heading.name)) else heading


def stacked_heading(cells: Sequence[str], unit_rows: Sequence[bool]) -> Heading:
    """One column's heading from its cell in each header row. `unit_rows` says which rows hold units."""
    parts: list[Heading] = []
    for row, (cell, is_unit_row) in enumerate(zip(cells, unit_rows, strict=True)):
        if not cell.strip() or cell in cells[:row]:  # a merged cell repeats
            continue
        if not (is_unit_row and parts):
            parts.append(read_heading(cell))
        elif unit := read_unit(cell):
            parts.append(Heading("", *unit))
        else:
            unreadable = Message("readers.unreadable-in-unit-row", got=quoted(cell))
            parts += [read_heading(cell), Heading("", fault=unreadable)]
    names = [part.name for part in parts if part.name]
    units = list(dict.fromkeys((part.unit, part.power) for part in parts if part.unit is not None))
    faults = [part.fault for part in parts if part.fault]
    if len(units) == 2 and units[0][0] == "" and not units[1][1]:
        units = [(units[1][0], units[0][1])]
    if len(units) > 1:
        faults.append(Message("readers.two-units"))
    unit_text, power = units[0] if units else (None, 0)
    words = tuple(words for part in parts for words in part.unit_words)
    return Heading(" ".join(names), unit_text, power, faults[0] if faults else None, tuple(names), unit_words=words)


def _read_above(cell: str) -> Heading:
    """A cell over the header, which may hold a unit or a power of ten alone."""
    unit = read_unit(cell)
    return Heading("", *unit) if unit and (unit[1] or unit[0] in _RATIOS) else read_heading(cell)


def under_row(headings: Sequence[Heading], above: Sequence[str]) -> list[Heading]:
    """The headings, each with any unit, percentage or power of ten in the row above that may apply to it."""
    marked, cell, upper, first = [], "", Heading(""), Heading("")
    for n, heading in enumerate(headings):
        # A cell that was merged over several columns is saved in the first of them.
        if n < len(above) and above[n].strip():
            cell, upper, first = above[n], _read_above(above[n]), heading
        has_power = bool(upper.power or _SCALED_NAME.search(upper.name))
        is_alike = heading.unit in (first.unit, upper.unit)
        lacks_power = has_power and (heading.unit is None or (is_alike and not heading.power))
        if lacks_power or (heading.unit is None and upper.unit in _RATIOS):
            heading = replace(heading, scale_above=cell)
        elif heading.unit is None and not heading.unit_words:
            # A title may give the units of other columns too, so none of its units is sure to be this one's.
            words = (UnitWords(words.readings, False) for words in unit_words(plain(cell[:400])) if words.is_sure)
            heading = replace(heading, unit_words=tuple(words))
        marked.append(heading)
    return marked


def _folded(name: str) -> str:
    """A name as it is compared, whatever its spaces and the width of its characters."""
    return re.sub(r"[\s_\u200b]+", "", name)


def matching_columns(headings: Sequence[Heading], wanted: str) -> list[int]:
    """The columns that a heading could mean. The file's unit may differ from the one in `wanted`."""
    sought = read_heading(wanted)
    name = _folded(sought.name)
    exact = [n for n, heading in enumerate(headings) if _folded(heading.name) == name]
    loose = exact or [
        n
        for n, heading in enumerate(headings)
        if name.casefold() in (_folded(text).casefold() for text in (heading.name, *heading.aliases))
        # 'theta rad' and 'theta_rad' for 'theta (rad)', and the reverse.
        or _run_together(heading) == _run_together(sought)
    ]
    loose = loose or [n for n, heading in enumerate(headings) if _names_with_unit(heading, name)]
    same_unit = [n for n in loose if (headings[n].unit, headings[n].power) == (sought.unit, sought.power)]
    return (same_unit or loose) if name else []


def _names_with_unit(heading: Heading, name: str) -> bool:
    """Whether the heading is `name` and a unit, as 'sxx_MPa' is 'sxx'."""
    return any(words.is_sure and _folded(words.rest).casefold() == name.casefold() for words in heading.unit_words)


def _run_together(heading: Heading) -> str:
    return re.sub("[()^]", "", _folded(str(heading))).casefold()


def find_column(headings: Sequence[Heading] | None, wanted: ColumnName, width: int) -> int:
    """The index of the column with this heading, or this number counted from 1."""
    if isinstance(wanted, int):
        if not 1 <= wanted <= width:
            raise InputError(fault(None, "readers.no-such-column", number=wanted, width=width))
        return wanted - 1
    if headings is None:
        raise InputError(fault(None, "readers.no-header-to-search", heading=quoted(wanted)))
    found = matching_columns(headings, wanted)
    if len(found) > 1:
        numbers = [n + 1 for n in found[:5]]
        raise InputError(fault(None, "readers.repeated-heading", numbers=numbers, heading=quoted(wanted)))
    if not found:
        known = [str(heading) for heading in headings if heading.name]
        listed = Message("readers.known-headings", headings=known[:20], more=" ..." if len(known) > 20 else "")
        hint = suggestion(wanted, known[:2000]) or listed
        raise InputError(fault(None, "readers.no-such-heading", heading=quoted(wanted), hint=hint))
    return found[0]


def common_unit(units: Iterable[tuple[str, int]]) -> str:
    """The unit of columns that must share one. Their powers of ten may differ."""
    first, *others = dict.fromkeys(unit for unit, _ in units)
    if others:
        raise InputError(fault(None, "readers.different-units", first=quoted(first), second=quoted(others[0])))
    return first


def column_unit(heading: Heading | None, stated: str | None, wanted: ColumnName | None = None) -> tuple[str, int]:
    """A column's unit and power of ten, from the file's heading or the user's word. They may not disagree."""
    place = Message("common.column", quoted(str(heading)))
    if heading is not None and heading.fault:
        raise InputError(Fault(heading.fault).within(place))
    unit, power = _stated_unit(heading, stated, wanted)
    if heading is not None and heading.scale_above:
        upper = _read_above(heading.scale_above)
        if upper.power != power or upper.unit not in ("", unit):
            raise InputError(fault(place, "readers.scale-above", scale=quoted(heading.scale_above)))
    if heading is None or not heading.unit_words:
        return unit, power
    if stated is None and heading.unit is None and not unit:
        return _unit_in_name(heading), power
    _check_unit_words(heading, unit, power)
    return unit, power


def _unit_in_name(heading: Heading) -> str:
    """The unit among a heading's words, if they can be read in only one way."""
    sure = [words.readings for words in heading.unit_words if words.is_sure]
    return sure[0][0].text if len(sure) == 1 and len(sure[0]) == 1 else ""


def _check_unit_words(heading: Heading, unit: str, power: int) -> None:
    """Refuse a unit that the heading's words contradict, unless others of them agree with it."""
    used = parse_unit(unit)
    used = replace(used, factor=used.factor * 10.0**power)
    if any(is_same_unit(reading, used) for words in heading.unit_words for reading in words.readings):
        return
    for words in heading.unit_words:
        # Beside a unit in brackets, a word of another dimension is part of the name.
        if heading.unit is not None and words.is_sure and replace(words, is_sure=False).contradicts(used):
            raise InputError(fault(Message("common.column", quoted(str(heading))), "readers.two-units"))
        if heading.unit is None and words.contradicts(used):
            found = {"unit": quoted(unit), "heading": quoted(str(heading)), "own": words.readings[0].text}
            raise InputError(fault(None, "readers.unit-in-heading", **found))


def _stated_unit(heading: Heading | None, stated: str | None, wanted: ColumnName | None) -> tuple[str, int]:
    own = None if heading is None or heading.unit is None else (heading.unit, heading.power)
    if stated is None:
        spelled = read_heading(wanted) if isinstance(wanted, str) else Heading("")
        return own or (spelled.unit or "", spelled.power)
    given = read_unit(stated) if stated.strip() else ("", 0)
    if given is None:
        parse_unit(stated)  # says what is wrong with it
        given = ("", 0)
    if own is None:
        return given
    mine, theirs = parse_unit(given[0]), parse_unit(own[0])
    # A column of pure numbers may be in radians, but not in per cent.
    is_scaled_ratio = not mine.dimension and mine.factor != 1 and not own[1]
    if own[0] == "" and given[1] in (0, own[1]) and not is_scaled_ratio:
        return given[0], own[1]
    if not is_same_unit(mine, theirs) or given[1] != own[1]:
        raise InputError(fault(None, "readers.units-disagree", unit=quoted(stated), heading=quoted(str(heading))))
    return own
