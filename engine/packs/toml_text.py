"""TOML from text, for packs and case files alike, with advice on the usual slips."""

import re
import tomllib
from typing import Any

from ..errors import Fault, InputError, fault, quoted
from ..messages import Message

# tomllib takes quadratic time and memory over a key with very many dots.
_DEEP_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.){0,200}+"|'[^'\n]{0,200}+')[ \t]*+){100}""")
_TOO_DEEP = Message("packs.too-deep")


def parse_toml(text: str, too_deep: Message = _TOO_DEEP) -> dict[str, Any]:
    if _DEEP_KEY.search(text):
        raise InputError(Fault(too_deep))
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_syntax_fault(text, str(error))) from None
    except RecursionError:
        raise InputError(Fault(too_deep)) from None
    except ValueError:
        raise InputError(fault(None, "packs.number-too-large")) from None


def _syntax_fault(text: str, cause: str) -> Fault:
    # Before Python 3.14, tomllib gives the position and the kind of error only in its sentence.
    found, lines = re.search(r"at line (\d+), column (\d+)", cause), text.split("\n")
    number, column = map(int, found.groups()) if found else (len(lines), len(lines[-1]) + 1)
    line = lines[number - 1].strip(" \t")
    key = "packs.toml-syntax"
    if re.search("[\u3000\u00a0＝“”＂]", line):
        key = "packs.toml-wide-characters"
    elif "\\" in line:
        key = "packs.toml-backslash"
    elif "overwrite" in cause or "twice" in cause:
        key = "packs.toml-repeated"
    elif re.fullmatch(r"[\w-]+\s*=\s*[^\"'\[{]+", line):
        key = "packs.toml-unquoted"
    shown = Message("packs.toml-line", text=quoted(line)) if line else ""
    return fault(None, key, cause=cause, line=number, column=column, shown=shown)
