"""What differs between the records of two batches."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from ..records.changes import ABSENT, Change, differing, judgement_changes
from ..records.models import Value
from ..records.values import as_text, shown_apart
from .envelope import Status
from .record import BatchRecord, CaseResult


def batch_changes(old: BatchRecord, new: BatchRecord) -> Iterator[Change]:
    yield from differing("case", {"version": old.program.version}, {"version": new.program.version})
    yield from differing("input", dict(_settings(old.project)), dict(_settings(new.project)))
    files = [{as_text(file.path): f"sha256 {file.sha256[:12]}" for file in record.files} for record in (old, new)]
    yield from differing("file", files[0], files[1])
    for key in {**old.rules, **new.rules}:
        if old.rules.get(key) != new.rules.get(key):
            yield Change("rule", key, old.rules.get(key, ABSENT), new.rules.get(key, ABSENT))
    agreement, old_cases, new_cases = new.agreement, _by_name(old), _by_name(new)
    for name in {**old_cases, **new_cases}:
        before, after = old_cases.get(name), new_cases.get(name)
        if before == after and old.units == new.units:
            continue
        pair = [_standing(before), _standing(after)]
        yield from judgement_changes("criterion" if pair[0][0] == pair[1][0] else "verdict", name, pair, agreement)
        if before and after and not (before.error or after.error):
            yield from differing("limit", {name: _breached(before)}, {name: _breached(after)})
            for result in {**before.values, **after.values}:
                was, now = _value(old, before, result), _value(new, after, result)
                if not (was and now and agreement.of_values(was, now)):
                    yield Change("result", f"{name}: {result}", *shown_apart(was, now))


def _settings(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict) and value:
            yield from _settings(value, f"{prefix}{key}.")
        elif value != {}:
            yield prefix + key, value


def _by_name(record: BatchRecord) -> dict[str, CaseResult]:
    """Cases are matched by key, place and motion, never by their order. A repeated one is numbered."""
    cases: dict[str, CaseResult] = {}
    seen: Counter[str] = Counter()
    for case in record.cases:
        name = f"{case.key} {case.place}".strip() + (f", {case.motion}" if case.motion else "")
        seen[name] += 1
        cases[name if seen[name] == 1 else f"{name} ({seen[name]})"] = case
    return cases


def _standing(case: CaseResult | None) -> tuple[str, float | None]:
    if case is None:
        return ABSENT, None
    return Status("error" if case.error else case.verdict, bool(case.outside)).text(), case.ratio


def _breached(case: CaseResult) -> str:
    return f"outside validity: {', '.join(case.outside)}" if case.outside else "within validity"


def _value(record: BatchRecord, case: CaseResult, name: str) -> Value | None:
    return Value(value=case.values[name], unit=record.units.get(name, "")) if name in case.values else None
