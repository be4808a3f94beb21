"""The revision of a building: the members whose inputs changed, by their marks, and the verdicts that followed."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...batch.summing_up import Status, count_statuses
from ...document.model import Banner, Block, Paragraph, Rich, Section, Span, Table, Tone, joined
from ...records.changes import Agreement, Change, MemberPair, changes_between, member_pairs
from ...records.models import BatchRecord, MemberResult
from ...trace.digits import ratio_text
from ...trace.wording import member_label
from .context import RevisionContext, Row

MOST_ROWS = 2000  # of members whose numbers changed but not their findings


class _Revised(NamedTuple):
    pair: MemberPair
    changes: list[Change]


def building_sections(old: BatchRecord, new: BatchRecord, revision: RevisionContext) -> Iterator[Section]:
    words, agreement, pairs = revision.words, Agreement.within(new), member_pairs(old, new)
    revised = [_Revised(pair, own) for pair in pairs if (own := list(pair.changes(old, new, agreement)))]
    common = changes_between(old.model_copy(update={"cases": []}), new.model_copy(update={"cases": []}))
    yield Section(words("verdict"), list(_verdicts(old, new, pairs, revision)))
    inputs: list[Block] = [
        *revision.table(["input"], list(revision.input_rows(old, new, common)), "www", "common-inputs"),
        *revision.table(["member", "input"], list(_member_inputs(revised, pairs, revision)), "wwww", "member-inputs"),
    ]
    if any("table" in r.project and all(case.inputs is None for case in r.cases) for r in (old, new)):
        inputs.append(Paragraph(Span(words("inputs-not-recorded"), "strong")))
    yield Section(words("changed-inputs"), inputs or [Paragraph(words("no-inputs"))])
    yield Section(words("followed"), list(_followed(revised, len(pairs), revision)))
    yield from revision.other_sections(old, new, common)


def _status(case: MemberResult | None) -> Status | None:
    return Status("error" if case.error else case.verdict, bool(case.outside)) if case else None


def gravest_status(record: BatchRecord) -> Status:
    """The gravest verdict of a building, which is outside validity if any of its cases is."""
    statuses = count_statuses(filter(None, map(_status, record.cases)))
    return Status(next(iter(statuses)).verdict if statuses else None, any(status.outside for status in statuses))


def _judged(case: MemberResult | None, revision: RevisionContext) -> Rich:
    if not (case and (status := _status(case))):
        return revision.words("no-member")
    return revision.judged(status.message, case.ratio, holds=case.verdict == "pass", is_plain=status.is_plain)


def _verdicts(
    old: BatchRecord, new: BatchRecord, pairs: Sequence[MemberPair], revision: RevisionContext
) -> Iterator[Block]:
    """The counts, the members whose finding changed, and those that still do not plainly pass."""
    words = revision.words
    was, now = (count_statuses(filter(None, map(_status, record.cases))) for record in (old, new))
    changed = [pair for pair in pairs if _status(pair.before) != _status(pair.after)]
    gravest = gravest_status(new)
    tone: Tone = "outside" if gravest.outside else "pass" if gravest.verdict else "none"
    tone = "fail" if gravest.verdict in ("fail", "error") else tone
    ratios = words("ratios", _largest(old), _largest(new))
    yield Banner(words(gravest.message), tone, ratios, words("changed-count", len(changed)))
    rows: list[Row] = [[words(s.message), f"{was[s]:,}", f"{now[s]:,}"] for s in count_statuses([*was, *now])]
    yield from revision.table(["cases"], [*rows, [words("all"), f"{was.total():,}", f"{now.total():,}"]], "wrr")
    remaining = [
        pair
        for pair in pairs
        if (status := _status(pair.after)) and status == _status(pair.before) and not status.is_plain
    ]
    for caption, chosen in (("changed-verdicts", changed), ("remaining", remaining)):
        rows = [[p.either.label, _judged(p.before, revision), _judged(p.after, revision)] for p in chosen]
        yield from revision.table(["member"], rows, "www", caption)


def _largest(record: BatchRecord) -> str:
    ratios = [(case.ratio, case.verdict != "pass") for case in record.cases if case.ratio is not None]
    return ratio_text(max(ratios)[0], holds=not max(ratios)[1]) if ratios else "—"


def _member_inputs(
    revised: Sequence[_Revised], pairs: Sequence[MemberPair], revision: RevisionContext
) -> Iterator[Row]:
    """A change that all the places and motions of a member share is listed once."""
    sharing: dict[tuple[str, str, str, str], list[MemberResult]] = {}
    for pair, changes in revised:
        for change in changes:
            if cells := _input_cells(pair, change, revision):
                sharing.setdefault((pair.either.key, *cells), []).append(pair.either)
    cases_of = Counter(pair.either.key for pair in pairs)
    for (key, subject, before, after), cases in sharing.items():
        is_whole = len(cases) == cases_of[key]
        names = [member_label(key, cases[0].name, "")] if is_whole else [case.label for case in cases]
        yield ["\n".join(names), subject, before, Span(after, "strong")]


def _input_cells(pair: MemberPair, change: Change, revision: RevisionContext) -> tuple[str, str, str] | None:
    words, name = revision.words, str(change.name)
    if change.kind == "input" and pair.before and pair.after:
        before, after = ((case.inputs or {}).get(name) for case in (pair.before, pair.after))
        return revision.label(name), *revision.typed_apart(name, before, after)
    if change.kind == "case":
        is_carried = name in pair.either.carried
        return (
            name if is_carried else words(f"member-{name}"),
            words.show(change.before) or "—",
            words.show(change.after) or "—",
        )
    return None


def _followed(revised: Sequence[_Revised], total: int, revision: RevisionContext) -> Iterator[Block]:
    words = revision.words
    affected = [each for each in revised if any(change.kind not in ("input", "case") for change in each.changes)]
    # A member that came or went is among the verdicts, and has no numbers to compare.
    listed = [each for each in affected if each.pair.before and each.pair.after]
    rows: list[Row] = [
        [
            pair.either.label,
            joined("\n", _result_lines(pair, changes, revision)),
            _judged(pair.before, revision),
            _judged(pair.after, revision),
        ]
        for pair, changes in listed[:MOST_ROWS]
    ]
    if rows:
        yield Table([words(key) for key in ("member", "result", "before", "after")], rows, "lwrr")
    if len(listed) > len(rows):
        yield Paragraph(words("more", len(listed) - len(rows)))
    if unchanged := total - len(affected):
        yield Paragraph(words("others-same", unchanged) if affected else words("no-results"))


def _result_lines(pair: MemberPair, changes: Sequence[Change], revision: RevisionContext) -> Iterator[Rich]:
    words = revision.words
    for change in changes:
        name = str(change.name)
        if change.kind == "result":
            sides = revision.value(name, change.before), revision.value(name, change.after)
            yield words("pair", revision.label(name), words("arrow", *sides))
        elif change.kind == "limit" and pair.before and pair.after:
            outside = (words(list(map(revision.label, case.outside))) for case in (pair.before, pair.after))
            yield words("pair", words("outside"), words("arrow", *(text or words("nothing") for text in outside)))
