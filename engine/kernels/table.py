"""Every function and kernel that a formula may call."""

from ..language import elementary, series
from ..language.signatures import Function
from . import accumulation, hysteresis, rainflow, running

# Each kernel module adds its own FUNCTIONS here.
_GROUPS = (
    elementary.FUNCTIONS,
    series.FUNCTIONS,
    accumulation.FUNCTIONS,
    hysteresis.FUNCTIONS,
    rainflow.FUNCTIONS,
    running.FUNCTIONS,
)

FUNCTIONS: dict[str, Function] = {function.name: function for group in _GROUPS for function in group}
