"""The command `solve`: the value of an input that just passes."""

import sys
from typing import Annotated

import typer

from ..evaluation import catalogue
from ..progress import Progress
from ..readers.case_file import read_case
from .options import AsJson, CaseFile, Lang, Language, Packs, named_values
from .output import errors_as_json, print_json


def solve(
    path: CaseFile,
    name: Annotated[str, typer.Option("--for", metavar="INPUT")],
    between: Annotated[str | None, typer.Option("--between", metavar="LOW..HIGH")] = None,
    target: Annotated[str | None, typer.Option("--target", metavar="NAME=VALUE")] = None,
    language: Lang = Language.en,
    as_json: AsJson = False,
    packs: Packs = None,
) -> None:
    from ..api.studies import Solution
    from ..reports.study.solution import solution_text
    from ..studies.solve import solve as solve_case

    with errors_as_json(as_json):
        aim = None if target is None else named_values("--target", [target], needs_value=True).popitem()
        case = read_case(path)
        with Progress(sys.stderr, language.value).of_evaluation():
            solved = solve_case(catalogue(packs or ()).runner_for(case), case, name, between, aim)
        if as_json:
            print_json(Solution(solved).to_dict())
        else:
            print(f"{path}: {case.check}", solution_text(solved, language.value), sep="\n")
    raise typer.Exit(solved.exit_status)
