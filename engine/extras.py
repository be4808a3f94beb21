"""Optional libraries, imported when first needed."""

import importlib
import re
import sys
from pathlib import Path, PurePath
from types import ModuleType

from .messages import InputError, Message, fault


def require(module: str, extra: str, purpose: Message | str) -> ModuleType:
    """Import `module`, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        # This interpreter has steelclause already, whatever it came from, so its pip fetches only the extra.
        command = f'{_as_command(Path(sys.executable))} -m pip install "steelclause[{extra}]"'
        raise InputError(fault(None, "common.needs-extra", purpose=purpose, module=module, command=command)) from None


def _as_command(program: PurePath) -> str:
    """A program's path for sh, cmd and PowerShell alike. PowerShell takes a line that begins with a quote for text."""
    if re.fullmatch(r"[\w.:/\\-]+", str(program)):
        return str(program)
    return f'{program.anchor}"{program.relative_to(program.anchor)}"'
