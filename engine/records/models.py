"""The formats of audit records, and the canonical text of the rules that they hold.

docs/schemas/record.schema.json is generated from the format of a case.
"""

import hashlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field, StringConstraints

from ..language import SEARCHES, parse, to_text, tree
from ..language.tables import LookupTable
from ..packs import models
from ..packs.models import Branch, Quantity
from ..packs.ruleset import Entry, Ruleset

Digest = Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{64}$")]
Single = bool | float | str
_SEARCH_CALL = re.compile(rf"\b({'|'.join(SEARCHES)})\(")


class Definition(NamedTuple):
    sha256: str
    definition: str


def text_digest(text: str) -> str:
    return hashlib.sha256(text.encode("utf-8", "replace")).hexdigest()


@lru_cache(maxsize=64)
def definitions(ruleset: Ruleset) -> dict[str, Definition]:
    """The definitions by key: `rule.NAME`, `limit.NAME`, `verdict.NAME`, `remark.NAME` and `check.results`."""
    return {key: Definition(text_digest(text), text) for key, text in _texts(ruleset) if text}


@lru_cache(maxsize=64)
def ruleset_digest(ruleset: Ruleset) -> str:
    return text_digest("\n".join(f"{key} {known.sha256}" for key, known in sorted(definitions(ruleset).items())))


def _texts(ruleset: Ruleset) -> Iterator[tuple[str, str]]:
    info = ruleset.info
    results = f"{', '.join(sorted(info.results))}; optional: {', '.join(sorted(info.optional_results))}"
    for each in info.further_results:
        results += f"; with {', '.join(sorted(each.given))}: {', '.join(sorted(each.results))}"
    yield "check.results", f"results: {results}; limits apply: {info.limits_apply}"
    for name, entry in ruleset.entries.items():
        yield f"rule.{name}", _rule(entry.quantity) + "".join(_catalogues_read(entry.quantity, ruleset))
        yield f"limit.{name}", "; ".join(sorted(_limits(entry)))
    for name, criterion in ruleset.criteria.items():
        yield f"verdict.{name}", canonical(criterion.holds) + _when(criterion.when)
    for name, remark in ruleset.remarks.items():
        yield f"remark.{name}", remark.kind + _when(remark.when)


def _rule(quantity: Quantity) -> str:
    policies = (("holds", quantity.holds), ("recomputes", quantity.recomputes))
    parts = [*map(_branch, quantity.branches), *(f"{how} {', '.join(sorted(n))}" for how, n in policies if n)]
    return "; ".join(parts if quantity.default is None else [*parts, f"default {quantity.default}"])


def _catalogues_read(quantity: Quantity, ruleset: Ruleset) -> Iterator[str]:
    """A digest of each catalogue that a rule reads, so that a changed row is a changed rule."""
    formulas = (parse(text) for branch in quantity.branches for text in (branch.when, branch.formula) if text)
    names = (part.catalogue for formula in formulas for part in tree.walk(formula) if isinstance(part, tree.Lookup))
    return (f"; {name} is {_rows_digest(ruleset.catalogues[name])}" for name in dict.fromkeys(names))


@lru_cache(maxsize=64)
def _rows_digest(table: LookupTable) -> str:
    rows = [(sorted(row.cells.items()), sorted(row.unconfirmed)) for row in table.rows]
    return text_digest(repr(([tuple(test) for test in table.tests], rows)))[:16]


def _branch(branch: Branch) -> str:
    outcome = canonical(branch.formula) if branch.formula else "refuse" if branch.refuse else "unattainable"
    return outcome + _when(branch.when)


def _limits(entry: Entry) -> Iterator[str]:
    yield from map(_limit, entry.limits)
    for number, branch in enumerate(entry.quantity.cases, 1):
        yield from (f"{_limit(limit)} in case {number}" for limit in branch.limits)


def _limit(limit: models.Limit) -> str:
    tolerance = f" within {limit.tolerance!r}" if "tolerance" in limit.model_fields_set else ""
    subject = f" on {limit.quantity}" if limit.quantity else ""
    return f"{limit.basis} {canonical(limit.condition)}{_when(limit.when)}{subject}{tolerance}"


def _when(condition: str | None) -> str:
    return f" when {canonical(condition)}" if condition else ""


@lru_cache(maxsize=4096)
def canonical(text: str) -> str:
    return to_text(_plain_digits(parse(text)))


def _plain_digits(node: tree.Expr) -> tree.Expr:
    """The tree with each number in its shortest form, since 2.50 and 2.5 compute the same."""
    match node:
        case tree.Number() if node.text != "pi":
            return replace(node, text=repr(float(node.text)).removesuffix(".0"))
        case tree.At():
            return replace(node, bindings=tuple((name, _plain_digits(value)) for name, value in node.bindings))
        case tree.Search():
            return replace(node, low=_plain_digits(node.low), high=_plain_digits(node.high))
    return tree.map_operands(node, _plain_digits)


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

    @cached_property
    def outline(self) -> Outline:
        tables = self.case.model_dump(include={"project", "comments", "want"})
        tables["revisions"] = by_revision(self.case.revisions)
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


def member_label(key: str, name: str, place: str) -> str:
    """'6G2 (602) i'; for an element and point, '14/2'."""
    label = f"{name} ({key})" if name and key and name != key else key
    return f"{label or name}{'/' if place.isdigit() else ' '}{place}".strip()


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
        return Outline(
            check=str(self.project.get("check")).strip(),
            descriptions={"version": self.program.version},
            inputs=dict(_dotted(self.project)),
            files={file.path: file for file in self.files},
            packs=self.packs,
            rules={key: Rule(sha256=text_digest(text), definition=text) for key, text in self.rules.items()},
            has_all_rules=True,
            steps={},
            has_search=any(map(_SEARCH_CALL.search, self.rules.values())),
        )

    def results_of(self, case: MemberResult) -> dict[str, Value]:
        return {name: Value(value=value, unit=self.units.get(name, "")) for name, value in case.values.items()}


AnyRecord = CaseRecord | BatchRecord
MODELS: dict[str, type[AnyRecord]] = {"case": CaseRecord, "batch": BatchRecord}  # by kind


def by_revision(revisions: list[dict[str, str]]) -> dict[str, dict[str, str]]:
    """The rows of a revision table under their numbers from 1, so that `diff` names the cell that changed."""
    return {str(number): row for number, row in enumerate(revisions, 1)}


def _dotted(table: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    """The values of nested tables, each under its dotted key."""
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _dotted(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def record_schema() -> dict[str, Any]:
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **CaseRecord.model_json_schema()}
