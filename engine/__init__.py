"""Auditable fracture checks for steel joints and members. Only the names below are public."""

from typing import TYPE_CHECKING, Any

from .api.checks import Check, check, checks, run_file
from .api.result import Breach, Remark, Result
from .errors import InputError, PackError
from .version import __version__

if TYPE_CHECKING:
    from .api.studies import MonteCarlo, Sensitivity, Solution, Sweep

__all__ = [
    "Breach",
    "Check",
    "InputError",
    "MonteCarlo",
    "PackError",
    "Remark",
    "Result",
    "Sensitivity",
    "Solution",
    "Sweep",
    "__version__",
    "check",
    "checks",
    "run_file",
]


def __getattr__(name: str) -> Any:
    """The studies are imported when first named, so that a plain run starts sooner."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .api import studies

    return getattr(studies, name)
