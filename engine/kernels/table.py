"""Every function and kernel that a formula may call."""

from ..language import elementary, series
from ..language.signatures import Function
from . import hysteresis, running

# Each kernel module adds its own FUNCTIONS here.
_GROUPS = (
    elementary.FUNCTIONS,
    series.FUNCTIONS,
    hysteresis.FUNCTIONS,
    running.FUNCTIONS,
)

FUNCTIONS: dict[str, Function] = {function.name: function for group in _GROUPS for function in group}
