"""Which member and place each column of a recorder file belongs to."""

import re
from collections import Counter

from ..errors import InputError, quoted
from ..readers.cells import key_text
from ..readers.headings import read_heading
from ..readers.table_layout import Layout, is_counter
from .project import HistoryEntry
from .sources import Slot


def member_columns(layout: Layout, entry: HistoryEntry, time: int | None, has_table: bool) -> dict[Slot, int]:
    """The column of each member and place. With no table, nothing else would notice a member that was missed."""
    columns = [column for column in range(layout.width) if column != time]
    places = None if entry.places is None else [place.strip() for place in entry.places]
    keys = None if entry.keys is None else [key_text(key) for key in entry.keys]
    if layout.tags:
        tagged = [key_text(key) for key, _ in layout.tags.responses]
        if keys and (len(keys) != len(tagged) or any(k and k != t for k, t in zip(keys, tagged, strict=True))):
            raise InputError(f"keys differ from the file's own tags, {quoted(' '.join(tagged))}; leave keys out")
        keys = keys or tagged
    if keys == []:
        raise InputError("keys is empty; list the members in the file's order, or remove it if the file names them")
    if keys is not None and entry.heading is not None:
        raise InputError("give keys or heading, not both")
    skipped = {key_text(key) for key in entry.skip}
    if keys is None:
        headings = layout.headings or []
        columns = [column for column in columns if not (headings and is_counter(headings[column]))]
        pairs = _by_heading(layout, columns, entry.heading, places)
        unmatched = [] if has_table or entry.heading else sorted(set(columns) - {column for _, column in pairs})
        for column in unmatched:
            if (name := headings[column].name) and key_text(name) not in skipped:
                raise InputError(
                    f"column {column + 1} is headed {quoted(name)}, which is no key and place; "
                    "rename it, list it under skip, or give the members' form under heading"
                )
    else:
        pairs = _by_order(layout, columns, keys, places)
    pairs = [(slot, column) for slot, column in pairs if slot[0] not in skipped]
    repeated = [slot for slot, count in Counter(slot for slot, _ in pairs).items() if count > 1]
    if repeated:
        raise InputError(
            *(f"key {' '.join(slot).strip()} is repeated: it has several columns" for slot in repeated[:10])
        )
    if not pairs:
        raise InputError("no column is left to check")
    if layout.tags and layout.headings:
        _check_tags([(slot, layout.headings[column].name) for slot, column in pairs])
    return dict(pairs)


def _by_order(layout: Layout, columns: list[int], keys: list[str], places: list[str] | None) -> list[tuple[Slot, int]]:
    each = len(places or [""])
    if len(columns) != len(keys) * each:
        has_time = len(columns) < layout.width
        expected = len(keys) * each + has_time
        advice = "; if the first is time, add time = true" if layout.width == expected + 1 and not has_time else ""
        if layout.tags and layout.tags.responses:
            names = ", ".join(layout.tags.responses[0][1][:12])
            advice = f'; places needs a name, or "" to skip, for each recorded response of {names}'
        raise InputError(
            f"{layout.place(layout.first_line)}: has too {'few' if layout.width < expected else 'many'} columns: "
            f"{layout.width}, where {'time and ' * has_time}{len(keys)} keys with {each} each make {expected}{advice}"
        )
    slots = [(key, place) for key in keys for place in places or [""]]
    pairs = [(slot, column) for slot, column in zip(slots, columns, strict=True) if slot[0] and (slot[1] or not places)]
    known, ends = set(keys), {place.casefold() for place in places or () if place}
    for (key, place), column in pairs if layout.headings and not layout.tags else ():
        heading = str(layout.heading(column))
        words = {key_text(word) for word in re.findall(r"\d+|[A-Za-z0-9]+", read_heading(heading).name)}
        if key not in heading and words & known:
            raise InputError(f"column {column + 1} is headed {quoted(heading)}, but keys gives it to {key}")
        ending = re.split(r"[ _.:/-]", read_heading(heading).name.rpartition(key)[2])[-1].removesuffix("端").casefold()
        if key in heading and ending != place.casefold() and ending in ends:
            raise InputError(f"column {column + 1} is headed {quoted(heading)}, but places gives it to {place}")
    return pairs


def _check_tags(named: list[tuple[Slot, str]]) -> None:
    """Each column is its member's own, and all hold one kind of response, which OpenSees shows by the initial."""
    kinds: dict[str, str] = {}
    for (key, _), name in named:
        tag, _, response = name.partition(" ")
        if key_text(tag) != key:
            raise InputError(f"the members have different responses, so {quoted(name)} would be read for {key}")
        kinds.setdefault(response[:1], response)
    if len(kinds) > 1:
        raise InputError(
            f'places takes both {" and ".join(kinds.values())}; put "" for each response that is not wanted'
        )


def _by_heading(
    layout: Layout, columns: list[int], pattern: str | None, places: list[str] | None
) -> list[tuple[Slot, int]]:
    if layout.headings is None:
        raise InputError("nothing in the file names its columns; list the members in the file's order under keys")
    named = [place for place in places or () if place]
    # Control characters stand for the key and the place, since no heading has them and escaping leaves them alone.
    text = "\0\1" if named else "\0"
    if pattern:
        text = read_heading(pattern.replace("{key}", "\0").replace("{place}", "\1")).name
    if text.count("\0") != 1 or text.count("\1") != bool(named):
        raise InputError('heading needs {key} once, and {place} if there are places, as in "beam {key} end {place}"')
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
        raise InputError(f'no heading names a member (the first is {example}); give keys, or heading = "beam {{key}}"')
    return pairs
