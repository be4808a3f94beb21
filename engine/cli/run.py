"""`run` and `sheet`."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from ..api.outputs import SheetOptions, write_sheet
from ..errors import InputError, suggestion
from ..evaluation.array_outcome import Outcomes
from ..evaluation.catalogue import catalogue
from ..evaluation.outcome import Outcome
from ..messages import Message, Words
from ..readers.case_file import read_case
from ..reports.case_text import summary as summary_of_one
from ..reports.case_text import summary_of_many, verdict_lines
from ..trace.json_line import BAD_INPUT, exit_status, json_line, worst_status
from ..trace.trace import Trace, trace
from .options import AsJson, CaseFile, Date, Lang, Language, Packs, print_json


def run(
    cases: Annotated[list[Path], typer.Argument(metavar="CASE...")],
    as_json: AsJson = False,
    language: Lang = Language.en,
    packs: Packs = None,
) -> None:
    statuses = []
    checks = None
    for position, path in enumerate(cases):
        try:
            checks = checks or catalogue(packs or ())
            outcome = checks.run(read_case(path))
            if as_json:
                print_json(json_line(outcome))
            else:
                print("\n" * bool(position) + _summary(outcome, language.value))
            statuses.append(exit_status(outcome))
        except InputError as error:
            statuses.append(BAD_INPUT)
            if as_json:
                print_json({"error": str(error)})
            else:
                print(error.in_language(language.value), file=sys.stderr)
    raise typer.Exit(worst_status(statuses))


def sheet(
    path: CaseFile,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE")],
    language: Lang = Language.en,
    summary: Annotated[bool, typer.Option("--summary")] = False,
    date: Date = None,
    packs: Packs = None,
) -> None:
    options, case = SheetOptions.of(language.value, summary, date), read_case(path)
    outcome = catalogue(packs or ()).runner_for(case).run_one(case)
    write_sheet(outcome, output, options)
    traced = trace(outcome)
    said = [*_loose_ends(traced), Message("common.wrote", path=output)]
    print(*verdict_lines(traced, language.value), *map(Words(language.value), said), sep="\n")
    raise typer.Exit(exit_status(outcome))


def _summary(outcome: Outcome | Outcomes, language: str) -> str:
    return (
        summary_of_many(outcome, language)
        if isinstance(outcome, Outcomes)
        else summary_of_one(trace(outcome), language)
    )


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
    for name in (name for name in comments if name not in answerable):
        yield Message("cli.stray-comment", name=name, hint=suggestion(name, answerable))
