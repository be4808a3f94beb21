"""The command `study`: sweeps, the ranking of inputs, and Monte Carlo."""

import sys
from typing import Annotated

import typer

from ..api.outputs import SheetOptions
from ..evaluation import catalogue
from ..messages import InputError, faults_within
from ..progress import Progress
from ..readers.case_file import read_case
from ..reports.case_text import verdict_lines
from ..trace.json_line import exit_status, worst_status
from ..trace.trace import trace
from ..units.conversion import read_quantity
from .options import AsJson, CaseFile, Date, Lang, Language, OutputFile, Packs, Template, named_values
from .output import errors_as_json, print_json, print_written


def study(
    path: CaseFile,
    sweeps: Annotated[list[str] | None, typer.Option("--sweep", metavar="INPUT[=LOW..HIGH]")] = None,
    points: Annotated[int, typer.Option("--points", metavar="N")] = 41,
    ranks: Annotated[bool, typer.Option("--rank")] = False,
    step: Annotated[str, typer.Option("--step", metavar="SHARE")] = "10%",
    varied: Annotated[list[str] | None, typer.Option("--vary", metavar="INPUT=DISTRIBUTION")] = None,
    samples: Annotated[int, typer.Option("--samples", metavar="N")] = 10_000,
    seed: Annotated[int, typer.Option("--seed", metavar="N")] = 0,
    show: Annotated[str | None, typer.Option("--show", metavar="NAME")] = None,
    output: OutputFile = None,
    language: Lang = Language.en,
    summary: Annotated[bool, typer.Option("--summary")] = False,
    full: Annotated[bool, typer.Option("--full")] = False,
    date: Date = None,
    template: Template = None,
    as_json: AsJson = False,
    packs: Packs = None,
) -> None:
    from ..api.studies import MonteCarlo, Sensitivity, Sweep, require_page, write_study_sheet
    from ..reports.study.sections import Study, study_text
    from ..studies.monte_carlo import monte_carlo
    from ..studies.sweep import Ranked, rank, sweep

    with errors_as_json(as_json), Progress(sys.stderr, language.value).of_evaluation():
        options, case = SheetOptions.of(language.value, summary, date, full, template), read_case(path)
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
            swept = sweep(runner, case, named_values("--sweep", sweeps, needs_value=False), points, show)
            studies[swept] = Sweep(swept)
        if ranks or not (sweeps or varied):
            with faults_within("--step"):
                share = read_quantity(step, "")
            ranked = rank(runner, case, share, show)
            studies[ranked] = Sensitivity(ranked)
        if varied:
            sampled = monte_carlo(runner, case, named_values("--vary", varied, needs_value=True), samples, seed, show)
            studies[sampled] = MonteCarlo(sampled)
        copy = write_study_sheet(outcome, list(studies), output, options) if output and outcome else None
    if as_json:
        for result in studies.values():
            print_json(result.to_dict())
    else:
        print(f"{path}: {case.check}", *(verdict_lines(trace(outcome), options.language) if outcome else ()), sep="\n")
        print(*(f"\n{study_text(done, options.language)}" for done in studies), sep="\n")
    if output:
        print_written(output, language, copy, as_json=as_json)
    statuses = [done.trials.exit_status for done in studies if not isinstance(done, Ranked)]
    raise typer.Exit(exit_status(outcome) if outcome else worst_status(statuses))
