"""Small packs written on the spot, for tests of the engine that involve no steel."""

from itertools import count

import steelclause
from steelclause.api.toml_text import toml_value

SOURCE = """
[source]
short = "Handbook"
record = "A handbook made up for the tests."
[clause.a]
place = "Eq. 1"
text = "A formula."
"""
_numbers = count()


def write_pack(folder, **files):
    folder = folder / f"pack{next(_numbers)}"
    folder.mkdir()
    for name, text in {"handbook": SOURCE, **files}.items():
        (folder / f"{name.replace('_', '-')}.toml").write_text(text, encoding="utf-8")
    return folder


def table(section, name, spec):
    """`spec` is a unit for an input, (unit, formula) for a rule, or the keys themselves."""
    keys = (
        {"unit": spec}
        if isinstance(spec, str)
        else dict(zip(("unit", "formula"), spec, strict=True))
        if isinstance(spec, tuple)
        else spec
    )
    keys = (
        {"symbol": name[0], "label": name} | ({"cite": "handbook:a"} if section in ("rule", "replace") else {}) | keys
    )
    return f"[{section}.{name}]\n" + "".join(f"{key} = {toml_value(value)}\n" for key, value in keys.items())


def toy(folder, inputs, rules, *, variables=None, holds=None, header="", more=""):
    """A check whose default result is its last rule."""
    text = f'[check]\ntitle = "Toy"\nresults = ["{list(rules)[-1]}"]\n{header}\n'
    for section, items in (("input", inputs), ("variable", variables or {}), ("rule", rules)):
        text += "".join(table(section, name, spec) for name, spec in items.items())
    text += f'[verdict.main]\nlabel = "Main"\nholds = "{holds}"\n' if holds else ""
    return steelclause.check("toy", packs=[write_pack(folder, toy=text + more)])
