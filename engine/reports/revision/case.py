"""The revision of one case: its verdict then and now, the inputs that changed, and what followed."""

from collections.abc import Iterator, Sequence

from ...batch.summing_up import Status
from ...document.model import Banner, Block, Paragraph, Rich, Section, Small, Span, joined
from ...evaluation import Verdict
from ...records.changes import Change, changes_between, term, verdict_of
from ...records.models import CaseRecord, Criterion
from ...trace.digits import ratio_text
from ..findings import finding, tone_of
from .context import RevisionContext, Row

_VERDICTS: dict[str, Verdict] = {"holds": "pass", "fails": "fail", "undecided": None}  # by a criterion's state


def case_sections(old: CaseRecord, new: CaseRecord, revision: RevisionContext) -> Iterator[Section]:
    words, changes = revision.words, changes_between(old, new)
    criteria = revision.table(["criterion"], list(_criteria(old, new, revision)), "Www")
    yield Section(words("verdict"), [_banner(old, new, revision), *criteria])
    inputs = revision.table(["input"], list(revision.input_rows(old, new, changes)), "www")
    yield Section(words("changed-inputs"), inputs or [Paragraph(words("no-inputs"))])
    followed: list[Block] = [
        *revision.table(["result"], list(_results(changes, revision)), "Www"),
        *revision.table(["subject"], list(_limits(old, new, revision)), "Www", "validity"),
        *revision.table(["subject"], list(_remarks(changes, revision)), "wll", "remarks"),
    ]
    yield Section(words("followed"), followed or [Paragraph(words("no-results"))])
    yield from revision.other_sections(old, new, changes)


def _banner(old: CaseRecord, new: CaseRecord, revision: RevisionContext) -> Banner:
    words, was, now = revision.words, verdict_of(old), verdict_of(new)
    tone = tone_of(Status(new.verdict, new.is_outside))
    ratios = ["—" if r.ratio is None else ratio_text(r.ratio, holds=r.verdict == "pass") for r in (old, new)]
    figure = words("ratios", *ratios) if ratios != ["—", "—"] else ""
    return Banner(words(now), tone, figure, words("verdict-same") if was == now else words("verdict-was", was, now))


def _criteria(old: CaseRecord, new: CaseRecord, revision: RevisionContext) -> Iterator[Row]:
    def cell(record: CaseRecord, criterion: Criterion | None) -> Rich:
        if criterion is None:
            return "—"
        holds = criterion.state == "holds"
        ratio = "" if criterion.ratio is None else ratio_text(criterion.ratio, holds=holds)
        status = Status(_VERDICTS[criterion.state], holds and record.is_outside)
        return joined("\u2002", [ratio, finding(status, revision.words)])

    for name in {**old.criteria, **new.criteria}:
        yield [revision.criterion(name), *(cell(record, record.criteria.get(name)) for record in (old, new))]


def _results(changes: Sequence[Change], revision: RevisionContext) -> Iterator[Row]:
    for change in (change for change in changes if change.kind == "result"):
        name, causes = str(change.name), [revision.label(cause.removeprefix("rule.")) for cause in change.causes]
        cause: Rich = ["\n", Small(revision.words("because", causes))] if causes else ""
        after = Span(revision.value(name, change.after), "strong")
        yield [[revision.label(name), cause], revision.value(name, change.before), after]


def _limits(old: CaseRecord, new: CaseRecord, revision: RevisionContext) -> Iterator[Row]:
    """Each quantity whose gravest state has changed, or that is still outside its range."""

    def state(record: CaseRecord, quantity: str) -> str:
        states = {limit.state for limit in record.limits if limit.quantity == quantity}
        return next((each for each in ("outside", "unchecked", "within") if each in states), "")

    def cell(state: str) -> Rich:
        return Span(revision.words.show(term(state)), "alert" if state == "outside" else "plain") if state else "—"

    for quantity in dict.fromkeys(limit.quantity for limit in (*old.limits, *new.limits)):
        was, now = state(old, quantity), state(new, quantity)
        if now == "outside" or (was != now and {was, now} != {"", "within"}):
            yield [revision.label(quantity), cell(was), cell(now)]


def _remarks(changes: Sequence[Change], revision: RevisionContext) -> Iterator[Row]:
    words, known = revision.words, revision.runner.ruleset.remarks if revision.runner else {}
    for change in (change for change in changes if change.kind == "remark"):
        name = str(change.name)
        yield [words(known[name].text) if name in known else name, words.show(change.before), words.show(change.after)]
