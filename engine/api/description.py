"""A check's rules as plain data: the catalogue that `checks --json` and the service publish."""

from typing import Any

from ..evaluation.runner import Runner
from ..language import tree
from ..language.parser import parse
from ..language.printing import to_text
from ..language.symbols import parse_symbol, plain_symbol
from ..messages import LANGUAGES
from ..packs.models import Branch
from ..packs.ruleset import Entry
from ..packs.schema import Text
from ..packs.sources import Citation
from ..plan.nodes import ResolvedLimit

CATALOGUE_FORMAT = 1


def bilingual(text: Text | None) -> dict[str, str] | None:
    return {language: text(language) for language in LANGUAGES} if text else None


def outline(name: str, title: Text, summary: Text | None) -> dict[str, Any]:
    return {"format": CATALOGUE_FORMAT, "name": name, "title": bilingual(title), "summary": bilingual(summary)}


def describe(runner: Runner) -> dict[str, Any]:
    ruleset, info = runner.ruleset, runner.ruleset.info
    in_order = ruleset.entries.values()
    return outline(ruleset.name, info.title, info.summary) | {
        "basis": bilingual(info.basis),
        "results": list(info.results),
        "optional_results": list(info.optional_results),
        "inputs": [_quantity(runner, entry) for entry in in_order if entry.role == "input"],
        "rules": [_quantity(runner, entry) for entry in in_order if entry.role != "input"],
        "limits": [_limit(bound) for bound in runner.whole.bounds if not bound.rebound],
        "verdict": [
            {"name": name, "label": bilingual(c.label), "holds": _formula(c.holds), "when": _formula(c.when)}
            | {"cite": list(c.cite)}
            for name, c in ruleset.criteria.items()
        ],
        "remarks": [
            {"name": name, "kind": r.kind, "text": bilingual(r.text), "when": _formula(r.when), "cite": list(r.cite)}
            for name, r in ruleset.remarks.items()
        ],
        "clauses": {key: _clause(citation) for key, citation in ruleset.citations.items()},
        "sources": {c.source_key: bilingual(c.source.record) for c in ruleset.citations.values()},
    }


def _formula(text: str | None) -> str | None:
    return None if text is None else to_text(parse(text))


def _quantity(runner: Runner, entry: Entry) -> dict[str, Any]:
    quantity, shape = entry.quantity, runner.shapes[entry.name]
    return {
        "name": entry.name,
        "public": entry.is_public,
        "symbol": plain_symbol(parse_symbol(quantity.symbol)),
        "label": bilingual(quantity.label),
        "note": bilingual(quantity.note),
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
        "when": _formula(branch.when),
        "formula": _formula(branch.formula),
        "unattainable": bilingual(branch.unattainable),
        "refuse": bilingual(branch.refuse),
        "cite": list(branch.cite),
    }


def _limit(bound: ResolvedLimit) -> dict[str, Any]:
    def written(expr: tree.Expr | None) -> str | None:
        return None if expr is None else to_text(expr)

    return {
        "quantity": bound.subject.name,
        "basis": bound.limit.basis,
        "holds": written(bound.comparison),
        "when": written(bound.when),
        "note": bilingual(bound.limit.note),
        "cite": list(bound.limit.cite),
    }


def _clause(citation: Citation) -> dict[str, Any]:
    return {
        "place": {language: citation.brief(language) for language in LANGUAGES},
        "text": bilingual(citation.clause.text),
        "origin": citation.clause.origin,
        "errata": {
            name: {key: bilingual(getattr(erratum, key)) for key in ("printed", "used", "evidence")}
            for name, erratum in citation.errata.items()
        },
    }
