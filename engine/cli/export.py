"""The command `export`: a case's route as C or JavaScript."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ..api.overwriting import write_keeping
from ..evaluation import catalogue
from ..messages import faults_within
from ..readers.case_file import read_case
from .options import CaseFile, Lang, Language, Packs
from .output import print_written


class Target(StrEnum):
    c = "c"
    js = "js"


def export(
    path: CaseFile,
    target: Annotated[Target, typer.Option("--to", metavar="c|js")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE")],
    language: Lang = Language.en,
    packs: Packs = None,
) -> None:
    from ..export.targets import exported_files

    case = read_case(path)
    outcome = catalogue(packs or ()).runner_for(case).run_one(case)
    with faults_within(case.name):
        files = exported_files(outcome, target.value, output, language.value)
    for file, text in files.items():
        print_written(file, language, write_keeping(file, text.encode(errors="replace")))
