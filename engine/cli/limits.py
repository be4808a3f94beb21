"""The command `limits`: each validity limit of a case or a project, with its margin and remedies."""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..api.outputs import SheetOptions
from ..evaluation import Case, catalogue
from ..messages import faults_within
from ..progress import Progress
from ..readers.case_file import case_from_mapping, is_project
from ..readers.documents import read_document
from .options import AsJson, Date, Language, OptionalLang, OutputFile, Packs, Template
from .output import errors_as_json, json_text, print_json, print_written
from .signals import tidy_on_signals

if TYPE_CHECKING:
    from ..batch.batch import Batch
    from ..batch.project import Project
    from ..studies.limits import Surveyed


def limits(
    path: Annotated[Path, typer.Argument(metavar="CASE|PROJECT")],
    output: OutputFile = None,
    as_json: AsJson = False,
    language: OptionalLang = None,
    date: Date = None,
    template: Template = None,
    packs: Packs = None,
) -> None:
    spoken = (language or Language.en).value
    options_in = partial(SheetOptions.of, date=date, template=template)
    with errors_as_json(as_json):
        with faults_within(path):
            document = read_document(path)
        if is_project(document):
            from ..batch.project import read_project

            project = read_project(path)
            options = options_in(spoken if language else project.report.language)
            status = _of_project(project, packs or (), spoken, output, options, as_json=as_json)
        else:
            case = case_from_mapping(document, name=str(path), folder=path.parent)
            status = _of_case(case, packs or (), output, options_in(spoken), as_json=as_json)
    raise typer.Exit(status)


def _of_case(case: Case, packs: Sequence[Path], output: Path | None, options: SheetOptions, *, as_json: bool) -> int:
    from ..api.limits import Limits, checklist_writer
    from ..reports.limits.case import case_checklist, case_lines
    from ..studies.limits import Surveyed

    surveyed = Surveyed(catalogue(packs).runner_for(case), case)
    copy = output and checklist_writer(output, options)(case_checklist(surveyed, options.language, options.date))
    if as_json:
        print_json(Limits(surveyed).to_dict())
    else:
        print(f"{case.name}: {case.check}", *case_lines(surveyed, options.language), sep="\n")
    if output:
        print_written(output, options.language, copy, as_json=as_json)
    return surveyed.exit_status


def _of_project(
    project: "Project",
    packs: Sequence[Path],
    language: str,
    output: Path | None,
    options: SheetOptions,
    *,
    as_json: bool,
) -> int:
    """The terminal is in `language`, and the checklist in that of `options`, which may be the project's own."""
    from ..api.limits import checklist_writer
    from ..batch.running import opened_project
    from ..batch.surveying import gathered, surveyed_cases
    from ..reports.limits.project import project_checklist, project_lines

    write = output and checklist_writer(output, options)
    with (
        tidy_on_signals(),
        Progress(sys.stderr, language) as progress,
        opened_project(replace(project, want={}), packs, progress, is_hashed=bool(output)) as batch,
    ):
        cases = surveyed_cases(batch, progress)
        found = gathered(batch, _printing(batch, cases) if as_json else cases)
        if not as_json:
            print(f"{project.name}: {project.check}", *project_lines(found, language), sep="\n", flush=True)
            sys.stderr.writelines(batch.error(index).in_language(language) + "\n" for index in batch.refused)
        copy = write(project_checklist(found, options.language, options.date)) if write else None
    if output:
        print_written(output, language, copy, as_json=as_json)
    return found.exit_status


def _printing(batch: "Batch", cases: Iterator[tuple[int, "Surveyed"]]) -> Iterator[tuple[int, "Surveyed"]]:
    """Pass the cases on, and then print a line for each case of the batch, in its order."""
    from ..api.limits import Limits

    lines: dict[int, str] = {}
    for index, surveyed in cases:
        lines[index] = json_text({**batch.cases[index].identity, **Limits(surveyed).to_dict()})
        yield index, surveyed
    for index, case in enumerate(batch.cases):
        print(lines.get(index) or json_text({**case.identity, "error": str(batch.error(index))}))
