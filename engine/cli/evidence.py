"""The command `evidence`: the rules against the sources' values and experiments."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ..api.outputs import SheetOptions
from ..api.overwriting import write_keeping
from ..evaluation import catalogue
from ..messages import InputError, Words, fault
from ..trace.json_line import FAILS, WITHIN
from .options import Date, Lang, Language, Packs
from .output import print_written


def evidence(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE")],
    language: Lang = Language.en,
    date: Date = None,
    packs: Packs = None,
) -> None:
    from ..evidence.sources import gather_evidence, tally
    from ..reports.evidence.document import ENDINGS, render_report

    options, ending = SheetOptions.of(language.value, date=date), output.suffix.lower()
    if ending not in ENDINGS:
        raise InputError(fault(output, "result.bad-ending", endings=ENDINGS))
    gathered = gather_evidence(catalogue(packs or ()))
    copy = write_keeping(output, render_report(gathered, ending, options.language, options.date))
    say, counts = Words(options.language, "evidence"), tally(gathered.tables)
    for unresolved in gathered.faults:
        print(say(unresolved), file=sys.stderr)
    matched = say("headline", matched=counts["digits"] + counts["tolerance"], total=counts.total())
    print(say("mismatch-counts", matched, counts["explained"], counts["unexplained"]))
    print(say("split", **gathered.matches_by_basis))
    print_written(output, language, copy)
    raise typer.Exit(FAILS if gathered.faults else WITHIN)
