"""The lines of `solve` for an input with ranked names: the sections that pass, lightest first."""

import math
from collections.abc import Iterator

from ...document.plain_text import aligned
from ...messages import Words
from ...studies.solve import Solved
from ...trace.digits import ratio_text, shown_value
from ...trace.wording import status, with_unit


def ranked_lines(solved: Solved, language: str) -> Iterator[str]:
    """Those that do not pass are only counted, since a catalogue has hundreds."""
    say, choices, name = Words(language, "catalogues"), solved.choices, solved.variable.name
    by = solved.subject.runner.ruleset.entries[str(solved.variable.quantity.rank_by)].quantity
    rows = []
    for choice in (choice for choice in choices if choice.verdict == "pass"):
        rank = solved.ranks[choice.value]
        ratio = "" if choice.ratio is None else say("trace.ratio", ratio_text(choice.ratio, holds=True))
        shown = with_unit(shown_value(rank, by.unit) if math.isfinite(rank) else None, language)
        rows.append((str(choice.value), shown, status("pass", not choice.within_validity, language) + ratio))
    yield say("ranked-pass" if rows else "none-pass", name=name, count=len(rows), total=len(choices), by=by.label)
    yield from (f"  {line}" for line in aligned(rows))
    if errors := [(choice.value, error) for choice, error in choices.items() if error]:
        yield "  " + say("some-invalid", count=len(errors), example=errors[0][0], cause=errors[0][1].found[0])
