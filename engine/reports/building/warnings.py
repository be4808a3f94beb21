"""What qualifies a building's verdict: bad input, breaches, remarks and defaults, and the designer's comments."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from ...batch.batch import Batch
from ...batch.summing_up import unused_inputs
from ...document.model import Block, Paragraph, Rich, Section, Small, Span, Table
from ...language import in_line
from ...messages import Words
from ...trace.substitution import Comparisons
from ...trace.trace import trace
from ...trace.wording import comment_subject, with_labels
from ..sheet.context import SheetContext
from ..sheet.verdict import breach_numbers
from ..typed_values import typed_text
from .cells import label, members_text

MOST_ERRORS = 50


class SharedWarning(NamedTuple):
    """One warning, and all the cases that have it."""

    name: str  # by which a comment answers it
    text: Rich
    cases: list[int]


def refused_examples(batch: Batch, most: int) -> list[int]:
    """The cases with bad input. If they are more than `most`, only the first that has each fault."""
    if len(batch.refused) <= most:
        return batch.refused
    first: dict[tuple[str, ...], int] = {}
    for index in batch.refused:
        first.setdefault(tuple(map(str, batch.judgements[index].faults)), index)
    return list(first.values())[:most]


def breach_warnings(batch: Batch, words: Words) -> Iterator[SharedWarning]:
    """Each limit that is broken, with the numbers of the case that has the largest ratio."""
    cases: dict[tuple[str, str], list[int]] = defaultdict(list)
    for index, judgement in enumerate(batch.judgements):
        for broken in dict.fromkeys((breach["quantity"], breach["limit"]) for breach in judgement.breaches):
            cases[broken].append(index)
    for (quantity, limit), indices in cases.items():
        worst = max(indices, key=lambda index: batch.judgements[index].ratio or 0)
        title = Span(words("sheet.breach", label(batch, quantity, words)), "strong")
        yield SharedWarning(quantity, [title, *_breach_example(batch, worst, quantity, limit, words)], indices)


def _breach_example(batch: Batch, index: int, quantity: str, limit: str, words: Words) -> list[Rich]:
    """The value and the range in one case, since a range may depend on the member."""
    outcome = batch.outcome(index)
    by_limit = {(each.limit.subject.name, in_line(each.limit.comparison)): each for each in outcome.breaches[::-1]}
    check = Comparisons(outcome).limit(by_limit[quantity, limit])
    numbers = breach_numbers(SheetContext(trace(outcome), words.language, linked=False), check)
    slip: Rich = ["\n", words(check.slip)] if check.slip else ""
    return [words("building.breach-at", batch.cases[index].label), "\n", numbers, slip]


def _remark_counts(batch: Batch) -> Counter[str]:
    """How many cases have each remark."""
    counts: Counter[str] = Counter()
    for pattern, cases in batch.patterns.items():
        counts.update({remark["name"]: cases for remark in pattern.line["remarks"]})
    return counts


def _remark_text(batch: Batch, name: str, words: Words) -> str:
    return with_labels(batch.ruleset, words(batch.ruleset.remarks[name].text), words.language)


def remark_warnings(batch: Batch, words: Words) -> Iterator[SharedWarning]:
    for name in _remark_counts(batch):
        if batch.ruleset.remarks[name].kind == "warning":
            patterns = {each for each in batch.patterns if any(own["name"] == name for own in each.line["remarks"])}
            indices = [index for index, judgement in enumerate(batch.judgements) if judgement.pattern in patterns]
            yield SharedWarning(name, _remark_text(batch, name, words), indices)


def concerned(batch: Batch, indices: Sequence[int], words: Words) -> Rich:
    """A line that says which cases a warning is about."""
    if len(indices) == len(batch.cases) > 1:
        return ["\n", Small(words("building.in-every-case", len(indices)))]
    return ["\n", Small(words("building.in-cases", len(indices), members_text(batch, indices, words)))]


def _comment(batch: Batch, name: str, words: Words) -> Rich:
    text = batch.project.comments.get(name)
    return ["\n", Span(words("pair", words("comment"), ""), "strong"), text] if text else ""


def error_section(batch: Batch, words: Words) -> Iterator[Section]:
    rows = [
        [batch.cases[index].label, batch.error(index, labelled=False).in_language(words.language)]
        for index in refused_examples(batch, MOST_ERRORS)
    ]
    blocks: list[Block] = [Table([words("member"), words("remark")], rows, "lw")]
    if more := len(batch.refused) - len(rows):
        blocks.append(Paragraph(words("more-alike", more)))
    if rows:
        yield Section(words("errors"), blocks)


def breach_section(batch: Batch, words: Words) -> Section:
    rows: list[list[Rich]] = [
        [[each.text, concerned(batch, each.cases, words), _comment(batch, each.name, words)]]
        for each in breach_warnings(batch, words)
    ]
    blocks: list[Block] = [Table((), rows, "w") if rows else Paragraph(words("no-breaches"))]
    unchecked = {limit["quantity"]: None for pattern in batch.patterns for limit in pattern.line["unchecked_limits"]}
    if unchecked:
        blocks.append(Paragraph(words("unchecked", [label(batch, name, words) for name in unchecked])))
    return Section(words("breaches"), blocks)


def comment_section(batch: Batch, words: Words) -> Iterator[Section]:
    """The comments on members, numbered as in the table of members; then those that match nothing."""
    comments = batch.comments
    rows: list[list[Rich]] = [
        [words("comment-number", number), members_text(batch, indices, words), comments.texts[name]]
        for number, (name, indices) in enumerate(comments.members.items(), 1)
    ]
    for name in comments.unmatched(batch.judgements):
        subject = comment_subject(batch.ruleset, name, words.language)
        rows.append(["", [subject, " ", Span(words("unmatched"), "tag")], comments.texts[name]])
    if rows:
        yield Section(words("comments"), [Table(["", words("subject"), words("comment")], rows, "lwW")])


def qualification_section(batch: Batch, words: Words) -> Section:
    rows = [*_remark_rows(batch, words), *_marked_rows(batch, words)]
    rows += [[Span(words("unused"), "alert"), label(batch, name, words), ""] for name in unused_inputs(batch)]
    rows += [[words("user-files"), file, ""] for file in batch.ruleset.user_files]
    table = [Table(["", words("remark"), words("cases")], rows, "lwr")] if rows else []
    return Section(words("qualifications"), [*table, Paragraph(words("sheet.only-these"))])


def _remark_rows(batch: Batch, words: Words) -> Iterator[list[Rich]]:
    for each in remark_warnings(batch, words):
        text = [each.text, concerned(batch, each.cases, words), _comment(batch, each.name, words)]
        yield [Span(words("remark-warning"), "alert"), text, f"{len(each.cases):,}"]
    for kind, (name, cases) in product(("not-checked", "note"), _remark_counts(batch).items()):
        if batch.ruleset.remarks[name].kind == kind:
            text = [_remark_text(batch, name, words), _comment(batch, name, words)]
            yield [words(f"remark-{kind}"), text, f"{cases:,}"]


def _marked_rows(batch: Batch, words: Words) -> Iterator[list[Rich]]:
    """The quantities that were given in place of their rules, whose rules were replaced, or that took defaults."""
    marked: Counter[tuple[str, str]] = Counter()
    for pattern, cases in batch.patterns.items():
        marks = ("overridden", "replaced", "defaults")
        marked.update({(mark, name): cases for mark in marks for name in pattern.line[mark]})
    for (mark, name), cases in marked.items():
        text = label(batch, name, words)
        if mark == "defaults":
            text = words("pair", text, _default_text(batch, name, words))
        yield [words(mark), text, f"{cases:,}"]


def _default_text(batch: Batch, name: str, words: Words) -> str:
    default = batch.ruleset.entries[name].quantity.default
    return (
        words("default-by-rule") if default is None else typed_text(batch.rules.runner(), name, default, words.language)
    )
