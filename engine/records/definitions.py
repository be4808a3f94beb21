"""The canonical text of a check's rules, limits, criteria and remarks, and the digests that records hold of it."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from ..language import parse, to_text, tree
from ..language.tables import LookupTable
from ..packs.models import Branch, Limit, Quantity
from ..packs.ruleset import Entry, Ruleset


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


def _limit(limit: Limit) -> str:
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
