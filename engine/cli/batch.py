"""The command `batch`: every member of a project, and its report."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ..messages import InputError, Words, fault
from ..progress import Progress
from .options import AsJson, Date, Language, Packs, Template
from .output import errors_as_json, json_text, print_written
from .signals import tidy_on_signals


def batch(
    path: Annotated[Path, typer.Argument(metavar="PROJECT")],
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FOLDER")] = None,
    as_json: AsJson = False,
    language: Annotated[Language | None, typer.Option("--lang")] = None,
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
        project = read_project(path)
        options = SheetOptions.of(language.value if language else project.report.language, False, date, full, template)
        if language:
            project = replace(project, report=project.report.model_copy(update={"language": language.value}))
        if output is not None:
            check_destination(output, project)
            logo_of(project.details, project.folder)  # a fault in it should not wait for the long run
            report = project.report.model_copy(update={"sheets": [*project.report.sheets, *(sheets or ())]})
            project = replace(project, report=report)
        elif sheets:
            raise InputError(fault("--sheet", "batch.sheet-needs-folder"))
        elif flags := [
            flag
            for flag, given in (("--since", since), ("--full", full), ("--docx", docx), ("--template", template))
            if given
        ]:
            raise InputError(fault(flags[0], "building.needs-folder"))
        earlier = None
        if since:
            from ..batch.revised import read_earlier

            earlier = read_earlier(since)
        with run_project(
            project, packs or (), progress, scheduler, keep_series=as_json, is_hashed=bool(output)
        ) as judged:
            members = envelopes(judged) if output is not None or not as_json else []
            if as_json:
                sys.stdout.writelines(json_text(line) + "\n" for line in judged.lines())
            else:
                from ..reports.building.terminal import error_lines, summary_lines

                print(*summary_lines(judged, members, words), sep="\n", flush=True)
                sys.stderr.writelines(line + "\n" for line in error_lines(judged, words))
            if output is not None:
                from ..api.building_report import write_report

                notes = write_report(judged, members, output, options, progress, earlier, docx=docx)
                progress.clear()
                sys.stderr.writelines(words(note) + "\n" for note in notes)
                print_written(output, words.language, as_json=as_json)
    raise typer.Exit(exit_status(judged))
