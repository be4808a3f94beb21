"""The commented case file that `new` prints. It is made from a check's first example, so it runs as it stands."""

import textwrap
from collections.abc import Iterator

from ..errors import InputError, fault
from ..evaluation.case import PROJECT_FIELDS
from ..evaluation.runner import Runner
from ..messages import Words
from ..packs.models import Quantity
from .toml_writing import toml_value


def case_template(runner: Runner, language: str = "en") -> str:
    ruleset, info, words = runner.ruleset, runner.ruleset.info, Words(language, "reference")
    if not ruleset.examples:
        raise InputError(fault(None, "reference.no-example", check=ruleset.name))
    given = next(iter(ruleset.examples.values())).inputs
    others = [e for e in runner.public.values() if e.name not in given and (e.role == "input" or e.quantity.offered)]
    lines = [*_comment(words(info.title)), *_comment(words(info.basis)), "format = 1", f'check = "{ruleset.name}"']
    lines += ["\n[project]", *(f'# {field} = ""' for field in PROJECT_FIELDS), "\n[inputs]"]
    for name, value in given.items():
        lines += [*_about(runner.public[name].quantity, words), f"{name} = {toml_value(value)}"]
    if others:
        lines.append(f"\n# {words('other-inputs')}")
    for entry in others:
        placeholder = _placeholder(entry.quantity, is_series=bool(runner.shapes[entry.name].axis))
        lines += [*_about(entry.quantity, words), f"# {entry.name} = {placeholder}"]
    first = runner.public[(info.results + info.optional_results)[0]]
    lines += [f"\n# {words('about-want')}", "# [want]", f'# {first.name} = "{first.quantity.unit}"']
    lines += [f"\n# {words('about-comments')}", "# [comments]", '# NAME = "..."']
    return "\n".join(lines) + "\n"


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(text, 116 if text.isascii() else 100)]


def _about(quantity: Quantity, words: Words) -> Iterator[str]:
    yield from _comment(words("with-note", quantity.label, quantity.note) if quantity.note else words(quantity.label))
    width = max(map(len, quantity.choices or ()), default=0)
    yield from (f"#   {key:<{width}}  {words(label)}" for key, label in (quantity.choices or {}).items())


def _placeholder(quantity: Quantity, *, is_series: bool) -> str:
    if quantity.default is not None:
        return toml_value(quantity.default)
    if is_series:
        return f'{{ values = [...], unit = "{quantity.unit}" }}'
    return "..." if quantity.boolean else toml_value(f"... {quantity.unit}".strip())
