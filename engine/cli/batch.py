"""The command `batch`: every member of a project, and its report."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..messages import InputError, Words, fault
from ..progress import Progress
from .options import AsJson, Date, Language, OptionalLang, Packs, Template
from .output import errors_as_json, json_text, print_written
from .signals import tidy_on_signals

if TYPE_CHECKING:
    from ..batch.batch import Batch
    from ..batch.project import Project
    from ..batch.summing_up import Envelope


def batch(
    path: Annotated[Path, typer.Argument(metavar="PROJECT")],
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FOLDER")] = None,
    as_json: AsJson = False,
    language: OptionalLang = None,
    sheets: Annotated[list[str] | None, typer.Option("--sheet", metavar="MEMBER")] = None,
    since: Annotated[Path | None, typer.Option("--since", metavar="REPORT")] = None,
    full: Annotated[bool, typer.Option("--full")] = False,
    scheduler: Annotated[str | None, typer.Option("--scheduler", metavar="ADDRESS")] = None,
    date: Date = None,
    docx: Annotated[bool, typer.Option("--docx")] = False,
    template: Template = None,
    packs: Packs = None,
) -> None:
    from ..api.outputs import SheetOptions
    from ..batch.folder import check_destination
    from ..batch.project import read_project
    from ..batch.running import run_project
    from ..batch.summing_up import envelopes, exit_status
    from ..document.logo import logo_of

    words = Words(language or "en", "building")
    with tidy_on_signals(), errors_as_json(as_json), Progress(sys.stderr, words.language) as progress:
        project = _as_asked(read_project(path), language, sheets or ())
        options = SheetOptions.of(project.report.language, date=date, full=full, template=template)
        if output:
            check_destination(output, project)
            logo_of(project.details, project.folder)  # a fault in it should not wait for the long run
        elif sheets:
            raise InputError(fault("--sheet", "batch.sheet-needs-folder"))
        else:
            _refuse_report_flags({"--since": since, "--full": full, "--docx": docx, "--template": template})
        earlier = None
        if since:
            from ..batch.revised import read_earlier

            earlier = read_earlier(since)
        run = run_project(project, packs or (), progress, scheduler, keep_series=as_json, is_hashed=bool(output))
        with run as judged:
            members = envelopes(judged) if output or not as_json else []
            if as_json:
                sys.stdout.writelines(json_text(line) + "\n" for line in judged.lines())
            else:
                _print_summary(judged, members, words)
            if output:
                from ..api.building_report import write_report

                notes = write_report(judged, members, output, options, progress, earlier, docx=docx)
                progress.clear()
                sys.stderr.writelines(words(note) + "\n" for note in notes)
                print_written(output, words.language, as_json=as_json)
    raise typer.Exit(exit_status(judged))


def _as_asked(project: "Project", language: Language | None, sheets: Sequence[str]) -> "Project":
    """The project, with the command's choice of language and further sheets in its `[report]`."""
    report = project.report
    asked = {"language": language.value if language else report.language, "sheets": [*report.sheets, *sheets]}
    return replace(project, report=report.model_copy(update=asked))


def _refuse_report_flags(flags: Mapping[str, object]) -> None:
    for flag, given in flags.items():
        if given:
            raise InputError(fault(flag, "building.needs-folder"))


def _print_summary(judged: "Batch", members: Sequence["Envelope"], words: Words) -> None:
    from ..reports.building.terminal import error_lines, summary_lines

    print(*summary_lines(judged, members, words), sep="\n", flush=True)
    sys.stderr.writelines(line + "\n" for line in error_lines(judged, words))
