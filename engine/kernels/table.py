"""Every function and kernel that a formula may call."""

from ..language import Function, elementary, series
from . import accumulation, hysteresis, rainflow

_MODULES = (elementary, series, accumulation, hysteresis, rainflow)

FUNCTIONS: dict[str, Function] = {function.name: function for module in _MODULES for function in module.FUNCTIONS}
