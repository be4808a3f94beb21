"""A case as its author wrote it, before anything is parsed or computed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

PROJECT_FIELDS = ("title", "number", "revision", "author", "checker", "note")


@dataclass(frozen=True)
class InputFile:
    """A file that a case names, as the case spells its path."""

    path: str
    sha256: str


@dataclass(frozen=True, eq=False)
class FileSeries:
    """A series that a reader took from a file."""

    values: NDArray[np.float64]
    unit: str
    reference: Mapping[str, Any]  # the case-file entry that reads it again: file, column, unit...
    file: InputFile
    times: NDArray[np.float64] | None = None


@dataclass(frozen=True)
class Case:
    check: str
    inputs: Mapping[str, Any]
    want: Mapping[str, str | None] = field(default_factory=dict)  # None: the quantity's own unit
    project: Mapping[str, str] = field(default_factory=dict)
    comments: Mapping[str, str] = field(default_factory=dict)  # the designer's, by breached quantity or remark
    name: str = ""  # the file or row that messages name
