"""The command `sheet` when it is given a project, or several files."""

import datetime
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ..api.outputs import SheetOptions
from ..api.submission import check_destination, read_contents, run_parts, write_submission
from ..batch import summing_up
from ..evaluation import catalogue
from ..messages import Message, Words
from ..progress import Progress
from ..reports.building.terminal import error_lines, loose_end_lines
from ..reports.submission.overview import tally
from ..reports.submission.parts import BuildingPart, CasePart, Part
from ..trace.json_line import exit_status, worst_status
from .loose_ends import loose_ends
from .output import print_written
from .signals import tidy_on_signals


def submit(
    paths: Sequence[Path], output: Path, options: SheetOptions, packs: Sequence[Path], *, has_language: bool
) -> int:
    """Write the submission, and return the exit status. Without `has_language`, a project may choose the document's."""
    words, contents = Words(options.language, "submission"), read_contents(paths)
    check_destination(output, contents)
    options = options if has_language else replace(options, language=contents.language)
    progress = Progress(sys.stderr, words.language)
    with tidy_on_signals(), progress, run_parts(contents, catalogue(packs), progress) as parts:
        progress.say(Message("batch.writing", output.name))
        copy = write_submission(contents, parts, output, options)
        progress.clear()
        for part in parts:
            print(*_lines(part, words), sep="\n")
            if isinstance(part, BuildingPart):
                errors = error_lines(part.batch, Words(words.language, "building"))
                sys.stderr.writelines(f"{line}\n" for line in errors)
    for message in _date_notes(contents.cover.revisions, options.date):
        print(words(message))
    print_written(output, words.language, copy)
    return worst_status(map(_exit_status, parts))


def _exit_status(part: Part) -> int:
    return exit_status(part.trace.outcome) if isinstance(part, CasePart) else summing_up.exit_status(part.batch)


def _lines(part: Part, words: Words) -> Iterator[str]:
    if isinstance(part, CasePart):
        governing = part.trace.governing
        ratio = words("trace.ratio", governing.ratio) if governing and governing.ratio else ""
        yield words("in-part", part.name, words(part.statuses[0].message) + ratio)
        yield from (f"  {words(message)}" for message in loose_ends(part.trace))
    else:
        yield words("in-part", part.name, tally(part.statuses, words))
        yield from (f"  {line}" for line in loose_end_lines(part.batch, Words(words.language, "building")))


def _date_notes(revisions: Sequence[Mapping[str, str]], date: datetime.date) -> Iterator[Message]:
    """A note if the cover's date is not that of the latest revision."""
    for row in revisions[-1:]:
        if (listed := row.get("date", "")) and listed != str(date):
            yield Message("submission.other-date", today=date, revision=row["revision"], listed=listed)
