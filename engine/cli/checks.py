"""The command `checks`: the list of checks, or one check's inputs, rules and limits."""

from typing import Annotated

import typer

from ..evaluation import catalogue
from .options import AsJson, Lang, Language, Packs
from .output import print_json


def checks(
    name: Annotated[str | None, typer.Argument(metavar="[CHECK]")] = None,
    as_json: AsJson = False,
    language: Lang = Language.en,
    packs: Packs = None,
) -> None:
    from ..api.description_json import describe
    from ..api.reference import check_page

    known = catalogue(packs or ())
    if name is not None and as_json:
        print_json(describe(known.runner(name)))
    elif name is not None:
        print(check_page(known.runner(name), language))
    elif as_json:
        print_json([describe(known.runner(each)) for each in known.names()])
    else:
        width = max(map(len, known.names()))
        for each in known.names():
            print(f"{each:<{width}}  {known.runner(each).ruleset.info.title(language.value)}")
