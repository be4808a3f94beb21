"""Translates definitions from their small part of C to JavaScript. Their code holds no text of a pack's."""

import re

_TYPE = r"(?:double|int)"
_REWRITES = (
    (r"^#define (\w+) (.*)$", r"const \1 = \2;"),
    (r"^static const double (\w+)\[\] = \{([^}]*)\};", r"const \1 = [\2];"),
    (r"^ *\(void\)\w+;\n", ""),
    (rf"\b{_TYPE} (\w+)\[(.*)\];", r"const \1 = new Array(\2).fill(0);"),
    (r"\(int\)\(", "Math.trunc("),
    (rf"\bconst {_TYPE} ", "const "),
    (rf"\b{_TYPE} ", "let "),
    (r"->", "."),
)
_FUNCTION = re.compile(r"^static \w+ (\w+)\(([^)]*)\)\n\{", re.MULTILINE)


def to_javascript(code: str) -> str:
    code = _FUNCTION.sub(_function, code)
    for pattern, replacement in _REWRITES:
        code = re.sub(pattern, replacement, code, flags=re.MULTILINE)
    return code


def _function(found: re.Match[str]) -> str:
    parameters = ", ".join(re.findall(r"(\w+)(?:,|$)", found[2]))
    return f"function {found[1]}({parameters}) {{"
