"""All that is permanent, pinned. `python tests/test_public_surface.py` adds what is new, and never removes a line."""

import csv
import dataclasses
import inspect
import json
import re
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal, get_args, get_origin

import command_line
import pandas as pd
from pydantic import BaseModel
from typer.main import get_command

import steelclause
from steelclause.api.description_json import CATALOGUE_FORMAT
from steelclause.api.limits import LIMITS_FORMAT
from steelclause.api.studies import STUDY_FORMAT
from steelclause.batch import project
from steelclause.cli.main import application
from steelclause.document import office_template
from steelclause.document.model import Document
from steelclause.document.pdf import FONTS_VARIABLE
from steelclause.evaluation.case import PROJECT_FIELDS, REVISION_FIELDS
from steelclause.evaluation.runner import Catalogue
from steelclause.export.targets import Target
from steelclause.kernels.table import FUNCTIONS
from steelclause.packs import models, source_models
from steelclause.packs.library import ENTRY_POINT_GROUP
from steelclause.packs.schema import PACK_FORMAT, Frozen
from steelclause.readers import case_file, case_series, field_file
from steelclause.records.models import BatchRecord, CaseRecord
from steelclause.records.record import ELEMENT_ID, PDF_ATTACHMENT, RECORD_FORMAT, XML_NAMESPACE
from steelclause.records.submission import SubmissionRecord
from steelclause.service.app import create_app
from steelclause.service.routes import openapi_document
from steelclause.studies.solve import Choice, TurningPoint
from steelclause.studies.sweep import Effect
from steelclause.studies.valid_ranges import ValidRange
from steelclause.trace.json_line import RESULT_FORMAT

PINNED = Path(__file__).parent / "stored" / "public-surface.txt"
STORED = PINNED.with_name("format-1")
BOLTS = STORED / "bolt-pack"
RETURNED_TYPES = (Choice, Effect, TurningPoint, ValidRange)  # not exported, but public objects return them
FORMATS = {
    "case": case_file.FORMAT,
    "project": project.FORMAT,
    "pack": PACK_FORMAT,
    "record": RECORD_FORMAT,
    "result": RESULT_FORMAT,
    "catalogue": CATALOGUE_FORMAT,
    "study": STUDY_FORMAT,
    "limits": LIMITS_FORMAT,
    "template": office_template.TEMPLATE_FORMAT,
}


def parameters(place, function):
    yield place
    for position, parameter in enumerate(
        p for p in inspect.signature(function).parameters.values() if p.name != "self"
    ):
        where = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"position {position + 1}"
        default = "required" if parameter.default is parameter.empty else f"default {parameter.default!r}"
        yield f"{place}({parameter.name}): {where}, {default}"


def python_names():
    for name in steelclause.__all__:
        value = getattr(steelclause, name)
        yield from parameters(f"python {name}", value) if inspect.isfunction(value) else [f"python {name}"]
        if inspect.isclass(value):
            fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
            members = {field.name: None for field in fields} | {
                key: member
                for kind in value.__mro__
                if "steelclause" in kind.__module__
                for key, member in vars(kind).items()
            }
            for key, member in members.items():
                if not key.startswith("_") and key != "within":  # InputError.within is the engine's own
                    place = f"python {name}.{key}"
                    yield from parameters(place, member) if inspect.isfunction(member) else [place]


def returned_names():
    for kind in RETURNED_TYPES:
        yield from (f"python ({kind.__name__}).{field.name}" for field in dataclasses.fields(kind))
    yield from (f"python InputError.{key}" for key in vars(steelclause.InputError()) if key != "found")  # the engine's
    for name in steelclause.__all__:
        for base in getattr(getattr(steelclause, name), "__bases__", ()):
            if base is not object and not base.__name__.startswith("_"):
                yield f"python {name} is a {base.__name__}"


def commands():
    for name, command in get_command(application()).commands.items():
        yield f"command {name}"
        yield from (f"command {name} {flag}" for option in command.params for flag in option.opts if flag[0] == "-")
    yield from (f"command export --to = {target}" for target in get_args(Target))
    yield f"variable {FONTS_VARIABLE}"


def routes(checks):
    service = create_app(checks)
    while not hasattr(service, "openapi"):
        service = service.app
    described = openapi_document(service, checks)
    for path, methods in described["paths"].items():
        for method, operation in methods.items():
            yield (route := f"route {method.upper()} {path}")
            for parameter in operation.get("parameters", ()):
                yield (place := f"{route} {parameter['name']}")
                yield from (f"{place} = {choice}" for choice in parameter["schema"].get("enum", ()))
    for name, schema in described["components"]["schemas"].items():
        if not name.startswith("Case"):
            yield from (f"json {key}" for key in schema_keys(name, schema))


def schema_keys(place, schema):
    """The dotted path of each key that a JSON Schema lists, and the values that it fixes."""
    yield from (f"{place} = {choice}" for choice in schema.get("enum", ()))
    for key, inner in schema.get("properties", {}).items():
        yield f"{place}.{key}"
        yield from schema_keys(f"{place}.{key}", inner)
    for inner in (
        schema.get("items"),
        schema.get("additionalProperties"),
        *schema.get("anyOf", schema.get("oneOf", ())),
    ):
        if isinstance(inner, dict):
            yield from schema_keys(place, inner)


def rules(checks):
    for name in checks.names():
        ruleset = checks.runner(name).ruleset
        yield from (f"check {name} remark {remark}" for remark in ruleset.remarks)
        yield from (f"check {name} verdict {criterion}" for criterion in ruleset.criteria)
        for key, entry in ruleset.public.items():
            yield f"check {name} {key} [{entry.quantity.unit}]"
            yield from (f"check {name} {key} = {choice}" for choice in entry.quantity.choices or ())


def built_in_pack(library):
    """What a user's pack may name: files to include or amend, catalogues, kinds and clauses."""
    for name in library.rule_names:
        yield f"rule file {name}"
        for key, table in library.rule_file(name).catalogue.items():
            yield from (f"catalogue {name} {key}.{column}" for column in table.columns)
    yield from (f"kind {name}" for name in library.kinds)
    yield from (f"clause {name}:{key}" for name in library.source_names for key in library.source_file(name).clause)
    yield from (f"equation {citation}" for citation in steelclause.equations())
    yield f"entry point {ENTRY_POINT_GROUP}"


def model_keys(prefix, model):
    """The keys of a pydantic model and of those inside it, and the values that they fix."""

    def inside(place, annotation):
        if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
            yield from model_keys(prefix, annotation)
        elif get_origin(annotation) is Literal:
            yield from (f"{place} = {choice}" for choice in get_args(annotation))
        else:
            for argument in get_args(annotation):
                yield from inside(place, argument)

    model.model_rebuild()
    for key, field in model.model_fields.items():
        yield (place := f"{prefix} {model.__name__}.{key}")
        yield from inside(place, field.annotation)


def pack_language():
    yield from (f"function {name}" for name in FUNCTIONS)
    for model in (vars(models) | vars(source_models)).values():
        if inspect.isclass(model) and issubclass(model, Frozen):
            yield from model_keys("pack key", model)


def file_keys():
    lists = {
        "case": case_file.KEYS,
        "project": project.KEYS,
        "motions": project.MOTION_KEYS,
        "[project]": (*PROJECT_FIELDS, "revisions"),
        "revisions": REVISION_FIELDS,
    }
    yield from (f"file key {table}.{key}" for table, keys in lists.items() for key in keys)
    of_cases = (case_series.SeriesEntry, field_file.PointEntry)
    of_projects = (project.ModelEntry, project.HistoryEntry, field_file.FieldEntry, project.ReportEntry)
    for entry in (*of_cases, *of_projects):
        yield from model_keys("file key", entry)
    for record in (CaseRecord, BatchRecord, SubmissionRecord):
        yield from model_keys("record key", record)
    yield from (f"record place {place}" for place in (ELEMENT_ID, PDF_ATTACHMENT, XML_NAMESPACE))


def template_names():
    yield f"template file {office_template.FILE_NAME}"
    yield from (f"template block {name}" for name in office_template.ROOM)
    context = office_template.template_context(Document("", "en", []))
    yield from (f"template {key}" for key in data_keys("context", context) if "._" not in key)


def data_keys(place, data, skipped=()):
    """The dotted path of each key in JSON data, without the keys that are `skipped` or anything under them."""
    if isinstance(data, list):
        for item in data:
            yield from data_keys(place, item, skipped)
    elif isinstance(data, dict):
        for key in data.keys() - skipped:
            yield f"{place}.{key}"
            yield from data_keys(f"{place}.{key}", data[key], skipped)


def run(*arguments):
    return command_line.steelclause(*arguments, "--pack", BOLTS)


def outputs(folder):
    """The keys and columns that no schema describes, as they come out for a stored pack."""
    bolt, inputs = steelclause.check("bolt", packs=[BOLTS]), {"bolt": "M20", "grip": "40 mm", "shear": "36 kN"}
    record = STORED / "report" / "record.json"
    submission = folder.with_name("submission.json")
    run("sheet", STORED / "cover.toml", STORED / "case.toml", "-o", submission, "--pack", STORED / "pack")
    pairs = ((record, STORED / "project-record.json"), (submission, STORED / "submission-record.json"))
    run_line = bolt.run(inputs).to_dict()
    answers = {
        "solve": [bolt.solve(inputs, name).to_dict()["solve"] for name in ("shear", "bolt")],
        "sweep": bolt.sweep(inputs, {"shear": "10..90 kN"}, points=3).to_dict(),
        "sensitivity": bolt.sensitivity(inputs).to_dict(),
        "monte_carlo": bolt.monte_carlo(inputs, {"shear": "normal(36, 1) kN"}, samples=100).to_dict(),
        "verify": json.loads(command_line.steelclause("verify", record, "--json").out),
        "diff": [json.loads(run("diff", *pair, "--json").out) for pair in pairs],
        "building record": dict.fromkeys(json.loads(record.read_bytes())),
    }
    yield from (f"json {key}" for name, data in answers.items() for key in data_keys(name, data, inputs.keys()))
    for name in ("bolts", "project"):
        for command in ("batch", "limits"):
            lines = run(command, STORED / f"{name}.toml", "--json").out.splitlines()
            yield from (f"json {command} line.{key}" for key in json.loads(lines[0]).keys() - run_line.keys())
    yield from (f"column DataFrame {column}" for column in bolt.run(pd.DataFrame([inputs])))
    run("batch", STORED / "bolts.toml", "-o", folder)
    yield from (f"report file {path.name}" for path in folder.iterdir())
    for path in folder.glob("*.csv"):
        headings = next(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
        yield from (f"column {path.name} {heading}" for heading in headings)


def exported_interfaces(folder):
    """The declarations that a stored pack's route exports. A C struct is one line, since its order counts."""
    for target, ending, between in (("c", ".h", r"\n(?![ }])"), ("js", ".d.ts", r"\n")):
        run("export", STORED / "splice.toml", "--to", target, "-o", folder / "splice")
        text = re.sub(r"/\*.*?\*/|[0-9a-f]{64}", "", (folder / f"splice{ending}").read_text("utf-8"), flags=re.DOTALL)
        yield from (
            f"export {target} {' '.join(part.split())}" for part in re.split(between, text) if len(part.split()) > 1
        )


def format_versions():
    return (f"format {name} {number}" for name, number in FORMATS.items())


@cache
def surface():
    checks = Catalogue()
    with TemporaryDirectory() as folder:
        return {
            *python_names(),
            *returned_names(),
            *commands(),
            *routes(checks),
            *rules(checks),
            *built_in_pack(checks.library),
            *pack_language(),
            *file_keys(),
            *template_names(),
            *outputs(Path(folder, "report")),
            *exported_interfaces(Path(folder)),
            *format_versions(),
        }


def pinned():
    return set(PINNED.read_text(encoding="utf-8").splitlines()) if PINNED.exists() else set()


def test_nothing_public_has_gone_or_changed():
    # A format may move on, as long as tests/stored still opens.
    assert sorted(line for line in pinned() - surface() if not line.startswith("format ")) == []


def test_nothing_has_become_public_unannounced():
    assert sorted(surface() - pinned()) == []


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in sorted(pinned() | surface())), encoding="utf-8")
