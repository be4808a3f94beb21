"""The commands `checks`, `new` and `pack`."""

from pathlib import Path
from typing import Annotated

import typer

from ..evaluation.catalogue import catalogue
from ..messages import Words
from ..trace.json_line import FAILS, WITHIN
from .options import AsJson, Lang, Language, Packs, print_json


def checks(
    name: Annotated[str | None, typer.Argument(metavar="[CHECK]")] = None,
    as_json: AsJson = False,
    language: Lang = Language.en,
    packs: Packs = None,
) -> None:
    from ..api.description import describe
    from ..api.reference import check_page

    known = catalogue(packs or ())
    if name is not None:
        print_json(describe(known.runner(name))) if as_json else print(check_page(known.runner(name), language))
    elif as_json:
        print_json([describe(known.runner(each)) for each in known.names()])
    else:
        width = max(map(len, known.names()))
        for each in known.names():
            print(f"{each:<{width}}  {known.runner(each).ruleset.info.title(language.value)}")


def new(
    name: Annotated[str, typer.Argument(metavar="CHECK")],
    language: Lang = Language.en,
    schedule: Annotated[Path | None, typer.Option("--schedule", metavar="FOLDER")] = None,
    packs: Packs = None,
) -> None:
    from ..api.text_templates import case_template

    runner = catalogue(packs or ()).runner(name)
    if schedule is not None:
        from ..batch.project_template import write_project_template

        paths = write_project_template(runner, schedule, language.value)
        print(Words(language)("wrote", path=" ".join(map(str, paths))))
    else:
        print(case_template(runner, language), end="")


def pack(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER")],
    language: Lang = Language.en,
    packs: Packs = None,
) -> None:
    from ..api.examples import check_pack

    reports, words = check_pack(folder, packs or ()), Words(language, "reference")
    for name, faults in reports.items():
        state = words("example-differs" if faults else "example-agrees")
        print(f"{name}: {state}", *(f"  {words(fault)}" for fault in faults), sep="\n")
    failed = sum(map(bool, reports.values()))
    print(words("pack-loads", folder=folder, passed=len(reports) - failed, failed=failed))
    raise typer.Exit(FAILS if failed else WITHIN)
