"""Values as TOML, laid out for a case file that a person will edit."""

import json
import re


def toml_pair(key: str, value: object) -> str:
    return f"{key if re.fullmatch(r'[A-Za-z0-9_-]+', key) else toml_value(key)} = {toml_value(value)}"


def toml_value(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(toml_pair(key, item) for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        items = [toml_value(item) for item in value]
        if len(joined := ", ".join(items)) <= 90:
            return f"[{joined}]"
        count = 1 if isinstance(value[0], list) else max(1, 110 // (max(map(len, items)) + 2))
        return "[\n" + "".join(f"  {', '.join(items[at : at + count])},\n" for at in range(0, len(items), count)) + "]"
    # TOML has no null, and unlike JSON it needs DEL escaped.
    return json.dumps("null" if value is None else value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")
