"""The commands that show the rules: `checks`, `new`, `pack`, `evidence`, `schema` and `serve`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ..api.outputs import SheetOptions
from ..evaluation import catalogue
from ..extras import require
from ..files import write_atomically
from ..messages import InputError, Words, fault, system_faults
from ..trace.json_line import FAILS, WITHIN
from .options import AsJson, Date, Lang, Language, Packs, print_json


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
    from ..api.reference import case_template

    runner = catalogue(packs or ()).runner(name)
    if schedule is not None:
        from ..batch.project import write_project_template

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


def evidence(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE")],
    language: Lang = Language.en,
    date: Date = None,
    packs: Packs = None,
) -> None:
    from ..evidence.sources import gather_evidence, tally
    from ..reports.evidence.document import ENDINGS, render_report

    options, ending = SheetOptions.of(language.value, date=date), output.suffix.lower()
    if ending not in ENDINGS:
        raise InputError(fault(output, "result.bad-ending", endings=ENDINGS))
    gathered = gather_evidence(catalogue(packs or ()))
    write_atomically(output, render_report(gathered, ending, options.language, options.date))
    say, counts = Words(options.language, "evidence"), tally(gathered.tables)
    for unresolved in gathered.faults:
        print(say(unresolved), file=sys.stderr)
    matched = say("headline", matched=counts["digits"] + counts["tolerance"], total=counts.total())
    print(say("mismatch-counts", matched, counts["explained"], counts["unexplained"]))
    print(say("split", **gathered.matches_by_basis))
    print(say("wrote", path=output))
    raise typer.Exit(1 if gathered.faults else 0)


def serve(
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535)] = 8765,
    host: Annotated[str, typer.Option(metavar="ADDRESS")] = "127.0.0.1",
    language: Lang = Language.en,
    packs: Packs = None,
) -> None:
    for module in ("fastapi", "uvicorn"):
        require(module, "serve", "serve")
    from ..service.app import Server

    server, words = Server(catalogue(packs or ()), host, port), Words(language, "service")
    if not server.is_private:
        print(words("open-to-all", host=host), file=sys.stderr)
    print(words("serving", url=server.url), flush=True)
    server.run()


def schema(
    name: Annotated[str | None, typer.Argument(metavar="[CHECK]")] = None,
    result: Annotated[bool, typer.Option("--result")] = False,
    folder: Annotated[Path | None, typer.Option("--output", "-o", metavar="FOLDER")] = None,
    language: Lang = Language.en,
    packs: Packs = None,
) -> None:
    from ..api.schemas import case_schema, result_schema, schema_files, schema_text

    if (name is not None) + result + (folder is not None) != 1:
        raise InputError(fault("schema", "service.choose-a-schema"))
    if folder is None:
        chosen = result_schema() if name is None else case_schema(catalogue(packs or ()).runner(name))
        print(schema_text(chosen), end="")
        return
    files = schema_files(catalogue(packs or ()))
    with system_faults(folder, "common.cannot-make"):
        folder.mkdir(parents=True, exist_ok=True)
    for file, text in files.items():
        write_atomically(folder / file, text.encode())
    print(Words(language, "service")("wrote-schemas", count=len(files), folder=folder))
