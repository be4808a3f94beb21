"""The command `new`: a case file, or a schedule and its project, to start from."""

from pathlib import Path
from typing import Annotated

import typer

from ..evaluation import catalogue
from ..files import write_atomically, write_faults
from ..messages import InputError, fault
from .options import Lang, Language, OutputFile, Packs
from .output import print_written


def new(
    name: Annotated[str, typer.Argument(metavar="CHECK")],
    output: OutputFile = None,
    language: Lang = Language.en,
    schedule: Annotated[Path | None, typer.Option("--schedule", metavar="FOLDER")] = None,
    packs: Packs = None,
) -> None:
    from ..api.reference import case_template

    if output and schedule:
        raise InputError(fault("--schedule", "cli.schedule-and-output"))
    runner = catalogue(packs or ()).runner(name)
    if schedule:
        from ..batch.project_template import write_project_template

        for path in write_project_template(runner, schedule, language):
            print_written(path, language)
    elif output:
        _write_case(output, case_template(runner, language).encode())
        print_written(output, language)
    else:
        print(case_template(runner, language), end="")


def _write_case(path: Path, content: bytes) -> None:
    """Unlike a sheet, a case never takes another's name: the example's numbers could then pass for the user's."""
    if path.suffix.lower() != ".toml":
        raise InputError(fault(path, "cli.case-ending"))
    with write_faults(path):
        if path.is_file() and path.read_bytes() not in (b"", content):
            raise InputError(fault(path, "cli.case-exists"))
    write_atomically(path, content)
