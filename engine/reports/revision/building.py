"""The revision of a building: the members whose inputs changed, by their marks, and the verdicts that followed."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ...batch.summing_up import Status, count_statuses
from ...document.model import Banner, Block, Paragraph, Rich, Section, Span, Table, joined
from ...messages import Words
from ...records.changes import Agreement, Change, MemberPair, changes_between, member_pairs
from ...records.models import BatchRecord, MemberResult
from ...trace.digits import ratio_text
from ...trace.wording import member_label
from ..findings import finding, member_names, name_list, tone_of
from .context import RevisionContext, Row

MOST_CASES = 2000  # whose changed results are listed
NAMES_IN_A_ROW = 60  # a row cannot run over a page
Cells = tuple[str, str, str]  # what changed, and its value before and after


class _Revised(NamedTuple):
    pair: MemberPair
    changes: list[Change]


def building_sections(old: BatchRecord, new: BatchRecord, revision: RevisionContext) -> Iterator[Section]:
    words, agreement, pairs = revision.words, Agreement.within(new), member_pairs(old, new)
    revised = [_Revised(pair, own) for pair in pairs if (own := list(pair.changes(old, new, agreement)))]
    common = changes_between(old.model_copy(update={"cases": []}), new.model_copy(update={"cases": []}))
    changed = [pair for pair in pairs if _has_new_finding(pair)]
    remaining = [pair for pair in pairs if not (_has_new_finding(pair) or _status(pair.either).is_plain)]
    overall = [*_overall(old, new, len(changed), revision), *_findings_table(remaining, "remaining", revision)]
    yield Section(words("verdict"), overall)
    sizes = Counter(pair.either.key for pair in pairs)
    of_members = _shared_rows(_input_changes(revised, old, new, revision), sizes, words)
    inputs: list[Block] = [
        *revision.table(["input"], list(revision.input_rows(old, new, common)), "www", "common-inputs"),
        *revision.table(["member", "input"], of_members, "TWWW", "member-inputs"),
    ]
    if any("table" in r.project and all(case.inputs is None for case in r.cases) for r in (old, new)):
        inputs.append(Paragraph(Span(words("inputs-not-recorded"), "strong")))
    yield Section(words("changed-inputs"), inputs or [Paragraph(words("no-inputs"))])
    followed = [*_findings_table(changed, "changed-verdicts", revision), *_results(revised, sizes, revision)]
    yield Section(words("followed"), followed)
    yield from revision.other_sections(old, new, common)


def _status(case: MemberResult) -> Status:
    return Status("error" if case.error else case.verdict, bool(case.outside))


def gravest_status(record: BatchRecord) -> Status:
    """The gravest verdict of a building, which is outside validity if any of its cases is."""
    statuses = count_statuses(map(_status, record.cases))
    return Status(next(iter(statuses)).verdict if statuses else None, any(status.outside for status in statuses))


def _ratio(case: MemberResult) -> str:
    return "" if case.ratio is None else ratio_text(case.ratio, holds=case.verdict == "pass")


def _judged(case: MemberResult | None, words: Words) -> Rich:
    return joined("\u2002", [_ratio(case), finding(_status(case), words)]) if case else words("no-member")


def _has_new_finding(pair: MemberPair) -> bool:
    return not (pair.before and pair.after and _status(pair.before) == _status(pair.after))


def _findings_table(pairs: Sequence[MemberPair], caption: str, revision: RevisionContext) -> list[Table]:
    words = revision.words
    rows: list[Row] = [[pair.either.label, _judged(pair.before, words), _judged(pair.after, words)] for pair in pairs]
    return revision.table(["member"], rows, "www", caption)


def _overall(old: BatchRecord, new: BatchRecord, changed: int, revision: RevisionContext) -> Iterator[Block]:
    """The new verdict, and how many cases had and have each finding."""
    words, gravest = revision.words, gravest_status(new)
    ratios = words("ratios", _largest(old), _largest(new))
    yield Banner(words(gravest.message), tone_of(gravest), ratios, words("changed-count", changed))
    was, now = (count_statuses(map(_status, record.cases)) for record in (old, new))
    rows: list[Row] = [[words(s.message), f"{was[s]:,}", f"{now[s]:,}"] for s in count_statuses([*was, *now])]
    yield from revision.table(["cases"], [*rows, [words("all"), f"{was.total():,}", f"{now.total():,}"]], "wrr")


def _largest(record: BatchRecord) -> str:
    ratios = [(case.ratio, case.verdict != "pass") for case in record.cases if case.ratio is not None]
    return ratio_text(max(ratios)[0], holds=not max(ratios)[1]) if ratios else "—"


def _shared_rows(found: Iterable[tuple[MemberResult, Cells]], sizes: Counter[str], words: Words) -> list[Row]:
    """A row for each change, with all the members that share it. `sizes` counts the cases of each key."""
    sharing: dict[Cells, list[MemberResult]] = defaultdict(list)
    for case, cells in found:
        sharing[cells].append(case)
    rows: list[Row] = []
    # What several cases share comes first, so that each case's own rows stay together.
    for (subject, before, after), cases in sorted(sharing.items(), key=lambda item: len(item[1]) == 1):
        names = _names(cases, sizes, words)
        for start in range(0, len(names), NAMES_IN_A_ROW):
            rows.append(
                [name_list(names[start : start + NAMES_IN_A_ROW], words), subject, before, Span(after, "strong")]
            )
    return rows


def _names(cases: Sequence[MemberResult], sizes: Counter[str], words: Words) -> list[str]:
    """A member goes by its mark alone if all its places and motions are among the cases."""
    by_key: dict[str, list[MemberResult]] = defaultdict(list)
    for case in cases:
        by_key[case.key].append(case)
    names = []
    for key, own in by_key.items():
        if len(own) == sizes[key]:
            names.append(member_label(key, own[0].name, ""))
            continue
        for motion in dict.fromkeys(case.motion for case in own):
            under = member_names(case for case in own if case.motion == motion)
            names += (name + (words("aside", motion) if motion else "") for name in under)
    return names


def _input_changes(
    revised: Sequence[_Revised], old: BatchRecord, new: BatchRecord, revision: RevisionContext
) -> Iterator[tuple[MemberResult, Cells]]:
    """An input that is only spelled otherwise, or has moved between [inputs] and the schedule, has not changed."""
    words = revision.words
    for pair, change in ((pair, change) for pair, changes in revised for change in changes):
        name = str(change.name)
        if change.kind == "input" and pair.before and pair.after:
            typed = old.input_of(pair.before, name), new.input_of(pair.after, name)
            before, after = (revision.typed(name, each) for each in typed)
            if before != after:
                yield pair.either, (revision.label(name), before, after)
        elif change.kind == "case":
            subject = name if name in pair.either.carried else words(f"member-{name}")
            yield pair.either, (subject, words.show(change.before) or "—", words.show(change.after) or "—")


def _results(revised: Sequence[_Revised], sizes: Counter[str], revision: RevisionContext) -> Iterator[Block]:
    words = revision.words
    affected = [each for each in revised if any(change.kind not in ("input", "case") for change in each.changes)]
    found = ((each.pair.either, cells) for each in affected[:MOST_CASES] for cells in _result_changes(each, revision))
    yield from revision.table(["member", "result"], _shared_rows(found, sizes, words), "WWww", "changed-values")
    if more := len(affected[MOST_CASES:]):
        yield Paragraph(words("more", more))
    if unchanged := sizes.total() - len(affected):
        yield Paragraph(words("others-same", unchanged) if affected else words("no-results"))


def _result_changes(revised: _Revised, revision: RevisionContext) -> Iterator[Cells]:
    words, before, after = revision.words, revised.pair.before, revised.pair.after
    # A member that came or went is among the verdicts, and has no numbers to compare.
    if not (before and after):
        return
    for change in revised.changes:
        name = str(change.name)
        if change.kind == "result":
            yield revision.label(name), revision.value(name, change.before), revision.value(name, change.after)
        elif change.kind == "limit":
            was, now = (words(list(map(revision.label, case.outside))) or words("nothing") for case in (before, after))
            yield words("outside"), was, now
        elif change.kind == "criterion" and _status(after).is_plain:  # the ratios of the others are among the verdicts
            yield words("building.ratio"), _ratio(before) or "—", _ratio(after) or "—"
