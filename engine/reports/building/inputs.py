"""Where a building's inputs came from: its columns, common values and files."""

from collections import defaultdict
from collections.abc import Iterator

from ...batch.batch import Batch
from ...document.model import Block, Heading, Paragraph, Rich, Section, Span, Table
from ...evaluation import FileSeries
from ...messages import Words
from ...trace.digits import significant
from ..typed_values import typed_text
from .cells import label

MOST_NOTES = 50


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
        blocks += [Heading(words("skipped")), *(Paragraph(words(note), small=True) for note in notes[:MOST_NOTES])]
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
            shown = _common_text(batch, name, typed, words)
            own[name].append(words("where-blank", shown) if own[name] else shown)
        for name, history in motion.histories.items():
            own[name].append(words("from-file", history.file + (f" ({history.unit})" if history.unit else "")))
        for name, parts in own.items():
            origins[name][motion.name] = words(parts)
    for name, texts in origins.items():
        is_common = len(texts) == len(batch.common) and len(set(texts.values())) == 1
        lines = (
            [next(iter(texts.values()))]
            if is_common
            else [words("pair", motion, text) for motion, text in texts.items()]
        )
        yield [label(batch, name, words), "\n".join(lines)]


def _common_text(batch: Batch, name: str, typed: object, words: Words) -> str:
    if isinstance(typed, FileSeries):
        return words("from-file", typed.file.path)
    if isinstance(typed, dict | list):
        return words("series")
    return typed_text(batch.rules.runner(), name, typed, words.language)
