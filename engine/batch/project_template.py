"""Writes an empty schedule and its project file, for any check."""

import csv
import io
import json
from collections.abc import Iterator
from pathlib import Path

from ..errors import InputError, fault, system_cause
from ..evaluation.runner import Runner
from ..files import write_atomically
from ..messages import Words
from ..packs.ruleset import Entry
from .project import FORMAT

PROJECT, SCHEDULE = "project.toml", "schedule.csv"
_ROLES = ("key", "name", "group")


def write_starter(runner: Runner, folder: Path, language: str = "en") -> list[Path]:
    example = next(iter(runner.ruleset.examples.values()), None)
    usual = list(example.inputs) if example else []
    offered = [name for name, entry in runner.public.items() if entry.role == "input" or entry.quantity.offered]
    entries = [runner.public[name] for name in dict.fromkeys([*usual, *offered])]
    columns = [entry for entry in entries if not runner.shapes[entry.name].axis or entry.quantity.single]
    series = [entry for entry in entries if entry not in columns and entry.name in usual]
    words = Words(language, "batch")
    files = {
        folder / SCHEDULE: _schedule(columns, words),
        folder / PROJECT: "\n".join(_project(runner, columns, series, words)) + "\n",
    }
    try:
        for path in files:
            if path.exists():
                raise InputError(fault(path, "batch.exists"))
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(fault(folder, "common.cannot-write", cause=system_cause(error))) from None
    for path, content in files.items():
        write_atomically(path, content)
    return list(files)


def _schedule(columns: list[Entry], words: Words) -> str:
    """The schedule as CSV: a row of labels for people, above the headings that the project names."""
    text = io.StringIO()
    labels = [*(words(f"template-{role}") for role in _ROLES), *(words(e.quantity.label) for e in columns)]
    headings = [*_ROLES, *(f"{e.name} ({e.quantity.unit})" if e.quantity.unit else e.name for e in columns)]
    csv.writer(text).writerows([[label.lstrip("=+-@ ") for label in labels], headings])
    return "\ufeff" + text.getvalue()


def _project(runner: Runner, columns: list[Entry], series: list[Entry], words: Words) -> Iterator[str]:
    ruleset = runner.ruleset
    yield from (f"# {words(ruleset.info.title)}", f"format = {FORMAT}", f'check = "{ruleset.name}"')
    yield from ("\n[report]", f'language = "{words.language}"', "\n[inputs]", words("template-inputs"))
    is_field = any(entry.quantity.columns == 6 for entry in series)
    histories = [e for e in series if not is_field and e.name.endswith("history")]
    example = next(iter(ruleset.examples.values())).inputs if series else {}
    for entry in (entry for entry in series if not is_field and entry not in histories):
        yield f"# {entry.name} = {_sample(example[entry.name])}"
    yield from ("\n[table]", f'file = "{SCHEDULE}"', *(f'{role} = "{role}"' for role in _ROLES))
    yield from ("\n[table.columns]", words("template-columns"))
    for entry in columns:
        choices = entry.quantity.choices or (("true", "false") if entry.quantity.boolean else ())
        yield f'{entry.name} = "{entry.name}"' + (f"  # {' | '.join(choices)}" if choices else "")
    if is_field:
        yield from ("\n[field]", words("template-history"), 'file = "result.dat"', 'stress_unit = "MPa"')
    for entry in histories:
        yield from (f"\n[histories.{entry.name}]", words("template-history"), f'file = "{entry.name}.out"')
        yield from (f'unit = "{entry.quantity.unit}"', "time = true", "keys = []", '# places = ["i", "j"]')
        yield '# duration = "60 s"'


def _sample(value: object) -> str:
    if isinstance(value, dict):
        return f'{{ values = [...], unit = "{value.get("unit", "")}" }}'
    return json.dumps(value, ensure_ascii=False)
