"""All that is permanent, pinned. `python tests/test_public_surface.py` adds what is new, and never removes a line."""

import dataclasses
import inspect
from pathlib import Path

from typer.main import get_command

import steelclause
from steelclause.api.description import CATALOGUE_FORMAT
from steelclause.api.limits import LIMITS_FORMAT
from steelclause.api.studies import STUDY_FORMAT
from steelclause.batch import project
from steelclause.cli.main import application
from steelclause.evaluation.runner import Catalogue
from steelclause.kernels.table import FUNCTIONS
from steelclause.packs import models
from steelclause.packs.schema import PACK_FORMAT, Frozen
from steelclause.readers import case_file
from steelclause.records.record import RECORD_FORMAT
from steelclause.service.app import create_app
from steelclause.trace.json_line import RESULT_FORMAT

PINNED = Path(__file__).parent / "stored" / "public-surface.txt"
FORMATS = {
    "case": case_file.FORMAT,
    "project": project.FORMAT,
    "pack": PACK_FORMAT,
    "record": RECORD_FORMAT,
    "result": RESULT_FORMAT,
    "catalogue": CATALOGUE_FORMAT,
    "study": STUDY_FORMAT,
    "limits": LIMITS_FORMAT,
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


def commands():
    for name, command in get_command(application()).commands.items():
        yield f"command {name}"
        yield from (f"command {name} {flag}" for option in command.params for flag in option.opts if flag[0] == "-")


def routes(checks):
    service = create_app(checks)
    while not hasattr(service, "openapi"):
        service = service.app
    for path, methods in service.openapi()["paths"].items():
        yield from (f"route {method.upper()} {path}" for method in methods)


def rules(checks):
    for name in checks.names():
        ruleset = checks.runner(name).ruleset
        yield from (f"check {name} remark {remark}" for remark in ruleset.remarks)
        for key, entry in ruleset.public.items():
            yield f"check {name} {key} [{entry.quantity.unit}]"
            yield from (f"check {name} {key} = {choice}" for choice in entry.quantity.choices or ())


def pack_language():
    yield from (f"function {name}" for name in FUNCTIONS)
    for name, model in vars(models).items():
        if inspect.isclass(model) and issubclass(model, Frozen):
            yield from (f"pack key {name}.{key}" for key in model.model_fields)


def format_versions():
    return (f"format {name} {number}" for name, number in FORMATS.items())


def surface():
    checks = Catalogue()
    return {*python_names(), *commands(), *routes(checks), *rules(checks), *pack_language(), *format_versions()}


def pinned():
    return set(PINNED.read_text(encoding="utf-8").splitlines()) if PINNED.exists() else set()


def test_nothing_public_has_gone_or_changed():
    # A format may move on, as long as tests/stored still opens.
    assert sorted(line for line in pinned() - surface() if not line.startswith("format ")) == []


def test_nothing_has_become_public_unannounced():
    assert sorted(surface() - pinned()) == []


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in sorted(pinned() | surface())), encoding="utf-8")
