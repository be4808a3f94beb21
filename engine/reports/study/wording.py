"""A study's inputs and its measure, in words."""

import math

from ...evaluation import NO_VERDICT, PASS
from ...messages import Words
from ...studies.trials import Measure
from ...studies.varied_input import VariedInput
from ...trace.digits import ratio_text, significant
from ...trace.wording import amount


def input_label(say: Words, variable: VariedInput) -> str:
    label = variable.quantity.label
    return say("factor-label", label) if variable.is_factor else say(label)


def measure_label(say: Words, measure: Measure) -> str:
    return say(measure.entry.quantity.label if measure.entry else "governing-ratio")


def measure_name(say: Words, measure: Measure) -> str:
    return measure.name if measure.entry else say("ratio")


def measure_text(say: Words, measure: Measure, value: float, state: int = NO_VERDICT) -> str:
    """A value of the measure. A ratio is rounded so as to agree with the trial's `state`."""
    if math.isnan(value):
        return "—"
    if measure.entry is None:
        return ratio_text(value, holds=state == PASS)
    return amount(significant(value), measure.unit, say.language)
