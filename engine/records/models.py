"""The formats of audit records. docs/schemas/record.schema.json is generated from the format of a case."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field, StringConstraints

from ..evaluation.case import REVISION_FIELDS
from ..language import SEARCHES
from ..trace.wording import member_label
from .definitions import text_digest

Digest = Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{64}$")]
Single = bool | float | str
_REVISIONS_KEY = "project.revisions"  # in a building's project file
_SEARCH_CALL = re.compile(rf"\b({'|'.join(SEARCHES)})\(")


class Part(BaseModel):
    # Unknown keys are let through: a later release may add some without changing the format.
    model_config = ConfigDict(
        frozen=True, strict=True, allow_inf_nan=False, defer_build=True, use_attribute_docstrings=True
    )


class Program(Part):
    name: str
    version: str


class Heading(Part):
    """What records of every kind begin with."""

    format: Literal[1]
    kind: str
    program: Program
    date: Annotated[str, StringConstraints(pattern=r"^\d{4}-\d\d-\d\d$")]
    fingerprint: Digest
    """SHA-256 of the rest of the record, as compact ASCII JSON with sorted keys."""


class TypedCase(Part):
    """The case as its author wrote it."""

    check: str
    inputs: dict[str, Any]
    want: dict[str, str | None]
    project: dict[str, str]
    comments: dict[str, str]
    revisions: list[dict[str, str]] = []
    """The list `revisions` of `[project]`; left out if it is empty."""


class File(Part):
    path: str
    sha256: Digest


class UserPacks(Part):
    files: list[str]
    """The users' rule files that the check includes."""
    replaced: dict[str, str]
    """Each replaced rule that was used, with the file that replaces it."""


class Series(Part):
    """A short series has its values. A long one has a digest of them and a summary."""

    rows: int
    values: list[Single | list[float]] | None = None
    sha256: Digest | None = None
    smallest: float | None = None
    largest: float | None = None
    last: float | None = None
    mean_size: float | None = None
    """The mean of the absolute values."""


class Value(Part):
    value: Single | None
    """Null for a series, for a result that does not exist, and for a formula handed to a kernel."""
    unit: str
    series: Series | None = None


class Step(Value):
    id: str
    """The quantity's name; `NAME for OWNER` where it is worked on behalf of another rule."""
    origin: Literal["input", "default", "override", "rule", "binding", "trial"]
    within: str | None = None
    """The rebinding or search that it is worked under."""
    outside: bool
    """It is outside a validity range, or follows from something that is."""
    reads: list[int]
    """The steps that it reads, counted from 1."""
    cites: list[str]

    @property
    def name(self) -> str:
        return self.id.partition(" ")[0]


class Criterion(Part):
    state: Literal["holds", "fails", "undecided"]
    ratio: float | None


class Limit(Part):
    quantity: str
    basis: str
    limit: str
    state: Literal["within", "outside", "unchecked"]


class Rule(Part):
    sha256: Digest
    """Of the definition."""
    definition: str
    """What it computes, without labels, notes or citations."""


class Outline(NamedTuple):
    """What `verify` and `diff` read alike from a record of any kind."""

    check: str
    descriptions: dict[str, object]  # what does not bear on the results
    inputs: dict[str, object]
    files: dict[str, File]
    packs: list[str]
    rules: dict[str, Rule]
    has_all_rules: bool  # and not only those that were used
    steps: dict[str, Step]
    has_search: bool


class CaseRecord(Heading):
    """The audit record of one steelclause case."""

    kind: Literal["case"]
    case: TypedCase
    files: Annotated[dict[str, File], Field(description="By the input that reads each.")]
    packs: UserPacks
    verdict: Literal["pass", "fail"] | None
    """The bare comparison; see plain_pass."""
    plain_pass: bool
    ratio: float | None
    results: dict[str, Value]
    criteria: dict[str, Criterion]
    limits: list[Limit]
    remarks: dict[str, str]
    steps: list[Step]
    ruleset: Digest
    """Of all the check's definitions, used or not."""
    rules: dict[str, Rule]
    """Each rule, limit, criterion and remark that was used."""

    @property
    def details(self) -> dict[str, str]:
        """The texts of its [project] table."""
        return self.case.project

    @property
    def revisions(self) -> list[dict[str, str]]:
        return self.case.revisions

    @property
    def is_outside(self) -> bool:
        return any(limit.state == "outside" for limit in self.limits)

    @cached_property
    def outline(self) -> Outline:
        tables = self.case.model_dump(include={"project", "comments", "want"})
        tables |= revision_rows(self.case.revisions)
        return Outline(
            check=self.case.check,
            descriptions={"check": self.case.check, "version": self.program.version, **dict(_dotted(tables))},
            inputs=self.case.inputs,
            files=self.files,
            packs=self.packs.files,
            rules=self.rules,
            has_all_rules=False,
            steps={step.id: step for step in self.steps},
            has_search=any(step.within in SEARCHES for step in self.steps),
        )


class MemberResult(Part):
    """One case of a building."""

    key: str
    place: str
    motion: str = ""
    name: str = ""
    group: str = ""
    inputs: dict[str, str] | None = None  # its row's, as a case file spells them; None where they were not recorded
    carried: dict[str, str] = {}
    error: bool = False
    verdict: Literal["pass", "fail"] | None = None
    ratio: float | None = None
    outside: list[str] = []
    values: dict[str, Single | None] = {}

    @property
    def member(self) -> str:
        return member_label(self.key, self.name, self.place)

    @property
    def label(self) -> str:
        return f"{self.member}, {self.motion}" if self.motion else self.member


class BatchRecord(Heading):
    """The audit record of a building."""

    project: dict[str, Any]
    folder: str  # the project's, from the record's
    files: list[File]
    packs: list[str]
    ruleset: str
    rules: dict[str, str]
    units: dict[str, str]
    cases: list[MemberResult]
    revised: list[int] = []  # the cases, counted from 0, that have a sheet because a revision mended them

    @cached_property
    def outline(self) -> Outline:
        settings = dict(_dotted(self.project))
        settings.pop(_REVISIONS_KEY, None)
        return Outline(
            check=str(self.project.get("check")).strip(),
            descriptions={"version": self.program.version, **revision_rows(self.revisions)},
            inputs=settings,
            files={file.path: file for file in self.files},
            packs=self.packs,
            rules={key: Rule(sha256=text_digest(text), definition=text) for key, text in self.rules.items()},
            has_all_rules=True,
            steps={},
            has_search=any(map(_SEARCH_CALL.search, self.rules.values())),
        )

    @property
    def details(self) -> dict[str, str]:
        """The texts of its [project] table."""
        table = self.project.get("project")
        return {key: text for key, text in table.items() if isinstance(text, str)} if isinstance(table, dict) else {}

    @property
    def revisions(self) -> list[dict[str, str]]:
        rows = dict(_dotted(self.project)).get(_REVISIONS_KEY)
        tables = (row for row in rows if isinstance(row, dict)) if isinstance(rows, list) else ()
        return [{key: str(text) for key, text in row.items()} for row in tables]

    def input_of(self, case: MemberResult, name: str) -> object:
        """What one case was given: its own cell, or else its motion's input or the common one. None if nothing."""
        common = self.outline.inputs
        shared = common.get(f"motions.{case.motion}.inputs.{name}", common.get(f"inputs.{name}"))
        return (case.inputs or {}).get(name, shared)

    def results_of(self, case: MemberResult) -> dict[str, Value]:
        return {name: Value(value=value, unit=self.units.get(name, "")) for name, value in case.values.items()}


AnyRecord = CaseRecord | BatchRecord
MODELS: dict[str, type[AnyRecord]] = {"case": CaseRecord, "batch": BatchRecord}  # by kind


def revision_rows(revisions: Sequence[Mapping[str, str]]) -> dict[str, str]:
    """Each row of a revision table as one text, under `revisions.1`, `revisions.2` and so on."""
    cells = ((row.get(key) for key in REVISION_FIELDS) for row in revisions)
    return {f"revisions.{number}": ", ".join(filter(None, own)) for number, own in enumerate(cells, 1)}


def _dotted(table: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    """The values of nested tables, each under its dotted key."""
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _dotted(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def record_schema() -> dict[str, Any]:
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **CaseRecord.model_json_schema()}
