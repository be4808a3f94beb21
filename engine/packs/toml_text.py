"""TOML from text, for packs and case files alike, with advice on the usual slips."""

import re
import tomllib
from typing import Any

from ..errors import InputError, quoted

# tomllib takes quadratic time and memory over a key with very many dots.
_DEEP_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.){0,200}+"|'[^'\n]{0,200}+')[ \t]*+){100}""")


def parse_toml(text: str, too_deep: str = "is nested too deeply") -> dict[str, Any]:
    if _DEEP_KEY.search(text):
        raise InputError(too_deep)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"is not valid TOML: {error}{_advice(text, str(error))}") from None
    except RecursionError:
        raise InputError(too_deep) from None
    except ValueError:
        raise InputError("holds a whole number that is too large") from None


def _advice(text: str, message: str) -> str:
    found = re.search(r"at line (\d+)", message)
    line = text.split("\n")[int(found[1]) - 1 if found else -1].strip(" \t")
    shown = f", in {quoted(line)}" if line else ""
    if re.search("[\u3000\u00a0＝“”＂]", line):
        return f"{shown}; outside quotes, type spaces, = and quotation marks as plain ASCII"
    if "\\" in line:
        return f"{shown}; write a path with / or between single quotes"
    if re.fullmatch(r"[\w-]+\s*=\s*[^\"'\[{]+", line) and "overwrite" not in message:
        return f'{shown}; put a text, or a number with its unit, in quotes: "9 mm"'
    return shown
