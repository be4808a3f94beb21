"""The cells that a building's tables share: labels, values and findings."""

from collections.abc import Mapping

from ...batch.batch import Batch
from ...batch.summing_up import Status
from ...document.model import Span
from ...messages import Words
from ...trace.digits import significant
from ...trace.wording import choice_text, label_of, typeset_amount


def label(batch: Batch, name: str, words: Words) -> str:
    return label_of(batch.ruleset, name, words.language)


def value_text(batch: Batch, name: str, value: object, words: Words) -> str:
    """An input or a result in brief: a choice by its label, and a series only as such."""
    if isinstance(value, str | bool):
        return choice_text(value, batch.ruleset.entries[name].quantity, words.language)
    if isinstance(value, Mapping | list):
        return words("building.series")
    return words("trace.none") if value is None else str(value)


def result_text(batch: Batch, name: str, value: object, words: Words) -> str:
    return typeset_amount(significant(value, 4)) if type(value) is float else value_text(batch, name, value, words)


def finding(status: Status, words: Words) -> Span:
    """Whatever is not a plain pass is white on dark, which survives a photocopier."""
    return Span(words(status.message), "plain" if status.is_plain else "alert")
