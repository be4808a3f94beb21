"""The outcome of rerunning a record of any kind."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any, Literal

from ..errors import InputError
from ..readers.chunks import file_digest
from ..readers.text import locate
from ..version import __version__
from .record import fingerprint
from .values import as_text

Cause = Literal["file", "rule", "value"]
MAX_LISTED = 15

_HEADINGS = {"file": "changed input file", "rule": "changed rule", "value": "changed value"}


@dataclass
class Verification:
    findings: list[tuple[Cause, str]] = field(default_factory=list)
    consequences: list[str] = field(default_factory=list)  # of a changed file or rule
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, record: Mapping[str, Any]) -> "Verification":
        """Begins with the heading: the fingerprint and the release."""
        verification = cls()
        if fingerprint(record) != record["fingerprint"]:
            verification.add("value", "the record does not match its fingerprint; it was edited after it was written")
        if (version := record["program"]["version"]) != __version__:
            verification.notes.append(f"written by version {version}; this is {__version__}")
        return verification

    @property
    def reproduces(self) -> bool:
        return not self.findings

    def add(self, cause: Cause, message: str) -> None:
        self.findings.append((cause, message))

    def find_file(self, place: str, path: str, sha256: str, folder: Path) -> Path | None:
        """An input file, by its path from `folder` or else by its name there. Notes one that is changed or missing."""
        candidates = [locate(folder, path), folder / PureWindowsPath(path).name]
        digests = {}
        for candidate in candidates[::-1] if PureWindowsPath(path).root else candidates:
            try:
                digests[candidate] = file_digest(candidate)
            except InputError:
                continue
            if digests[candidate] == sha256:
                return candidate
        found = next(iter(digests), None)
        if found is None:
            self.add("file", f"{place}: {as_text(path)} is missing from {folder}; name its folder with --inputs")
        else:
            self.add("file", f"{place}: {found} has sha256 {digests[found][:12]}, but {sha256[:12]} was recorded")
        return found

    def lines(self) -> Iterator[str]:
        for cause, heading in _HEADINGS.items():
            yield from _first_few([f"  {heading}: {message}" for kind, message in self.findings if kind == cause])
        yield from _first_few([f"  as a result, {consequence}" for consequence in self.consequences])
        yield from (f"  note: {note}" for note in self.notes)

    def to_dict(self) -> dict[str, Any]:
        return {
            "reproduces": self.reproduces,
            "findings": [{"changed": cause, "message": message} for cause, message in self.findings],
            "consequences": self.consequences,
            "notes": self.notes,
        }


def _first_few(lines: list[str]) -> list[str]:
    more = len(lines) - MAX_LISTED
    return lines if more <= 1 else [*lines[:MAX_LISTED], f"  ...and {more} more; --json lists them all"]
