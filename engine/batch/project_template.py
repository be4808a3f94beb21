"""An empty schedule and its project file, for any check."""

import csv
import io
import json
from collections.abc import Iterator
from pathlib import Path

from ..errors import InputError
from ..evaluation.runner import Runner
from ..files import write_atomically
from ..packs.ruleset import Entry
from ..packs.schema import Text
from .project import FORMAT

PROJECT, SCHEDULE = "project.toml", "schedule.csv"
_LABELS = {
    "key": Text(en="Key", ja="部材番号"),
    "name": Text(en="Name", ja="符号"),
    "group": Text(en="Storey", ja="階"),
}
_COMMON = Text(en="Inputs common to all rows, as in a case file.", ja="全部材に共通の入力(ケースファイルと同じ書式)。")
_COLUMNS = Text(en="A blank cell means that the input is not given.", ja="空欄は、その行で入力なしとして扱う。")
_HISTORY = Text(en="Name the solver's output, and its members.", ja="解析結果のファイルと部材の並びを指定する。")


def write_starter(runner: Runner, folder: Path, language: str = "en") -> list[Path]:
    example = next(iter(runner.ruleset.examples.values()), None)
    usual = list(example.inputs) if example else []
    offered = [name for name, entry in runner.public.items() if entry.role == "input" or entry.quantity.offered]
    entries = [runner.public[name] for name in dict.fromkeys([*usual, *offered])]
    columns = [entry for entry in entries if not runner.shapes[entry.name].axis or entry.quantity.single]
    series = [entry for entry in entries if entry not in columns and entry.name in usual]
    files = {
        folder / SCHEDULE: _schedule(columns, language),
        folder / PROJECT: "\n".join(_project(runner, columns, series, language)) + "\n",
    }
    try:
        for path in files:
            if path.exists():
                raise InputError(f"{path}: exists already; choose another folder")
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
    for path, content in files.items():
        write_atomically(path, content)
    return list(files)


def _schedule(columns: list[Entry], language: str) -> str:
    """Labels for people, above the headings that the project names."""
    text = io.StringIO()
    labels = [*(label(language) for label in _LABELS.values()), *(e.quantity.label(language) for e in columns)]
    headings = [*_LABELS, *(f"{e.name} ({e.quantity.unit})" if e.quantity.unit else e.name for e in columns)]
    csv.writer(text).writerows([[label.lstrip("=+-@ ") for label in labels], headings])
    return "\ufeff" + text.getvalue()


def _project(runner: Runner, columns: list[Entry], series: list[Entry], language: str) -> Iterator[str]:
    ruleset = runner.ruleset
    yield from (f"# {ruleset.info.title(language)}", f"format = {FORMAT}", f'check = "{ruleset.name}"')
    yield from ("\n[report]", f'language = "{language}"', "\n[inputs]", f"# {_COMMON(language)}")
    is_field = any(entry.quantity.columns == 6 for entry in series)
    histories = [e for e in series if not is_field and e.name.endswith("history")]
    example = next(iter(ruleset.examples.values())).inputs if series else {}
    for entry in (entry for entry in series if not is_field and entry not in histories):
        yield f"# {entry.name} = {_sample(example[entry.name])}"
    yield from ("\n[table]", f'file = "{SCHEDULE}"', *(f'{role} = "{role}"' for role in _LABELS))
    yield from ("\n[table.columns]", f"# {_COLUMNS(language)}")
    for entry in columns:
        choices = entry.quantity.choices or (("true", "false") if entry.quantity.boolean else ())
        yield f'{entry.name} = "{entry.name}"' + (f"  # {' | '.join(choices)}" if choices else "")
    if is_field:
        yield from ("\n[field]", f"# {_HISTORY(language)}", 'file = "result.dat"', 'stress_unit = "MPa"')
    for entry in histories:
        yield from (f"\n[histories.{entry.name}]", f"# {_HISTORY(language)}", f'file = "{entry.name}.out"')
        yield from (f'unit = "{entry.quantity.unit}"', "time = true", "keys = []", '# places = ["i", "j"]')
        yield '# duration = "60 s"'


def _sample(value: object) -> str:
    if isinstance(value, dict):
        return f'{{ values = [...], unit = "{value.get("unit", "")}" }}'
    return json.dumps(value, ensure_ascii=False)
