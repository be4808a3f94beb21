"""A check's rules as JSON data, as `checks --json` prints them and /v1/checks serves them."""

from typing import Any

from ..evaluation.runner import Runner
from ..language import tree
from ..language.parser import parse
from ..language.printing import to_text
from ..messages import LANGUAGES
from ..packs.models import Branch, Criterion, Remark
from ..packs.ruleset import Entry
from ..packs.schema import Text
from ..packs.sources import Citation
from ..plan.nodes import ResolvedLimit
from ..trace.wording import symbol_text

CATALOGUE_FORMAT = 1


def bilingual(text: Text | None) -> dict[str, str] | None:
    return {language: text(language) for language in LANGUAGES} if text else None


def formula_text(formula: str | tree.Expr | None) -> str | None:
    """A formula in the printer's standard spelling."""
    return None if formula is None else to_text(parse(formula) if isinstance(formula, str) else formula)


def own_limits(runner: Runner) -> list[ResolvedLimit]:
    """A check's limits, without the copies that rebinding makes of them."""
    return [bound for bound in runner.whole.bounds if not bound.rebound]


def outline(runner: Runner) -> dict[str, Any]:
    """A check's line in the list of checks."""
    name, info = runner.ruleset.name, runner.ruleset.info
    return {"format": CATALOGUE_FORMAT, "name": name} | _texts(info, "title", "summary")


def describe(runner: Runner) -> dict[str, Any]:
    ruleset, info = runner.ruleset, runner.ruleset.info
    in_order = ruleset.entries.values()
    return outline(runner) | {
        "basis": bilingual(info.basis),
        "results": list(info.results),
        "optional_results": list(info.optional_results),
        "inputs": [_quantity(runner, entry) for entry in in_order if entry.role == "input"],
        "rules": [_quantity(runner, entry) for entry in in_order if entry.role != "input"],
        "limits": [_limit(bound) for bound in own_limits(runner)],
        "verdict": [
            {"name": name, "label": bilingual(c.label), "holds": formula_text(c.holds)} | _condition(c)
            for name, c in ruleset.criteria.items()
        ],
        "remarks": [
            {"name": name, "kind": r.kind, "text": bilingual(r.text)} | _condition(r)
            for name, r in ruleset.remarks.items()
        ],
        "clauses": {key: _clause(citation) for key, citation in ruleset.citations.items()},
        "sources": {c.source_key: bilingual(c.source.record) for c in ruleset.citations.values()},
    }


def _texts(model: object, *fields: str) -> dict[str, dict[str, str] | None]:
    return {field: bilingual(getattr(model, field)) for field in fields}


def _condition(model: Criterion | Remark) -> dict[str, Any]:
    return {"when": formula_text(model.when), "cite": list(model.cite)}


def _quantity(runner: Runner, entry: Entry) -> dict[str, Any]:
    quantity, shape = entry.quantity, runner.shapes[entry.name]
    return {
        "name": entry.name,
        "public": entry.is_public,
        "symbol": symbol_text(quantity),
        **_texts(quantity, "label", "note"),
        "type": {"text": "choice"}.get(shape.sort, shape.sort),
        "unit": quantity.unit,
        "choices": quantity.choices and {key: bilingual(label) for key, label in quantity.choices.items()},
        "series": shape.axis is not None,
        "columns": shape.columns,
        "default": quantity.default,
        "cases": [_branch(branch) for branch in quantity.branches],
        "cite": list(quantity.cite),
        "replaced_by": entry.file if entry.replaces else None,
    }


def _branch(branch: Branch) -> dict[str, Any]:
    return {
        "when": formula_text(branch.when),
        "formula": formula_text(branch.formula),
        **_texts(branch, "unattainable", "refuse"),
        "cite": list(branch.cite),
    }


def _limit(bound: ResolvedLimit) -> dict[str, Any]:
    return {
        "quantity": bound.subject.name,
        "basis": bound.limit.basis,
        "holds": formula_text(bound.comparison),
        "when": formula_text(bound.when),
        "note": bilingual(bound.limit.note),
        "cite": list(bound.limit.cite),
    }


def _clause(citation: Citation) -> dict[str, Any]:
    return {
        "place": {language: citation.brief(language) for language in LANGUAGES},
        "text": bilingual(citation.clause.text),
        "origin": citation.clause.origin,
        "errata": {name: _texts(erratum, "printed", "used", "evidence") for name, erratum in citation.errata.items()},
    }
