"""A default that is changed in a workbook counts as given, and a formula may ask whether it is."""

from collections.abc import Iterator
from dataclasses import replace

from ..language import tree
from ..language.parser import parse
from ..language.tree import Expr
from ..plan.nodes import ResolvedRemark, settled
from .cells import Truth, any_of, equals
from .model import WorkbookModel


def _changed(model: WorkbookModel, names: set[str]) -> Truth:
    defaults = (found for found in model.inputs.values() if found.node.origin == "default")
    return any_of(equals(found.state, model.words("changed")) for found in defaults if found.node.name in names)


def alters_the_rules(model: WorkbookModel) -> Truth:
    """Whether a changed default would open a branch, limit or criterion that this workbook does not hold."""
    parts = (part for text in _conditions(model) for part in tree.walk(parse(text)))
    asking = (part for part in parts if isinstance(part, tree.Predicate) and part.question == "given")
    return _changed(model, {name.name for part in asking for name in part.names})


def _conditions(model: WorkbookModel) -> Iterator[str]:
    ruleset = model.outcome.ruleset
    texts = [criterion.when for criterion in ruleset.criteria.values()]
    for entry in ruleset.entries.values():
        branches = entry.quantity.branches
        texts += [text for branch in branches for text in (branch.when, branch.formula)]
        texts += [limit.when for limit in (*entry.limits, *(limit for branch in branches for limit in branch.limits))]
    return filter(None, texts)


def live_remarks(model: WorkbookModel) -> Iterator[ResolvedRemark]:
    """Every remark that could apply, with given() left open for the defaults that the workbook holds."""
    defaults = {found.node.name for found in model.inputs.values() if found.node.origin == "default"}

    def reopened(expr: Expr) -> Expr:
        if not (isinstance(expr, tree.Predicate) and expr.answer is False):
            return tree.map_operands(expr, reopened)
        if not (names := defaults.intersection(name.name for name in expr.names)):
            return expr
        question = replace(expr, answer=None)
        model.answers[question] = _changed(model, names)
        return question

    for name, remark in model.outcome.ruleset.remarks.items():
        when = None if remark.when is None else reopened(model.plan.resolve(remark.when, name))
        if settled(when) is not False:
            yield ResolvedRemark(name, when, 0, remark)
