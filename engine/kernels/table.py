"""Every function and kernel that a formula may call."""

from ..language import Function, elementary, series
from . import accumulation, excursions, holds, hysteresis, rainflow

_MODULES = (elementary, series, accumulation, excursions, holds, hysteresis, rainflow)

FUNCTIONS: dict[str, Function] = {function.name: function for module in _MODULES for function in module.FUNCTIONS}
