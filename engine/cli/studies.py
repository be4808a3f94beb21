"""The commands `solve` and `study`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..api.outputs import SheetOptions
from ..errors import InputError, fault, faults_within, quoted
from ..evaluation.catalogue import catalogue
from ..messages import Words
from ..readers.case_file import read_case
from ..reports.case_text import verdict_lines
from ..trace.json_line import exit_status, worst_status
from ..trace.trace import trace
from ..units.conversion import read_quantity
from .options import AsJson, CaseFile, Date, Lang, Language, Packs, errors_as_json, print_json


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, show_default=False)


def _named(flag: str, texts: list[str], *, needs_value: bool) -> dict[str, str | None]:
    """The values of a repeated flag that takes NAME=VALUE, by name."""
    named: dict[str, str | None] = {}
    for text in texts:
        name, sign, value = (part.strip() for part in text.partition("="))
        if not name or (not value and (sign or needs_value)):
            raise InputError(fault(flag, "study.expected-name-value", got=quoted(text)))
        if name in named:
            raise InputError(fault(flag, "study.named-twice", name=name))
        named[name] = value or None
    return named


def solve(
    path: CaseFile,
    name: Annotated[str, _option("--for", "INPUT", "The input to solve for; a series is scaled by a factor.")],
    between: Annotated[str | None, _option("--between", "LOW..HIGH", "Where to search, such as '4..20 mm'.")] = None,
    target: Annotated[
        str | None, _option("--target", "NAME=VALUE", "A result to reach, such as 'capacity=1500 kN' or ratio=0.8.")
    ] = None,
    language: Lang = Language.en,
    as_json: AsJson = False,
    packs: Packs = None,
) -> None:
    """Find the value of an input that just passes.

    That is where the verdict turns, or, with --target, where a result reaches a value.
    """
    from ..api.studies import Solution
    from ..reports.study.solution import solution_text
    from ..studies.solve import solve as solve_case

    with errors_as_json(as_json):
        aim = None if target is None else _named("--target", [target], needs_value=True).popitem()
        case = read_case(path)
        solved = solve_case(catalogue(packs or ()).runner_for(case), case, name, between, aim)
        if as_json:
            print_json(Solution(solved).to_dict())
        else:
            print(f"{path}: {case.check}", solution_text(solved, language.value), sep="\n")
    raise typer.Exit(solved.exit_status)


def study(
    path: CaseFile,
    sweeps: Annotated[
        list[str] | None,
        _option(
            "--sweep", "INPUT[=LOW..HIGH]", "Sweep an input, such as 'leg_size=6..12 mm'; twice for a chart of two."
        ),
    ] = None,
    points: Annotated[int, typer.Option("--points", metavar="N", help="Points along each sweep.")] = 41,
    ranks: Annotated[bool, typer.Option("--rank", help="Rank the inputs by their effect; the default study.")] = False,
    step: Annotated[str, typer.Option("--step", metavar="SHARE", help="How far --rank moves each input.")] = "10%",
    varied: Annotated[
        list[str] | None,
        _option("--vary", "INPUT=DISTRIBUTION", "Monte Carlo, such as 'tension=normal(900, 90) kN'; may be repeated."),
    ] = None,
    samples: Annotated[int, typer.Option("--samples", metavar="N", help="Monte Carlo samples.")] = 10_000,
    seed: Annotated[int, typer.Option("--seed", metavar="N", help="The same seed gives the same samples.")] = 0,
    show: Annotated[
        str | None, _option("--show", "NAME", "A result to study, in place of the governing ratio.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="The case's sheet with the study: .html or .pdf."),
    ] = None,
    language: Lang = Language.en,
    summary: Annotated[bool, typer.Option("--summary", help="On the sheet, only the summary and the study.")] = False,
    date: Date = None,
    as_json: AsJson = False,
    packs: Packs = None,
) -> None:
    """Sweep inputs, rank them by effect, or run Monte Carlo."""
    from ..api.studies import MonteCarlo, Sensitivity, Sweep, require_page, write_study_sheet
    from ..reports.study.sections import Study, study_text
    from ..studies.monte_carlo import monte_carlo
    from ..studies.sensitivity import Ranked, rank
    from ..studies.sweep import sweep

    with errors_as_json(as_json):
        options, case = SheetOptions.of(language.value, summary, date), read_case(path)
        runner = catalogue(packs or ()).runner_for(case)
        if output:
            require_page(output)
        try:
            outcome = runner.run_one(case)
        except InputError:
            # The case may leave out what is swept or varied, but then it has no sheet.
            if output:
                raise
            outcome = None
        studies: dict[Study, Sweep | Sensitivity | MonteCarlo] = {}
        if sweeps:
            swept = sweep(runner, case, _named("--sweep", sweeps, needs_value=False), points, show)
            studies[swept] = Sweep(swept)
        if ranks or not (sweeps or varied):
            with faults_within("--step"):
                share = read_quantity(step, "")
            ranked = rank(runner, case, share, show)
            studies[ranked] = Sensitivity(ranked)
        if varied:
            sampled = monte_carlo(runner, case, _named("--vary", varied, needs_value=True), samples, seed, show)
            studies[sampled] = MonteCarlo(sampled)
        if output and outcome:
            write_study_sheet(outcome, list(studies), output, options)
    if as_json:
        for result in studies.values():
            print_json(result.to_dict())
    else:
        print(f"{path}: {case.check}", *(verdict_lines(trace(outcome), options.language) if outcome else ()), sep="\n")
        print(*(f"\n{study_text(done, options.language)}" for done in studies), sep="\n")
        if output:
            print(Words(options.language)("wrote", path=output))
    statuses = [done.trials.exit_status for done in studies if not isinstance(done, Ranked)]
    raise typer.Exit(exit_status(outcome) if outcome else worst_status(statuses))
