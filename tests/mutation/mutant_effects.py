"""Whether a mutant changes anything in a case that a test ran, judged from the frame that holds the case's values.

This only chooses and orders the tests to try. A mistake here can make a survivor, but never a catch.
"""

from dataclasses import replace

import numpy as np
from pack_mutants import BASES, is_formula

from steelclause.evaluation.frame import Rows
from steelclause.evaluation.scalar_frame import Stop
from steelclause.language import FormulaError, parse, tree

_OPERATIONS = (tree.Unary, tree.Binary, tree.Compare, tree.Logic, tree.Call, tree.Lookup)


class Unknown(Exception):
    """Only running the test can tell."""


def has_effect(mutant, frame):
    """True, False, or None if that is unknown."""
    if not is_formula(mutant.path) or mutant.section == "use":
        return None
    if "limits" in mutant.path:
        effects = _on_limits
    else:
        effects = _on_judgements if mutant.section in ("verdict", "remark") else _on_branches
    try:
        return any(effects(mutant, frame))
    except FormulaError:  # a changed exponent has changed a dimension
        return True
    except Unknown:
        return None


def _on_limits(mutant, frame):
    def is_broken(when, comparison):
        return (when is None or _value(frame, when) is True) and not np.all(_value(frame, comparison))

    key = mutant.path[-1]
    for limit in frame.program.plan.limits:
        if limit.owner.name == mutant.owner and getattr(limit.source, key) == mutant.original:
            if key in BASES:
                changed = limit.when, _mutated(limit.comparison, mutant)
            else:
                changed = _mutated(limit.when, mutant), limit.comparison
            yield is_broken(limit.when, limit.comparison) != is_broken(*changed)


def _on_judgements(mutant, frame):
    plan = frame.program.plan
    for judgement in plan.criteria if mutant.section == "verdict" else plan.remarks:
        if judgement.name == mutant.owner:
            yield _differs(frame, judgement.when if mutant.path[-1] == "when" else judgement.comparison, mutant)


def _on_branches(mutant, frame):
    key, nodes = "when" if mutant.path[-1] == "when" else "formula", frame.program.nodes
    owners = [node for node in nodes if node.name == mutant.owner and node.origin == "rule"]
    for node in (node for node in owners if node.slot in frame or node.slot in frame.stops):
        taken = frame.taken.get(node.slot, len(node.branches))
        taken = list(taken) if isinstance(taken, dict) else [taken]  # the rows of a series may take several
        for place, branch in enumerate(node.branches):
            is_read = place <= max(taken, default=0) if key == "when" else place in taken
            if is_read and branch.is_open and getattr(branch.source, key) == mutant.original:
                yield _differs(frame, getattr(branch, key), mutant)
    trials = sum(1 << node.slot for node in nodes if node.origin == "trial")
    if frame.calls and any(node.sources & trials and node.possible for node in owners):
        raise Unknown  # a search or a kernel keeps none of its trial values


def _differs(frame, expr, mutant):
    return not np.array_equal(_value(frame, expr), _value(frame, _mutated(expr, mutant)))


def _value(frame, expr):
    """A formula's value, or the word for why it has none."""
    try:
        return np.nan_to_num(Rows(frame).partial(expr)) if frame.program.axis(expr) else frame.evaluate(expr)
    except Stop as stop:
        return stop.kind


def _mutated(resolved, mutant):
    return _grafted(resolved, parse(mutant.original), parse(mutant.changed))


def _grafted(resolved, old, new):
    """The resolved form of `old`, with the change that makes it `new`."""
    if type(resolved) is not type(old) or type(old) is not type(new):
        raise Unknown
    if old == new:
        return resolved
    if isinstance(old, tree.Number | tree.Word):
        return new
    if not isinstance(old, _OPERATIONS) or len(tree.children(resolved)) != len(tree.children(old)):
        raise Unknown
    pairs = zip(tree.children(old), tree.children(new), strict=True)
    changed = tree.map_operands(resolved, lambda operand: _grafted(operand, *next(pairs)))
    return replace(changed, operators=new.operators) if isinstance(new, tree.Compare) else changed
