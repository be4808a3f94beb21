"""Optional libraries, imported when first needed."""

import importlib
from types import ModuleType

from .errors import InputError


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import `module`, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f'{purpose} needs {module}; in the steelclause folder, run: pip install ".[{extra}]"'
        ) from None
