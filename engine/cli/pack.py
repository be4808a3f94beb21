"""The command `pack`: a check of the user's own rules."""

from pathlib import Path
from typing import Annotated

import typer

from ..messages import Words
from ..trace.json_line import FAILS, WITHIN
from .options import Lang, Language, Packs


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
