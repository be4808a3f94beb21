"""Tells a release's added or reworded rules, which leave a record standing, from a real change."""

from collections.abc import Iterable

from ..packs.library import Library
from ..packs.ruleset import Ruleset
from .changes import ABSENT, NOT_COMPUTED, Agreement, Change
from .models import AnyRecord, CaseRecord


def are_built_in(keys: Iterable[str], recorded: AnyRecord, ruleset: Ruleset, library: Library) -> bool:
    """Whether no user's pack has a part in these definitions, such as `limit.NAME`, or had when the record was made."""
    packs = recorded.outline.packs
    if not set(packs) <= set(ruleset.user_files):
        return False
    theirs = {f"rule.{name}" for name in recorded.packs.replaced} if isinstance(recorded, CaseRecord) else set()
    theirs |= {f"{part}.{name}" for name, e in ruleset.entries.items() if e.from_user for part in ("rule", "limit")}
    for file in (library.user_rules[name.removesuffix(".toml")] for name in ruleset.user_files):
        sections: dict[str, Iterable[str]]
        sections = {"limit": file.limits, "rule": file.supply, "verdict": file.verdict, "remark": file.remark}
        theirs |= {f"{part}.{name}" for part, names in sections.items() for name in names}
        theirs |= {"check.results"} if file.check else set()
    known = {f"{part}.{name}" for name in ruleset.entries for part in ("rule", "limit")}
    known |= {"check.results", *(f"{section}.{name}" for section, name in ruleset.places)}
    # A definition that is gone may have been a pack's.
    return all(key not in theirs and (key in known or not packs) for key in keys)


def is_substantial(change: Change, old: AnyRecord, new: AnyRecord) -> bool:
    """Whether a recorded value, the verdict or validity has changed, and not just what is listed beside them."""
    match change.kind:
        case "result":
            return change.before != NOT_COMPUTED
        case "criterion":
            return change.before != ABSENT
        case "step":
            before, after = (record.outline.steps.get(str(change.name)) for record in (old, new))
            return bool(before and after and not Agreement.within(new).at(after).of_values(before, after))
        case "limit" if isinstance(old, CaseRecord) and isinstance(new, CaseRecord):
            return _outside(old) != _outside(new)
    return change.kind != "remark"


def _outside(record: CaseRecord) -> set[str]:
    return {limit.quantity for limit in record.limits if limit.state == "outside"}
