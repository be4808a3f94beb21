"""The line of `solve` that gives the ranges which both pass and are valid."""

from collections.abc import Iterator

from ...evaluation import FAIL, PASS
from ...messages import Message, Words
from ...studies.solve import Solved
from ...studies.valid_ranges import ValidRange, valid_ranges


def valid_range_lines(solved: Solved, language: str) -> Iterator[str]:
    """Nothing for a choice, whose table says the same, or for a case that has no verdict."""
    words, variable = Words(language, "limits"), solved.variable

    def worded(found: ValidRange) -> Message:
        low, high = (end is not None and variable.text(end, 15, language) for end in (found.low, found.high))
        parts = [Message(f"trace.{key}", end) for key, end in (("from", low), ("up-to", high)) if end]
        if low and high:
            return Message("trace.only", low) if low == high else Message("trace.range", *parts)
        return parts[0] if parts else Message("limits.valid-everywhere")

    if ranges := valid_ranges(solved):
        yield words("valid-range", variable.title, [*map(worded, ranges)])
    elif any(point.state in (PASS, FAIL) for point in solved.points):
        yield words("no-valid-range", variable.title)
