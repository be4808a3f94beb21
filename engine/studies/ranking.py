"""Orders an input's listed names by the quantity that its `rank_by` names, as sections by their area."""

import math

from ..evaluation import Runner, Stop
from .varied_input import Setting, VariedInput


def ranks_of(runner: Runner, variable: VariedInput) -> dict[Setting, float]:
    """Each choice with its rank in the engine's units, from the least; nothing if the input is not ranked.

    A rank follows from the name alone. One that does not, such as the area of an H of unknown radius, is infinite.
    """
    by = variable.quantity.rank_by
    if by is None:
        return {}

    def rank(choice: Setting) -> float:
        frame = runner.frame({variable.name: choice})
        try:
            return frame[frame.program.plan.named[by].slot]
        except Stop:
            return math.inf

    return dict(sorted(((choice, rank(choice)) for choice in variable.choices), key=lambda pair: pair[1]))
