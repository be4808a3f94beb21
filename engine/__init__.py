"""Auditable fracture checks for steel joints and members. Only the names below are public."""

from .api.checks import Check, check, checks, run_file
from .api.result import Breach, Remark, Result
from .errors import InputError, PackError
from .version import __version__

__all__ = [
    "Breach",
    "Check",
    "InputError",
    "PackError",
    "Remark",
    "Result",
    "__version__",
    "check",
    "checks",
    "run_file",
]
