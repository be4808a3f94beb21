"""Finds the member and place that each column of a recorder file belongs to."""

import re
from collections import Counter

from ..messages import InputError, Message, fault, quoted
from ..readers.cells import key_text
from ..readers.headings import read_heading
from ..readers.table_layout import TableLayout
from .project import HistoryEntry

Location = tuple[str, str]  # a member's key, and the place on it


def location_text(location: Location) -> str:
    return " ".join(location).strip()


def member_columns(layout: TableLayout, entry: HistoryEntry, time: int | None, has_table: bool) -> dict[Location, int]:
    """The column of each member and place. With no schedule to compare with, a column left over is refused."""
    columns = [column for column in range(layout.width) if column != time]
    places = None if entry.places is None else [place.strip() for place in entry.places]
    keys = None if entry.keys is None else [key_text(key) for key in entry.keys]
    if layout.tags:
        tagged = [key_text(output.key) for output in layout.tags.responses]
        if keys and (len(keys) != len(tagged) or any(k and k != t for k, t in zip(keys, tagged, strict=True))):
            raise InputError(fault(None, "batch.keys-differ", tags=quoted(" ".join(tagged))))
        keys = keys or tagged
    if keys == []:
        raise InputError(fault(None, "batch.keys-empty"))
    if keys is not None and entry.heading is not None:
        raise InputError(fault(None, "batch.keys-and-heading"))
    skipped = {key_text(key) for key in entry.skip}
    if keys is None:
        headings = layout.headings or []
        columns = [column for column in columns if not (headings and headings[column].is_counter)]
        pairs = _by_heading(layout, columns, entry.heading, places)
        unmatched = [] if has_table or entry.heading else sorted(set(columns) - {column for _, column in pairs})
        for column in unmatched:
            if (name := headings[column].name) and key_text(name) not in skipped:
                raise InputError(fault(None, "batch.unmatched-column", column=column + 1, heading=quoted(name)))
    else:
        pairs = _by_order(layout, columns, keys, places)
    pairs = [(where, column) for where, column in pairs if where[0] not in skipped]
    repeated = [where for where, count in Counter(where for where, _ in pairs).items() if count > 1]
    if repeated:
        raise InputError(*(fault(None, "batch.repeated-column", key=location_text(where)) for where in repeated[:10]))
    if not pairs:
        raise InputError(fault(None, "batch.no-column-left"))
    if layout.tags and layout.headings:
        _check_tags([(where, layout.headings[column].name) for where, column in pairs])
    return dict(pairs)


def _by_order(
    layout: TableLayout, columns: list[int], keys: list[str], places: list[str] | None
) -> list[tuple[Location, int]]:
    each = len(places or [""])
    if len(columns) != len(keys) * each:
        has_time = len(columns) < layout.width
        expected = len(keys) * each + has_time
        advice = Message("batch.add-time") if layout.width == expected + 1 and not has_time else None
        if layout.tags and layout.tags.responses:
            advice = Message("batch.name-responses", list(layout.tags.responses[0].names[:12]))
        reason = Message("batch.time-and-keys" if has_time else "batch.keys-make", len(keys), each, expected)
        problem = "batch.too-few-columns" if layout.width < expected else "batch.too-many-columns"
        raise InputError(
            fault(layout.place(layout.first_line), problem, width=layout.width, reason=reason, advice=advice)
        )
    locations = [(key, place) for key in keys for place in places or [""]]
    pairs = [
        (where, column)
        for where, column in zip(locations, columns, strict=True)
        if where[0] and (where[1] or not places)
    ]
    known, ends = set(keys), {place.casefold() for place in places or () if place}
    for (key, place), column in pairs if layout.headings and not layout.tags else ():
        heading = str(layout.heading(column))
        words = {key_text(word) for word in re.findall(r"\d+|[A-Za-z0-9]+", read_heading(heading).name)}
        if key not in heading and words & known:
            raise InputError(fault(None, "batch.other-key", column=column + 1, heading=quoted(heading), key=key))
        ending = re.split(r"[ _.:/-]", read_heading(heading).name.rpartition(key)[2])[-1].removesuffix("端").casefold()
        if key in heading and ending != place.casefold() and ending in ends:
            raise InputError(fault(None, "batch.other-place", column=column + 1, heading=quoted(heading), end=place))
    return pairs


def _check_tags(named: list[tuple[Location, str]]) -> None:
    """Check that each column is its member's, and that all hold one kind of response: OpenSees' first letter."""
    kinds: dict[str, str] = {}
    for (key, _), name in named:
        tag, _, response = name.partition(" ")
        if key_text(tag) != key:
            raise InputError(fault(None, "batch.responses-differ", name=quoted(name), key=key))
        kinds.setdefault(response[:1], response)
    if len(kinds) > 1:
        raise InputError(fault(None, "batch.mixed-responses", names=list(kinds.values())))


def _by_heading(
    layout: TableLayout, columns: list[int], pattern: str | None, places: list[str] | None
) -> list[tuple[Location, int]]:
    if layout.headings is None:
        raise InputError(fault(None, "batch.unnamed-columns"))
    named = [place for place in places or () if place]
    # Control characters stand for the key and the place, since no heading has them and escaping leaves them alone.
    text = "\0\1" if named else "\0"
    if pattern:
        text = read_heading(pattern.replace("{key}", "\0").replace("{place}", "\1")).name
    if text.count("\0") != 1 or text.count("\1") != bool(named):
        raise InputError(fault(None, "batch.bad-heading"))
    expression = re.escape(text).replace(r"\ ", r"\s*").replace("\0\1", "\0[ _.:/-]?\1")
    expression = expression.replace("\0", "(?P<key>.+?)").replace("\1", f"(?P<place>{'|'.join(map(re.escape, named))})")
    pairs = []
    for column in columns:
        if found := re.fullmatch(expression, layout.headings[column].name, re.IGNORECASE):
            place = found.groupdict().get("place", "")
            place = place if place in named else next((p for p in named if p.casefold() == place.casefold()), "")
            pairs.append(((key_text(found["key"]), place), column))
    if not pairs:
        example = quoted(str(layout.headings[columns[0] if columns else 0]))
        raise InputError(fault(None, "batch.no-heading-matches", first=example))
    return pairs
