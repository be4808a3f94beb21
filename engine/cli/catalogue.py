"""`checks`, `new` and `pack`."""

from pathlib import Path
from typing import Annotated

import typer

from ..evaluation.catalogue import catalogue
from ..trace.json_line import FAILS, WITHIN
from .options import AsJson, Lang, Language, Packs, print_json


def checks(
    name: Annotated[str | None, typer.Argument(metavar="[CHECK]", show_default=False)] = None,
    as_json: AsJson = False,
    language: Lang = Language.en,
    packs: Packs = None,
) -> None:
    """List the checks, or show one's inputs, rules and limits."""
    from ..api.description import describe
    from ..api.reference import check_page

    known = catalogue(packs or ())
    if name is not None:
        description = describe(known.runner(name))
        print_json(description) if as_json else print(check_page(description, language.value))
    elif as_json:
        print_json([describe(known.runner(each)) for each in known.names()])
    else:
        width = max(map(len, known.names()))
        for each in known.names():
            print(f"{each:<{width}}  {known.runner(each).ruleset.info.title(language.value)}")


def new(
    name: Annotated[str, typer.Argument(metavar="CHECK", show_default=False)],
    language: Lang = Language.en,
    schedule: Annotated[
        Path | None,
        typer.Option("--schedule", metavar="FOLDER", help="Write an empty schedule and its project file instead."),
    ] = None,
    packs: Packs = None,
) -> None:
    """Print a commented case file that runs as it stands."""
    from ..api.case_template import starter_case

    if schedule is not None:
        from ..batch.project_template import write_starter

        print("wrote", *write_starter(catalogue(packs or ()).runner(name), schedule, language.value))
        return
    print(starter_case(catalogue(packs or ()).runner(name), language.value), end="")


def pack(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", show_default=False)],
    packs: Packs = None,
) -> None:
    """Check a folder of your own rules, and run its worked examples."""
    from ..api.examples import check_pack

    reports = check_pack(folder, packs or ())
    for name, faults in reports.items():
        print(f"{name}: {'differs' if faults else 'ok'}", *(f"  {fault}" for fault in faults), sep="\n")
    failed = sum(map(bool, reports.values()))
    print(f"{folder}: the rules load; examples: {len(reports) - failed} passed, {failed} failed")
    raise typer.Exit(FAILS if failed else WITHIN)
