"""The commands on single cases and their records: `run`, `sheet` and `verify`."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from ..api.outputs import SheetOptions, write_sheet
from ..evaluation import catalogue
from ..evaluation.case import ON_MEMBER
from ..messages import InputError, Message, Words, fault, faults_within, suggestion
from ..progress import Progress
from ..readers.case_file import case_from_mapping, is_project
from ..readers.documents import read_document
from ..reports.case_text import summary as case_summary
from ..reports.case_text import verdict_lines
from ..trace.json_line import BAD_INPUT, exit_status, json_line, worst_status
from ..trace.trace import Trace, trace
from .options import AsJson, Date, Lang, Language, Packs, Template, errors_as_json, print_json
from .stream import case_readers


def run(
    cases: Annotated[list[Path], typer.Argument(metavar="CASE...")],
    as_json: AsJson = False,
    with_steps: Annotated[bool, typer.Option("--trace")] = False,
    language: Lang = Language.en,
    packs: Packs = None,
) -> None:
    if with_steps and not as_json:
        raise InputError(fault("--trace", "api.trace-needs-json"))
    statuses = set()
    checks = None
    for position, read in enumerate(case_readers(cases)):
        try:
            checks = checks or catalogue(packs or ())
            case = read()
            if with_steps:
                from ..api.steps import line_with_steps

                single = checks.runner_for(case).run_one(case)
                print_json(line_with_steps(single, language.value))
                statuses.add(exit_status(single))
                continue
            outcome = checks.run(case)
            if as_json:
                print_json(json_line(outcome))
            else:
                print("\n" * bool(position) + case_summary(outcome, language.value), flush=True)
            statuses.add(exit_status(outcome))
        except InputError as error:
            statuses.add(BAD_INPUT)
            if as_json:
                print_json({"error": str(error)})
            else:
                print(error.in_language(language.value), file=sys.stderr)
    raise typer.Exit(worst_status(statuses))


def sheet(
    paths: Annotated[list[Path], typer.Argument(metavar="CASE|PROJECT...")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE")],
    language: Annotated[Language | None, typer.Option("--lang")] = None,
    summary: Annotated[bool, typer.Option("--summary")] = False,
    full: Annotated[bool, typer.Option("--full")] = False,
    date: Date = None,
    template: Template = None,
    packs: Packs = None,
) -> None:
    options = SheetOptions.of((language or Language.en).value, summary, date, full, template)
    with faults_within(paths[0]):
        first = read_document(paths[0])
    if len(paths) > 1 or is_project(first):
        from .submission import submit

        raise typer.Exit(submit(paths, output, options, packs or (), has_language=language is not None))
    case = case_from_mapping(first, name=str(paths[0]), folder=paths[0].parent)
    outcome = catalogue(packs or ()).runner_for(case).run_one(case)
    copy = write_sheet(outcome, output, options)
    traced = trace(outcome)
    said = [*_loose_ends(traced), Message("common.wrote", path=output)]
    said += [Message("result.kept-a-copy", path=copy)] if copy else []
    print(*verdict_lines(traced, options.language), *map(Words(options.language), said), sep="\n")
    raise typer.Exit(exit_status(outcome))


def _loose_ends(traced: Trace) -> Iterator[Message]:
    """The sheet's warnings, unused inputs and stray comments, under the names that [comments] takes."""
    comments = traced.outcome.case.comments
    warnings = {n.name: n.source.text for n in traced.remarks if n.source.kind == "warning"}
    yield from (Message("cli.warning", name=name, text=text) for name, text in warnings.items())
    if traced.outcome.unused:
        yield Message("cli.unused", names=traced.outcome.unused)
    warned = dict.fromkeys([*(breach.subject.name for breach in traced.breaches), *warnings])
    if unanswered := [name for name in warned if name not in comments]:
        yield Message("cli.unanswered", names=unanswered)
    answerable = [*warned, *(notice.name for notice in traced.remarks)]
    for name in (name for name in comments if name not in (*answerable, ON_MEMBER)):
        yield Message("cli.stray-comment", name=name, hint=suggestion(name, answerable))


def verify(
    path: Annotated[Path, typer.Argument(metavar="RECORD")],
    inputs: Annotated[Path | None, typer.Option("--inputs", metavar="FOLDER")] = None,
    template: Template = None,
    as_json: AsJson = False,
    language: Lang = Language.en,
    packs: Packs = None,
) -> None:
    from ..api.verifying import verify_record
    from ..records.reading import read_record

    words = Words(language, "records")
    with errors_as_json(as_json), Progress(sys.stderr, language) as progress:
        record, checks = read_record(path), catalogue(packs or ())
        if inputs and not inputs.is_dir():
            raise InputError(fault("--inputs", "records.not-a-folder", path=inputs))
        office = SheetOptions.of(template=template).template
        verification = verify_record(record, path, inputs or path.parent, checks, progress, office)
    if as_json:
        print_json({"format": 1, "fingerprint": record["fingerprint"], **verification.to_dict()})
    else:
        print(words("reproduces" if verification.reproduces else "does-not-reproduce", path))
        print(words("record-of", record["date"], record["fingerprint"]), *verification.lines(words), sep="\n")
    raise typer.Exit(0 if verification.reproduces else 1)
