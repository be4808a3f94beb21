"""Case files. Inputs stay as typed, except that a series named by its file is read."""

import os
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from ..evaluation import Case
from ..messages import Fault, InputError, collecting, fault, faults_within, quoted
from . import documents

FORMAT = 1
KEYS = ("format", "check", "inputs", "want", "project", "comments")


def read_case(path: str | os.PathLike[str]) -> Case:
    """The case in a TOML or JSON file."""
    with faults_within(os.fspath(path)):
        data = documents.read_document(Path(path))
    return case_from_mapping(data, name=os.fspath(path), folder=Path(path).parent)


def is_project(data: Mapping[str, object]) -> bool:
    """Whether a parsed document is a project file, and not a case."""
    return any(key in data for key in ("table", "histories", "field", "motions"))


def case_from_mapping(data: object, *, name: str, folder: Path | None) -> Case:
    """The case in a parsed document. Its files are sought in `folder`; with None, it may name no file."""
    with faults_within(name):
        if not isinstance(data, Mapping):
            raise InputError(fault(None, "readers.not-keys-and-values", got=quoted(data)))
        documents.check_format(data, FORMAT)
        if is_project(data):
            raise InputError(fault(None, "readers.project-as-case"))
    faults = documents.unknown_keys(data, KEYS)
    case = documents.common_parts(data, name, faults)
    texts = {"project": case.project, "comments": case.comments} if case.project or case.comments else None
    for part in filter(None, (case.inputs, texts)):
        faults += islice(documents.value_faults(part), documents.MAX_FAULTS)
    with collecting(faults):
        case = replace(case, inputs=resolve_files(case.inputs, folder), folder=folder)
    if faults:
        raise InputError(*faults).within(name)
    return case


def resolve_files(inputs: Mapping[str, Any], folder: Path | None) -> dict[str, Any]:
    """The inputs, with each `{file = ...}` replaced by the series that it names."""
    references = {name: value for name, value in inputs.items() if isinstance(value, Mapping) and "file" in value}
    if not references:
        return dict(inputs)
    if folder is None:
        raise InputError(*(fault(name, "readers.file-not-allowed") for name in references))
    from .case_series import read_series  # most cases name no file, and need none of the readers

    resolved = dict(inputs)
    faults: list[Fault] = []
    for name, reference in references.items():
        with collecting(faults, name):
            resolved[name] = read_series(name, reference, folder)
    if faults:
        raise InputError(*faults)
    return resolved
