"""The command `new`: a case file, or a schedule and its project, to start from."""

from pathlib import Path
from typing import Annotated

import typer

from ..evaluation import catalogue
from ..messages import Words
from .options import Lang, Language, Packs


def new(
    name: Annotated[str, typer.Argument(metavar="CHECK")],
    language: Lang = Language.en,
    schedule: Annotated[Path | None, typer.Option("--schedule", metavar="FOLDER")] = None,
    packs: Packs = None,
) -> None:
    from ..api.reference import case_template

    runner = catalogue(packs or ()).runner(name)
    if schedule is not None:
        from ..batch.project_template import write_project_template

        paths = write_project_template(runner, schedule, language.value)
        print(Words(language)("wrote", path=" ".join(map(str, paths))))
    else:
        print(case_template(runner, language), end="")
