"""The command `run`: each case's results and verdict."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ..evaluation import Case, Catalogue, catalogue
from ..messages import InputError, fault
from ..reports.case_text import summary as case_summary
from ..trace.json_line import BAD_INPUT, exit_status, json_line, worst_status
from .options import AsJson, Lang, Language, Packs
from .output import print_json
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
            checks = checks or catalogue(packs or ())  # here, so that a bad pack is each case's error line
            case = read()
            if with_steps:
                statuses.add(_print_with_steps(checks, case, language))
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


def _print_with_steps(checks: Catalogue, case: Case, language: Language) -> int:
    from ..api.steps import line_with_steps

    outcome = checks.runner_for(case).run_one(case)
    print_json(line_with_steps(outcome, language.value))
    return exit_status(outcome)
