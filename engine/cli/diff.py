"""The command `diff`: what changed between two revisions, and what followed."""

import sys
from pathlib import Path
from typing import Annotated, get_args

import typer

from ..api.outputs import SheetOptions
from ..evaluation import catalogue
from ..messages import Words
from ..progress import Progress
from .options import AsJson, Date, Lang, Language, OutputFile, Packs, Template
from .output import errors_as_json, print_json, print_written


def diff(
    old: Annotated[Path, typer.Argument(metavar="A")],
    new: Annotated[Path, typer.Argument(metavar="B")],
    output: OutputFile = None,
    as_json: AsJson = False,
    language: Lang = Language.en,
    date: Date = None,
    template: Template = None,
    packs: Packs = None,
) -> None:
    from ..api.comparing import compare
    from ..api.revisions import check_revision_path, write_revision
    from ..records.changes import Kind

    words = Words(language, "records")
    with errors_as_json(as_json), Progress(sys.stderr, language) as progress:
        options, checks = SheetOptions.of(language.value, date=date, template=template), catalogue(packs or ())
        if output is not None:
            check_revision_path(output, (old, new))
        changes, verdict, edited, records = compare(old, new, checks, options.date, progress)
        copy = output and write_revision((old, new), records, output, options, checks)
    for path in edited:
        print(words("warned", words("edited", path)), file=sys.stderr)
    if as_json:
        print_json({"format": 1, "changes": [change.to_dict() for change in changes]})
    else:
        print(f"{old} -> {new}" + ("" if changes else words("no-differences")))
        for kind in get_args(Kind):
            # The working under a rebinding is long, and its owner's step tells the outcome.
            if lines := [f"  {words(c.message)}" for c in changes if c.kind == kind and not c.is_inner_step]:
                print(words(f"heading-{kind}"), *lines, sep="\n")
        if not any(change.kind == "verdict" for change in changes):
            print(words("verdict-unchanged", verdict) if verdict else words("verdicts-unchanged"))
    if output:
        print_written(output, language, copy, as_json=as_json)
    raise typer.Exit(int(bool(changes)))
