"""The cells that a building's tables share: labels, values and lists of members."""

from collections.abc import Iterable, Mapping

from ...batch.batch import Batch
from ...batch.judging import Judgement
from ...messages import Words
from ...trace.digits import significant
from ...trace.wording import choice_text, label_of, typeset_amount
from ..findings import member_names, name_list

MOST_NAMED = 100  # members, in one cell


def label(batch: Batch, name: str, words: Words) -> str:
    return label_of(batch.ruleset, name, words.language)


def result_text(batch: Batch, name: str, value: object, words: Words) -> str:
    """A result in brief: a choice by its label, and a series only as such."""
    if type(value) is float:
        return typeset_amount(significant(value, 4))
    if isinstance(value, str | bool):
        return choice_text(value, batch.ruleset.entries[name].quantity, words.language)
    if isinstance(value, Mapping | list):
        return words("building.series")
    return words("trace.none") if value is None else str(value)


def warning_count(judgement: Judgement) -> str:
    """How many breaches and warnings a case has, or nothing if it has none."""
    broken = {(breach["quantity"], breach["limit"]) for breach in judgement.breaches}
    remarks = judgement.pattern.line.get("remarks", ())  # a refused case has none
    count = len(broken) + sum(remark["kind"] == "warning" for remark in remarks)
    return str(count) if count else ""


def members_text(batch: Batch, indices: Iterable[int], words: Words) -> str:
    """The members that these cases belong to, in the order of the input."""
    names = member_names(batch.cases[index] for index in sorted(indices))
    text = name_list(names[:MOST_NAMED], words)
    return words("building.and-others", text) if len(names) > MOST_NAMED else text
