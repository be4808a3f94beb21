"""The source files of a pack, as frozen objects: a source's record, its clauses, errata and numbered equations."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import StringConstraints

from .schema import PACK_FORMAT, Format, Frozen, Slug, Text


class Source(Frozen):
    short: Text
    record: Text
    url: Annotated[str, StringConstraints(pattern=r"^https?://\S+$")] | None = None
    note: Text | None = None


class Erratum(Frozen):
    printed: Text | None = None
    used: Text
    evidence: Text | None = None


class Clause(Frozen):
    place: Text
    text: Text
    origin: Literal["source", "ours", "practice"] = "source"
    see: tuple[str, ...] = ()
    erratum: dict[Slug, Erratum] = {}


class Equation(Frozen):
    numbers: tuple[str, ...]
    status: Literal["rule", "same", "definition", "derivation", "superseded", "unreadable", "not-offered"]
    clause: str | None = None
    note: Text | None = None


class SourceFile(Frozen):
    format: Format = PACK_FORMAT
    source: Source
    clause: dict[Slug, Clause] = {}
    equation: tuple[Equation, ...] = ()

    @property
    def errata(self) -> dict[str, Erratum]:
        return {name: erratum for clause in self.clause.values() for name, erratum in clause.erratum.items()}


@dataclass(frozen=True, eq=False)
class Citation:
    """A `source:clause` reference, looked up."""

    key: str
    source: Source
    clause: Clause
    errata: dict[str, Erratum]

    @property
    def source_key(self) -> str:
        return self.key.partition(":")[0]

    def brief(self, language: str = "en") -> str:
        return f"{self.source.short(language)}, {self.clause.place(language)}"
