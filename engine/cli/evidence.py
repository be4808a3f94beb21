"""`evidence`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ..api.outputs import SheetOptions
from ..errors import InputError
from ..evaluation.catalogue import catalogue
from ..files import write_atomically
from .options import Date, Lang, Language, Packs


def evidence(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="Ends in .html, .pdf or .json.")],
    language: Lang = Language.en,
    date: Date = None,
    packs: Packs = None,
) -> None:
    """Compare the rules with the sources' values and tests."""
    from ..evidence.report import build_report, tally
    from ..reports.evidence.output import ENDINGS, render_report

    options, ending = SheetOptions.of(language.value, date=date), output.suffix.lower()
    if ending not in ENDINGS:
        raise InputError(f"{output}: the ending chooses the format; use one of {', '.join(ENDINGS)}")
    report = build_report(catalogue(packs or ()))
    write_atomically(output, render_report(report, ending, options.language, options.date))
    counts = tally(report.tables)
    for fault in report.faults:
        print(fault, file=sys.stderr)
    print(
        f"{counts['digits'] + counts['tolerance']} of {counts.total()} printed values match;"
        f" mismatches: {counts['explained']} explained, {counts['unexplained']} unexplained",
        f"wrote {output}",
        sep="\n",
    )
    raise typer.Exit(1 if report.faults else 0)
