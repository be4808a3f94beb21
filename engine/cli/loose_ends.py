"""What the designer should attend to before a case's sheet is handed in."""

from collections.abc import Iterator

from ..evaluation.case import ON_MEMBER
from ..messages import Message, suggestion
from ..trace.trace import Trace


def loose_ends(traced: Trace) -> Iterator[Message]:
    """The sheet's warnings, unused inputs and stray comments, under the names that [comments] takes."""
    comments = traced.outcome.case.comments
    warnings = {n.name: n.source.text for n in traced.remarks if n.source.kind == "warning"}
    yield from (Message("cli.warning", name=name, text=text) for name, text in warnings.items())
    if traced.outcome.unused:
        yield Message("cli.unused", names=traced.outcome.unused)
    warned = dict.fromkeys([*(breach.subject.name for breach in traced.breaches), *warnings])
    if unanswered := [name for name in warned if name not in comments]:
        yield Message("cli.unanswered", names=unanswered)
    answerable = [*warned, *(notice.name for notice in traced.remarks)]
    for name in (name for name in comments if name not in (*answerable, ON_MEMBER)):
        yield Message("cli.stray-comment", name=name, hint=suggestion(name, answerable))
