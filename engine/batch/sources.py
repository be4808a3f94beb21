"""What recorder files and finite-element results have in common, once they have been read."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..errors import InputError
from ..evaluation.case import FileSeries, InputFile
from ..readers.chunks import Floats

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
class Staged:
    source: HistorySource
    addresses: dict[Slot, float]  # in the file's order
    places: tuple[str, ...] = ()  # those that every member must have
