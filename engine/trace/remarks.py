"""The remarks of one case as it shows them: with its own values, and the leading ones first."""

from dataclasses import replace
from functools import partial
from re import Match

from ..evaluation import Outcome, Stop
from ..packs.fields import BLANK, updated
from ..packs.schema import Text
from ..plan.nodes import ResolvedRemark
from .digits import shown_value
from .wording import with_unit


def shown_remarks(outcome: Outcome) -> tuple[ResolvedRemark, ...]:
    remarks = (_with_values(outcome, remark) for remark in outcome.remarks)
    return tuple(sorted(remarks, key=lambda remark: not remark.source.leads))


def _with_values(outcome: Outcome, remark: ResolvedRemark) -> ResolvedRemark:
    """The remark with its message for its text. The general text stays if a value that the message names is lacking."""
    if not (message := remark.source.message):
        return remark

    def value(language: str, blank: Match[str]) -> str:
        node = outcome.plan.named[blank[1]]
        quantity = node.entry.quantity
        return with_unit(shown_value(outcome.frame[node.slot], quantity.unit), language, quantity)

    try:
        text = Text.worded_by(lambda language: BLANK.sub(partial(value, language), message(language)))
    except Stop:
        return remark
    return replace(remark, source=updated(remark.source, text=text))
