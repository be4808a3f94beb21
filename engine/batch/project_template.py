"""Writes an empty project for a check: a project file and its schedule."""

import csv
import io
import json
from functools import partial
from pathlib import Path

from jinja2 import Template

from ..evaluation import Runner
from ..files import write_atomically
from ..messages import InputError, Words, built_in_folder, fault, system_faults
from ..packs import ruleset
from .project import FORMAT

_ROLES = ("key", "name", "group")


def write_project_template(runner: Runner, folder: Path, language: str = "en") -> list[Path]:
    example = next((example.inputs for example in runner.ruleset.examples.values()), {})
    offered = [name for name, entry in runner.public.items() if entry.role == "input" or entry.quantity.offered]
    entries = [runner.public[name] for name in dict.fromkeys([*example, *offered])]
    columns = [entry for entry in entries if not runner.shapes[entry.name].axis or entry.quantity.single]
    series = [entry for entry in entries if entry not in columns and entry.name in example]
    words = Words(language, "batch")
    text = (built_in_folder("templates") / "new-project.toml.jinja").read_text(encoding="utf-8")
    template = Template(text, trim_blocks=True)
    template.globals.update(words=words, format=FORMAT, as_json=partial(json.dumps, ensure_ascii=False))
    project = template.render(ruleset=runner.ruleset, example=example, columns=columns, series=series)
    files = {folder / "schedule.csv": _schedule(columns, words), folder / "project.toml": project}
    with system_faults(folder, "common.cannot-write"):
        for path in files:
            if path.exists():
                raise InputError(fault(path, "batch.exists"))
        folder.mkdir(parents=True, exist_ok=True)
    for path, content in files.items():
        write_atomically(path, content)
    return list(files)


def _schedule(columns: list[ruleset.Entry], words: Words) -> str:
    """The schedule as CSV: a row of labels for people, above the headings that the project names."""
    text = io.StringIO()
    labels = [*(words(f"template-{role}") for role in _ROLES), *(words(e.quantity.label) for e in columns)]
    headings = [*_ROLES, *(f"{e.name} ({e.quantity.unit})" if e.quantity.unit else e.name for e in columns)]
    csv.writer(text).writerows([[label.lstrip("=+-@ ") for label in labels], headings])
    return "\ufeff" + text.getvalue()
