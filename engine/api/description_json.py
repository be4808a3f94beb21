"""A check's rules as JSON data, as `checks --json` prints them and /v1/checks serves them.

Each model takes its fields, by name, from the pack's own model. The models are also the schemas of the OpenAPI file.
"""

from typing import Annotated, Final, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict

from ..evaluation import Runner
from ..language import parse, to_text, tree
from ..messages import LANGUAGES
from ..packs.ruleset import Entry
from ..plan.nodes import ResolvedLimit
from ..trace.wording import symbol_text

CATALOGUE_FORMAT: Final = 1


def formula_text(formula: str | tree.Expr | None) -> str | None:
    """A formula in the printer's standard spelling."""
    return None if formula is None else to_text(parse(formula) if isinstance(formula, str) else formula)


def own_limits(runner: Runner) -> list[ResolvedLimit]:
    """A check's limits, without the copies that rebinding makes of them."""
    return [limit for limit in runner.whole.limits if not limit.rebound]


class _FromAttributes(BaseModel):
    model_config = ConfigDict(from_attributes=True, defer_build=True)


class TextDescription(_FromAttributes):
    en: str
    ja: str


Bilingual = Annotated[TextDescription, BeforeValidator(lambda text: {each: text(each) for each in LANGUAGES})]
Formula = Annotated[str, BeforeValidator(formula_text)]


class BranchDescription(_FromAttributes):
    when: Formula | None
    formula: Formula | None
    unattainable: Bilingual | None
    refuse: Bilingual | None
    cite: list[str]


class QuantityDescription(_FromAttributes):
    name: str
    public: bool
    symbol: str
    label: Bilingual
    note: Bilingual | None
    type: Literal["number", "choice", "boolean"]
    unit: str
    choices: dict[str, Bilingual] | None
    series: bool
    columns: int | None
    default: bool | int | float | str | None
    cases: list[BranchDescription]
    cite: list[str]
    replaced_by: str | None


class LimitDescription(_FromAttributes):
    quantity: str
    basis: str
    holds: Formula
    when: Formula | None
    note: Bilingual | None
    cite: list[str]


class CriterionDescription(_FromAttributes):
    name: str
    label: Bilingual
    holds: Formula
    when: Formula | None
    cite: list[str]


class RemarkDescription(_FromAttributes):
    name: str
    kind: str
    text: Bilingual
    when: Formula | None
    cite: list[str]


class ErratumDescription(_FromAttributes):
    printed: Bilingual | None
    used: Bilingual
    evidence: Bilingual | None


class ClauseDescription(_FromAttributes):
    place: Bilingual
    text: Bilingual
    origin: str
    errata: dict[str, ErratumDescription]


class OutlineDescription(_FromAttributes):
    format: Literal[1]
    name: str
    title: Bilingual
    summary: Bilingual | None


class CheckDescription(OutlineDescription):
    basis: Bilingual | None
    results: list[str]
    optional_results: list[str]
    inputs: list[QuantityDescription]
    rules: list[QuantityDescription]
    limits: list[LimitDescription]
    verdict: list[CriterionDescription]
    remarks: list[RemarkDescription]
    clauses: dict[str, ClauseDescription]
    sources: dict[str, Bilingual]


def describe(runner: Runner, model: type[OutlineDescription] = CheckDescription) -> dict[str, object]:
    """A whole check or, with `OutlineDescription`, its line in the list of checks."""
    ruleset = runner.ruleset
    entries, citations = ruleset.entries.values(), ruleset.citations
    parts = vars(ruleset.info) | {
        "format": CATALOGUE_FORMAT,
        "name": ruleset.name,
        "inputs": (_quantity(runner, entry) for entry in entries if entry.role == "input"),
        "rules": (_quantity(runner, entry) for entry in entries if entry.role != "input"),
        "limits": map(_limit, own_limits(runner)),
        "verdict": (vars(criterion) | {"name": name} for name, criterion in ruleset.criteria.items()),
        "remarks": (vars(remark) | {"name": name} for name, remark in ruleset.remarks.items()),
        "clauses": {key: vars(c.clause) | {"place": c.brief, "errata": c.errata} for key, c in citations.items()},
        "sources": {citation.source_key: citation.source.record for citation in citations.values()},
    }
    return model.model_validate(parts).model_dump()


def _quantity(runner: Runner, entry: Entry) -> dict[str, object]:
    shape = runner.shapes[entry.name]
    return vars(entry.quantity) | {
        "name": entry.name,
        "public": entry.is_public,
        "symbol": symbol_text(entry.quantity),
        "type": "choice" if shape.sort == "text" else shape.sort,
        "series": shape.axis is not None,
        "columns": shape.columns,
        "cases": entry.quantity.branches,
        "replaced_by": entry.file if entry.replaces else None,
    }


def _limit(limit: ResolvedLimit) -> dict[str, object]:
    resolved = {"quantity": limit.subject.name, "holds": limit.comparison, "when": limit.when}
    return vars(limit.source) | resolved | {"basis": limit.source.basis}
