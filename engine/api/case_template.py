"""A commented case file that runs as it stands, made from a check's first example."""

import textwrap
from collections.abc import Iterator

from ..errors import InputError
from ..evaluation.case import PROJECT_FIELDS
from ..evaluation.runner import Runner
from ..packs.ruleset import Entry
from .toml_writing import toml_value


def starter_case(runner: Runner, language: str = "en") -> str:
    ruleset, japanese = runner.ruleset, language == "ja"
    if not ruleset.examples:
        raise InputError(f"{ruleset.name} has no [example] to start from")
    given = next(iter(ruleset.examples.values())).inputs
    others = [e for e in runner.public.values() if e.name not in given and (e.role == "input" or e.quantity.offered)]
    lines = [
        *_comment(ruleset.info.title(language)),
        *_comment(ruleset.info.basis(language) if ruleset.info.basis else ""),
        "format = 1",
        f'check = "{ruleset.name}"',
        "\n[project]",
        *(f'# {field} = ""' for field in PROJECT_FIELDS),
        "\n[inputs]",
    ]
    for name, value in given.items():
        lines += [*_about(runner.public[name], language), f"{name} = {toml_value(value)}"]
    if others:
        lines.append("\n# 以下は必要に応じて入力する。" if japanese else "\n# Other inputs, for where they apply.")
    for entry in others:
        lines += [*_about(entry, language), f"# {entry.name} = {_placeholder(runner, entry)}"]
    first = runner.public[(ruleset.info.results + ruleset.info.optional_results)[0]]
    lines.append("\n# 求める量と単位を指定する場合:" if japanese else "\n# To choose the results and their units:")
    lines += ["# [want]", f'# {first.name} = "{first.quantity.unit}"']
    lines.append(
        "\n# 警告に対する設計者の所見。警告の名前は steelclause sheet が表示する。"
        if japanese
        else "\n# The designer's comments on warnings, by the names that `steelclause sheet` prints:"
    )
    lines += ["# [comments]", '# NAME = "..."']
    return "\n".join(lines) + "\n"


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(text, 116 if text.isascii() else 100)]


def _about(entry: Entry, language: str) -> Iterator[str]:
    quantity = entry.quantity
    note = ("。" if language == "ja" else ". ") + quantity.note(language) if quantity.note else ""
    yield from _comment(quantity.label(language) + note)
    width = max(map(len, quantity.choices or ()), default=0)
    yield from (f"#   {key:<{width}}  {label(language)}" for key, label in (quantity.choices or {}).items())


def _placeholder(runner: Runner, entry: Entry) -> str:
    quantity = entry.quantity
    if quantity.default is not None:
        return toml_value(quantity.default)
    if runner.shapes[entry.name].axis:
        return f'{{ values = [...], unit = "{quantity.unit}" }}'
    return "..." if quantity.boolean else toml_value(f"... {quantity.unit}".strip())
