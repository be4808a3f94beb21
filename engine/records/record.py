"""Writes the audit record of one case. `models.py` describes its format."""

import datetime
import hashlib
import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..evaluation import FileSeries, Outcome, decode, read_input
from ..messages import InputError
from ..trace.steps import LimitCheck, Step
from ..trace.trace import Trace
from ..units.conversion import is_pint_quantity, scale_between, scale_of, unwrap_pint
from ..units.unit import base_unit_text, parse_unit
from ..version import __version__
from .definitions import canonical, definitions, ruleset_digest, text_digest

RECORD_FORMAT = 1
MAX_LISTED_VALUES = 24
PRINTED_DIGITS = 16  # of the fingerprint, at the foot of every page
ELEMENT_ID = "steelclause-record"  # of the element that holds the record in an HTML sheet
XML_NAMESPACE = "urn:steelclause:record"  # of the part that holds it in a Word file
PDF_ATTACHMENT = "steelclause-record.json"
_UNSAFE_IN_HTML = "<>&\u2028\u2029"
_UNSAFE_IN_XML = _UNSAFE_IN_HTML + "\ufffe\uffff"

Record = dict[str, Any]


def typed_inputs(outcome: Outcome) -> dict[str, Any]:
    return {name: _typed_input(outcome, name, typed) for name, typed in outcome.case.inputs.items()}


def _typed_input(outcome: Outcome, name: str, typed: Any) -> Any:
    if isinstance(typed, FileSeries):
        return dict(typed.reference)
    node = outcome.plan.named[name]
    quantity, computed_with = node.entry.quantity, outcome.frame[node.slot]
    if not (isinstance(computed_with, np.ndarray) and quantity.is_number):
        return plain(typed, quantity.unit)
    # The caller may have changed an array since the case was run.
    with suppress(InputError):
        if np.array_equal(read_input(typed, quantity, node.type), computed_with):
            return plain(typed, quantity.unit)
    unit = _engine_unit(quantity.unit)
    return {"values": scale_of(unit, quantity.unit).outward(computed_with).tolist(), "unit": unit}


def _engine_unit(declared: str) -> str:
    """A unit that needs no conversion, so that no digit is lost."""
    candidates = (declared, "rad", base_unit_text(parse_unit(declared).dimension))
    return next((u for u in candidates if (scale := scale_between(u, declared)) and scale.factor == 1), declared)


def plain(typed: Any, declared: str) -> Any:
    """A pint quantity or numpy value as a case file would spell it."""
    if isinstance(typed, str):
        return str(typed)
    if isinstance(typed, bool | np.bool_):
        return bool(typed)
    if is_pint_quantity(typed):
        magnitude, unit = unwrap_pint(typed, declared)
        numbers = plain(magnitude, declared)
        return {"values": numbers, "unit": unit} if isinstance(numbers, list) else f"{numbers!r} {unit}".strip()
    if isinstance(typed, Mapping):
        return {key: plain(item, declared) for key, item in typed.items()}
    if isinstance(typed, list | tuple):
        return [item if type(item) is float else plain(item, declared) for item in typed]
    return int(typed) if isinstance(typed, int | np.integer) else np.asarray(typed, dtype=float).tolist()


def make_record(trace: Trace, date: datetime.date) -> Record:
    outcome = trace.outcome
    case, ruleset = outcome.case, outcome.ruleset
    files = {name: typed.file for name, typed in case.inputs.items() if isinstance(typed, FileSeries)}
    rules = _rules_used(trace)
    replaced = (entry for entry in ruleset.entries.values() if entry.replaces and f"rule.{entry.name}" in rules)
    body = {
        "case": {
            "check": ruleset.name,
            "inputs": typed_inputs(outcome),
            "want": dict(case.want),
            "project": dict(case.project),
            "comments": dict(case.comments),
            **listed_revisions(case.revisions),
        },
        "files": {name: {"path": file.path, "sha256": file.sha256} for name, file in files.items()},
        "packs": {"files": list(ruleset.user_files), "replaced": {entry.name: entry.file for entry in replaced}},
        "verdict": outcome.verdict,
        "plain_pass": outcome.plain_pass,
        "ratio": outcome.ratio,
        "results": {step.name: _value(outcome, step, outcome.wanted[step.name]) for step in trace.results},
        "criteria": {r.criterion.name: {"state": r.state, "ratio": r.ratio} for r in outcome.rulings},
        "limits": [_limit(limit) for limit in trace.limits],
        "remarks": {remark.name: remark.source.kind for remark in trace.remarks},
        "steps": list(_steps(trace)),
        "ruleset": ruleset_digest(ruleset),
        "rules": rules,
    }
    return sealed("case", date, body)


def listed_revisions(revisions: Sequence[Mapping[str, str]]) -> dict[str, list[dict[str, str]]]:
    """A record's entry for the revision table, or no entry if the table is empty."""
    return {"revisions": list(map(dict, revisions))} if revisions else {}


def sealed(kind: str, date: datetime.date, body: Mapping[str, Any]) -> Record:
    """A record of any kind: the common heading, the body, and the fingerprint of both."""
    program = {"name": "steelclause", "version": __version__}
    record = {"format": RECORD_FORMAT, "kind": kind, "program": program, "date": str(date), "fingerprint": "", **body}
    return record | {"fingerprint": fingerprint(record)}


def fingerprint(record: Mapping[str, Any]) -> str:
    """The digest of a record's content. Spacing and the order of keys do not count."""
    content = {key: value for key, value in record.items() if key != "fingerprint"}
    return text_digest(json.dumps(content, sort_keys=True, separators=(",", ":"), allow_nan=False))


def short_fingerprint(whole: str) -> str:
    return whole[:PRINTED_DIGITS]


def record_text(record: Mapping[str, Any], indent: int | None = None) -> str:
    text = json.dumps(record, ensure_ascii=False, allow_nan=False, indent=indent)
    # Half a surrogate pair has no UTF-8 form, but has one in JSON.
    return text.encode("utf-8", "backslashreplace").decode()


def record_bytes(record: Mapping[str, Any]) -> bytes:
    return (record_text(record, indent=1) + "\n").encode()


def html_element(record: Record) -> str:
    """A record for an HTML sheet, escaped so that no user's text can close the element or open a comment."""
    return f'<script type="application/json" id="{ELEMENT_ID}">{_escaped(record, _UNSAFE_IN_HTML)}</script>'


def xml_element(record: Record) -> str:
    """A record for a Word file, with JSON's escapes for all that XML would change or forbid."""
    return f'<record xmlns="{XML_NAMESPACE}">{_escaped(record, _UNSAFE_IN_XML)}</record>'


def _escaped(record: Record, characters: str) -> str:
    text = record_text(record)
    for character in characters:
        text = text.replace(character, f"\\u{ord(character):04x}")
    return text


def _rules_used(trace: Trace) -> dict[str, dict[str, str]]:
    outcome = trace.outcome
    # A search also passes through branches that its step does not show.
    nodes = [outcome.plan.nodes[slot] for slot in outcome.used.union(step.slot for step in trace.steps)]
    keys = {
        "check.results",
        *(f"rule.{node.name}" for node in nodes if node.origin in ("rule", "default")),
        *(f"limit.{node.name}" for node in (*nodes, *(finding.limit.owner for finding in outcome.findings))),
        *(f"verdict.{ruling.criterion.name}" for ruling in outcome.rulings),
        *(f"remark.{remark.name}" for remark in trace.remarks),
    }
    known = definitions(outcome.ruleset)
    return {key: known[key]._asdict() for key in sorted(keys) if key in known}


def _steps(trace: Trace) -> Iterator[dict[str, Any]]:
    seen: Counter[str] = Counter()
    for step in trace.steps:
        name = f"{step.name} for {step.scope.owner.name}" if step.scope else step.name
        seen[name] += 1
        yield {
            "id": name if seen[name] == 1 else f"{name} ({seen[name]})",
            "origin": step.origin,
            **({"within": step.scope.method} if step.scope else {}),
            **_value(trace.outcome, step, step.quantity.unit),
            "outside": step.outside,
            "reads": list(step.reads),
            "cites": [citation.key for citation in step.citations],
        }


def _value(outcome: Outcome, step: Step, unit: str) -> dict[str, Any]:
    scale, value = scale_of(unit, step.quantity.unit), step.value
    if step.state != "series":
        return {"value": float(scale.outward(value)) if isinstance(value, float) else value, "unit": unit}
    node = outcome.plan.nodes[step.slot]
    is_number, finite = node.type.sort == "number", np.isfinite(value)
    numbers = np.asarray(value, dtype=float)
    series: dict[str, Any] = {"rows": len(value)}
    if value.size <= MAX_LISTED_VALUES and finite.all():
        series["values"] = (scale.outward(numbers) if is_number else decode(value, node)).tolist()
    elif node.type.sort == "text":
        series["sha256"] = text_digest("\n".join(map(str, decode(value[finite], node))))
    else:
        # Adding zero makes -0.0 and 0.0 one number; a row with no value has many bit patterns.
        series["sha256"] = hashlib.sha256((np.where(finite, numbers, np.inf) + 0.0).astype("<f8").tobytes()).hexdigest()
        if (present := scale.outward(numbers[finite])).size:
            size = (np.abs(present) / present.size).sum()
            summary = {"smallest": present.min(), "largest": present.max(), "last": present[-1], "mean_size": size}
            series |= {key: float(number) for key, number in summary.items()}
    return {"value": None, "unit": unit, "series": series}


def _limit(check: LimitCheck) -> dict[str, Any]:
    return {
        "quantity": check.subject.name,
        "basis": check.limit.basis,
        "limit": canonical(check.limit.condition),
        "state": check.state,
    }
