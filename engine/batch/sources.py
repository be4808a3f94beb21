"""What recorder files and finite-element results have in common, once they have been read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np

from ..errors import InputError
from ..evaluation.case import FileSeries, InputFile
from ..readers.chunks import Floats, file_digest
from ..readers.text import locate

Slot = tuple[str, str]  # a member's key, and the place on it


@dataclass(frozen=True)
class FileSummary:
    """What the report says of a file, so that a reader can tell whether it was whole."""

    file: InputFile
    rows: int
    motion: str = ""
    start: float | None = None
    end: float | None = None
    longest_step: float | None = None

    @classmethod
    def of(cls, file: InputFile, rows: int, times: Floats | None, motion: str) -> "FileSummary":
        if times is None:
            return cls(file, rows, motion)
        return cls(file, rows, motion, float(times[0]), float(times[-1]), float(np.diff(times).max(initial=0)))


class HistorySource(Protocol):
    """The histories of many members. It is small, and can be sent to another process on this machine."""

    @property
    def summary(self) -> FileSummary: ...

    @property
    def values_per_slot(self) -> int: ...

    def fetch(self, addresses: Sequence[float]) -> list[dict[str, FileSeries] | InputError]:
        """The inputs that are stored at each address."""
        ...


@dataclass(frozen=True)
class Staging:
    """What the reading of one file needs to know."""

    folder: Path  # the project's
    scratch: Path  # a name that no other file has
    motion: str
    has_table: bool
    is_hashed: bool  # only a record needs the hash, which costs a fifth of the reading
    on_rows: Callable[[int], None]

    def identify(self, name: str) -> InputFile:
        return InputFile(name, file_digest(locate(self.folder, name)) if self.is_hashed else "")


@dataclass(frozen=True)
class Staged:
    source: HistorySource
    addresses: dict[Slot, float]  # in the file's order
    places: tuple[str, ...] = ()  # those that every member must have
