"""Auditable fracture checks for steel joints and members. Only the names below are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .messages import InputError, PackError
from .version import __version__

if TYPE_CHECKING:
    from .api.checks import Check, check, checks, clause, equations, run_file
    from .api.description import Description, LimitInfo, QuantityInfo
    from .api.limits import Limit, Limits, Remedy
    from .api.result import ArrayResult, Breach, Remark, Result, SingleResult
    from .api.steps import Citation, Notation, Step
    from .api.studies import MonteCarlo, Sensitivity, Solution, Sweep

__all__ = [
    "ArrayResult",
    "Breach",
    "Check",
    "Citation",
    "Description",
    "InputError",
    "Limit",
    "LimitInfo",
    "Limits",
    "MonteCarlo",
    "Notation",
    "PackError",
    "QuantityInfo",
    "Remark",
    "Remedy",
    "Result",
    "Sensitivity",
    "SingleResult",
    "Solution",
    "Step",
    "Sweep",
    "__version__",
    "check",
    "checks",
    "clause",
    "equations",
    "run_file",
]


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        """Each name is imported when first used, so that importing the package costs nothing."""
        for place in ("result", "checks", "steps", "description", "limits", "studies") if name in __all__ else ():
            if hasattr(module := import_module(f".api.{place}", __name__), name):
                globals()[name] = getattr(module, name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
