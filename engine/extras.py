"""Optional libraries, imported when first needed."""

import importlib
import sys
from types import ModuleType

from .messages import InputError, Message, fault


def require(module: str, extra: str, purpose: Message | str) -> ModuleType:
    """Import `module`, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        # This interpreter has steelclause already, whatever it came from, so its pip fetches only the extra.
        python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
        command = f'{python} -m pip install "steelclause[{extra}]"'
        raise InputError(fault(None, "common.needs-extra", purpose=purpose, module=module, command=command)) from None
