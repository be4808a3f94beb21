"""A source's evidence file, as frozen objects. docs/evidence.md describes each key."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, StrictBool, model_validator

from ..messages import InputError, built_in_folder, fault
from ..packs.library import read_built_in
from ..packs.schema import PACK_FORMAT, Format, Frozen, Identifier, Slug, Text

# A table's inputs are all printed in the source; or we assumed some; or we fitted some to give the printed results.
InputBasis = Literal["printed", "assumed", "fitted"]


class EvidenceRow(Frozen):
    name: str
    inputs: dict[Identifier, Any] = {}


class PrintedRow(EvidenceRow):
    printed: Annotated[dict[Identifier, str], Field(min_length=1)]
    mismatch: Text | None = None
    differs: tuple[Identifier, ...] = ()
    corrected_inputs: dict[Identifier, Any] = {}

    @model_validator(mode="after")
    def _explains_printed_values(self) -> Self:
        if (self.differs or self.corrected_inputs) and self.mismatch is None:
            raise InputError(fault(None, "evidence.mismatch-missing"))
        if unknown := [name for name in self.differs if name not in self.printed]:
            raise InputError(fault(None, "evidence.differs-not-printed", name=unknown[0]))
        return self

    def explanation(self, quantity: str) -> Text | None:
        return self.mismatch if quantity in (self.differs or self.printed) else None


class MeasuredRow(EvidenceRow):
    measured: str


class EvidenceTable(Frozen):
    title: Text
    cite: str
    check: Slug
    inputs_are: InputBasis
    inputs: dict[Identifier, Any] = {}
    note: Text | None = None


class PrintedTable(EvidenceTable):
    tolerance: Annotated[float, Field(ge=0, le=0.05)]
    rows: Annotated[tuple[PrintedRow, ...], Field(min_length=1)]


class ReportedStatistics(Frozen):
    """The source's own statistics of measured over predicted."""

    mean: float
    variation: float


class MeasuredTable(EvidenceTable):
    quantity: Identifier
    against: Literal["test", "analysis", "loading"] = "test"
    reported: ReportedStatistics | None = None
    headline: StrictBool = False
    rows: Annotated[tuple[MeasuredRow, ...], Field(min_length=2)]


class Quotation(Frozen):
    title: Text
    cite: str
    text: Text
    unconfirmed: StrictBool = False


class EvidenceFile(Frozen):
    format: Format = PACK_FORMAT
    evidence_for: Slug
    printed: tuple[PrintedTable, ...] = ()
    comparison: tuple[MeasuredTable, ...] = ()
    quoted: tuple[Quotation, ...] = ()


def built_in_evidence() -> list[EvidenceFile]:
    paths = sorted(built_in_folder("clauses").glob("*-evidence.toml"))
    return [read_built_in(EvidenceFile, path) for path in paths]
