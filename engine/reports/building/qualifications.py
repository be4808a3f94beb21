"""The sections of the summary that qualify its results: errors, breaches, remarks and inputs."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from ...batch.envelope import unused_inputs
from ...batch.running import Batch
from ...document.model import Block, Heading, Paragraph, Rich, Section, Span, Table
from ...evaluation.case import FileSeries
from ...language.printing import in_line
from ...messages import Words
from ...trace.comparisons import Comparisons
from ...trace.digits import significant
from ...trace.wording import choice_text, label_of, limit_range, with_unit

MOST_ERRORS = 50
MOST_NAMED = 12


def label(batch: Batch, name: str, words: Words) -> str:
    return label_of(batch.ruleset, name, words.language)


def value_text(batch: Batch, name: str, value: object, words: Words) -> str:
    """An input or a result in brief: a choice by its label, and a series only as such."""
    if isinstance(value, str | bool):
        return choice_text(value, batch.ruleset.entries[name].quantity, words.language)
    if isinstance(value, Mapping | list):
        return words("series")
    return words("trace.none") if value is None else str(value)


def error_section(batch: Batch, words: Words) -> Iterator[Section]:
    rows = [
        [batch.cases[index].label, batch.error(index, labelled=False).in_language(words.language)]
        for index in batch.refused[:MOST_ERRORS]
    ]
    blocks: list[Block] = [Table([words("member"), words("remark")], rows, "lw")]
    if more := len(batch.refused) - len(rows):
        blocks.append(Paragraph(words("more", more, "results.csv"), small=True))
    if rows:
        yield Section(words("errors"), blocks)


def breach_section(batch: Batch, words: Words) -> Section:
    cases: dict[tuple[str, str, str], dict[int, None]] = defaultdict(dict)
    for index, judgement in enumerate(batch.judgements):
        for breach in judgement.breaches:
            cases[breach["quantity"], breach["basis"], breach["limit"]][index] = None
    rows: list[list[Rich]] = []
    for (quantity, _, limit), indices in cases.items():
        worst = sorted(indices, key=lambda index: batch.judgements[index].ratio or 0, reverse=True)
        named = "; ".join(batch.cases[index].label for index in worst[:MOST_NAMED])
        where = [words("and-others", named) if len(worst) > MOST_NAMED else named, *_comment(batch, quantity, words)]
        example = _breach(batch, worst[0], quantity, limit, words)
        rows.append([[Span(label(batch, quantity, words), "strong"), "\n", example], f"{len(worst):,}", where])
    head = [words(key) for key in ("limit", "cases", "where")]
    blocks: list[Block] = [Table(head, rows, "wrw") if rows else Paragraph(words("no-breaches"))]
    unchecked = {limit["quantity"]: None for pattern in batch.patterns for limit in pattern.line["unchecked_limits"]}
    if unchecked:
        blocks.append(Paragraph(words("unchecked", [label(batch, name, words) for name in unchecked])))
    return Section(words("breaches"), blocks)


def _breach(batch: Batch, index: int, quantity: str, limit: str, words: Words) -> str:
    """The value and the range in one case, since a range may depend on the member."""
    outcome = batch.outcome(index)
    finding = next(
        f for f in outcome.breaches if (f.limit.subject.name, in_line(f.limit.comparison)) == (quantity, limit)
    )
    check = Comparisons(outcome).limit(finding)
    bounded = in_line(finding.limit.comparison.sides[check.position])
    value = with_unit(check.sides[check.position], words.language)
    value = value if bounded == quantity else f"{bounded} = {value}"
    span = f"{words(check.limit.basis)}: {words(limit_range(check))}"
    return f"{words('breach-at', batch.cases[index].label, value)}\n{span}"


def _comment(batch: Batch, name: str, words: Words) -> list[Rich]:
    text = batch.project.comments.get(name)
    return ["\n", Span(f"{words('comment')}: ", "strong"), text] if text else []


def qualification_section(batch: Batch, words: Words) -> Iterator[Section]:
    ruleset = batch.ruleset
    remarks: Counter[str] = Counter()
    marked: Counter[tuple[str, str]] = Counter()
    for pattern, cases in batch.patterns.items():
        line = pattern.line
        remarks.update({remark["name"]: cases for remark in line["remarks"]})
        marked.update({(kind, name): cases for kind in ("overridden", "replaced", "defaults") for name in line[kind]})
    rows: list[list[Rich]] = []
    for name in sorted(remarks, key=lambda name: ("warning", "not-checked", "note").index(ruleset.remarks[name].kind)):
        remark = ruleset.remarks[name]
        kind = Span(words(f"remark-{remark.kind}"), "alert" if remark.kind == "warning" else "plain")
        rows.append([kind, [words(remark.text), *_comment(batch, name, words)], f"{remarks[name]:,}"])
    for (mark, name), cases in marked.items():
        default = ruleset.entries[name].quantity.default if mark == "defaults" else None
        value = "" if default is None else f": {value_text(batch, name, default, words)}"
        rows.append([words(mark), label(batch, name, words) + value, f"{cases:,}"])
    rows += [[Span(words("unused"), "alert"), label(batch, name, words), ""] for name in unused_inputs(batch)]
    rows += [[words("user-files"), file, ""] for file in ruleset.user_files]
    if rows:
        yield Section(words("qualifications"), [Table(["", words("remark"), words("cases")], rows, "lwr")])


def input_section(batch: Batch, words: Words) -> Section:
    blocks: list[Block] = [Table([words("quantity"), words("value")], list(_inputs(batch, words)), "ww")]
    files: list[list[Rich]] = []
    if batch.table:
        file = batch.table.file
        files.append([file.path, f"{len(batch.table.members):,}", "", "", Span(file.sha256[:12], "code")])
    for history in batch.histories:
        times = [significant(time, 7) for time in (history.start, history.end) if time is not None]
        step = "" if history.longest_step is None else significant(history.longest_step, 4)
        name = f"{history.file.path} ({history.motion})" if history.motion else history.file.path
        span = words("span", *times) if times else ""
        files.append([name, f"{history.rows:,}", span, step, Span(history.file.sha256[:12], "code")])
    blocks.append(Table([*map(words, ("file", "rows", "time", "longest-step")), "SHA-256"], files, "wrrrl"))
    if batch.histories:
        blocks.append(Paragraph(words("completeness"), small=True))
    if notes := batch.table.notes if batch.table else []:
        blocks += [Heading(words("skipped")), *(Paragraph(words(note), small=True) for note in notes[:MOST_ERRORS])]
    sources = {citation.source_key: citation.source for citation in batch.ruleset.citations.values()}
    blocks += [Heading(words("source")), *(Paragraph(words(s.record), small=True) for s in sources.values())]
    return Section(words("inputs"), blocks)


def _inputs(batch: Batch, words: Words) -> Iterator[list[Rich]]:
    """Where each input comes from, with the motions named only where they differ."""
    origins: dict[str, dict[str, str]] = defaultdict(dict)
    for motion in batch.project.motions:
        own: dict[str, list[str]] = defaultdict(list)
        for name, entry in motion.columns.items():
            assert batch.table is not None
            heading = batch.table.schedule.headings[batch.table.columns[entry.column]]
            own[name].append(words("from-column", str(heading) or entry.column))
        for name, typed in batch.common[motion.name].inputs.items():
            is_file = isinstance(typed, FileSeries)
            shown = words("from-file", typed.file.path) if is_file else value_text(batch, name, typed, words)
            own[name].append(words("where-blank", shown) if own[name] else shown)
        for name, history in motion.histories.items():
            own[name].append(words("from-file", history.file + (f" ({history.unit})" if history.unit else "")))
        for name, parts in own.items():
            origins[name][motion.name] = words(parts)
    for name, texts in origins.items():
        is_common = len(texts) == len(batch.common) and len(set(texts.values())) == 1
        lines = [next(iter(texts.values()))] if is_common else [f"{motion}: {text}" for motion, text in texts.items()]
        yield [label(batch, name, words), "\n".join(lines)]
