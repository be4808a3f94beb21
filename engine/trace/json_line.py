"""An outcome as the JSON object that `run --json` prints, and the exit status that goes with it."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..evaluation import FAIL, PASS, VERDICT_CODES, Mask, Outcome, Outcomes
from ..language import in_line
from ..messages import InputError, fault
from ..packs.models import Remark
from ..packs.ruleset import Entry
from ..plan.nodes import ResolvedLimit
from ..units.conversion import scale_of
from .remarks import shown_remarks
from .substitution import Comparisons
from .wording import limit_breach

RESULT_FORMAT = 1
WITHIN, FAILS, BAD_INPUT, OUTSIDE = 0, 1, 2, 3
VERDICTS = np.array(list(VERDICT_CODES), dtype=object)  # by their codes in an array of cases


def value_in(outcome: Outcome | Outcomes, name: str, unit: str) -> Any:
    quantity, value = outcome.ruleset.entries[name].quantity, outcome.value(name)
    scale = scale_of(unit, quantity.unit)
    if not quantity.is_number or value is None:
        return value
    if scale.factor >= 1:
        return scale.outward(value)
    with np.errstate(over="ignore"):
        shown = scale.outward(value)
    if np.isinf(shown).any():
        raise InputError(fault(name, "trace.too-large", unit=unit)).within(outcome.case.name)
    return shown


def json_line(outcome: Outcome | Outcomes) -> dict[str, Any]:
    ruleset = outcome.ruleset
    values = {
        name: {"value": _plain(value_in(outcome, name, unit)), "unit": unit} for name, unit in outcome.wanted.items()
    }
    return {
        "format": RESULT_FORMAT,
        "check": ruleset.name,
        **(_of_many(outcome) if isinstance(outcome, Outcomes) else _of_one(outcome)),
        "values": values,
        "unused": list(outcome.unused),
        **departures(outcome),
    }


def departures(outcome: Outcome | Outcomes) -> dict[str, list[str]]:
    """The quantities whose values come from elsewhere than usual."""
    plan = outcome.plan
    defaults = (node for node in plan.default_inputs if node.slot in outcome.used)
    return {
        "overridden": [name for name in outcome.case.inputs if plan.named[name].entry.role == "rule"],
        "defaults": [node.name for node in defaults if not _is_hidden(node.entry)],
        "replaced": list(plan.replaced),
    }


def _is_hidden(entry: Entry) -> bool:
    """Whether an input of a used check is closed to the user, for whom it is then no default."""
    return entry.use is not None and not entry.is_public


def _plain(value: object) -> object:
    return value.tolist() if isinstance(value, np.ndarray) else value


def _limit(limit: ResolvedLimit) -> dict[str, Any]:
    return {"quantity": limit.subject.name, "basis": limit.source.basis, "limit": in_line(limit.comparison)}


def _remark(name: str, remark: Remark) -> dict[str, Any]:
    return {"name": name, "kind": remark.kind, "text": remark.text.en}


def _of_one(outcome: Outcome) -> dict[str, Any]:
    printed = Comparisons(outcome).limit
    return {
        "verdict": outcome.verdict,
        "plain_pass": outcome.plain_pass,
        "ratio": outcome.ratio,
        "out_of_range": [_limit(f.limit) | {"message": str(limit_breach(printed(f)))} for f in outcome.breaches],
        "unchecked_limits": [_limit(finding.limit) for finding in outcome.findings if finding.state == "unchecked"],
        "verdict_needs": [need() for need in outcome.verdict_needs] if outcome.verdict is None else [],
        "remarks": [_remark(remark.name, remark.source) for remark in shown_remarks(outcome)],
    }


def _of_many(outcomes: Outcomes) -> dict[str, Any]:
    """The fields of an array of cases. The top-level verdict is that of the worst case."""

    def cases(mask: Mask) -> dict[str, Any]:
        return {"cases": (np.flatnonzero(mask) + 1).tolist()}

    codes = outcomes.verdicts
    return {
        "verdict": "fail" if (codes == FAIL).any() else "pass" if (codes == PASS).all() else None,
        "plain_pass": bool(outcomes.plain_pass.all()),
        "verdicts": VERDICTS[codes].tolist(),
        "ratios": outcomes.ratios.tolist(),
        "out_of_range": [_limit(limit) | cases(mask) for limit, mask in outcomes.breaches.items()],
        "unchecked_limits": [_limit(limit) | cases(mask) for limit, mask in outcomes.unchecked.items()],
        "remarks": [
            _remark(name, outcomes.ruleset.remarks[name]) | cases(mask) for name, mask in outcomes.remarks.items()
        ],
    }


def exit_status(outcome: Outcome | Outcomes) -> int:
    fails = (outcome.verdicts == FAIL).any() if isinstance(outcome, Outcomes) else outcome.verdict == "fail"
    return FAILS if fails else OUTSIDE if outcome.breaches else WITHIN


def worst_status(statuses: Iterable[int]) -> int:
    return max(statuses, key=(WITHIN, OUTSIDE, FAILS, BAD_INPUT).index, default=WITHIN)
