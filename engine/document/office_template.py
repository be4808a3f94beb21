"""An office's template: blocks of text that replace those of templates/office.jinja in a document of any format.

A block gives text, never markup, and only for places around the calculation. So no template can restyle, cover or
leave out a verdict, a warning or the program's notice.
"""

import re
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import jinja2
from jinja2.sandbox import ImmutableSandboxedEnvironment, SecurityError

from ..files import read_text
from ..messages import InputError, Message, built_in_folder, fault, faults_within, suggestion
from ..readers.documents import check_format
from .model import Document

FILE_NAME = "office.jinja"
TEMPLATE_FORMAT = 1
MAX_TEMPLATE_BYTES = 2**20
# The most lines and characters of each block. More would crowd the verdict off the first page, or leave a margin.
ROOM = {
    "letterhead": (3, 300),
    "kind": (1, 80),
    "facts": (6, 600),
    "signatures": (4, 160),
    "preface": (6, 600),
    "header_left": (1, 70),
    "header_right": (1, 50),
    "footer": (1, 60),
    "closing": (100, 10_000),
}
_EXTENDS = '{% extends "built-in" %}'


@dataclass(frozen=True)
class OfficeTemplate:
    path: Path
    template: jinja2.Template

    @classmethod
    def read(cls, folder: Path) -> Self:
        path = folder / FILE_NAME
        with faults_within(path), _template_faults():
            if not path.is_file():
                raise InputError(fault(None, "document.no-template", name=FILE_NAME))
            environment, source = _sandbox(), read_text(path, MAX_TEMPLATE_BYTES)
            tree = environment.parse(source)
            _check_format(tree)
            _refuse_stray_parts(tree)
            template = environment.from_string(_EXTENDS + source)
            listed = Message("document.known-blocks", names=list(ROOM))
            unknown = [name for name in template.blocks if name not in ROOM]
            if unknown:
                raise InputError(
                    *(fault(name, "document.unknown-block", hint=suggestion(name, ROOM) or listed) for name in unknown)
                )
        return cls(path, template)

    def applied_to(self, document: Document) -> Document:
        with faults_within(self.path), _template_faults():
            try:
                module = self.template.make_module(template_context(document))
            except Exception:
                self.template.environment.handle_exception()  # raises it again, with the template's own lines
            texts = {name: _within_room(name, getattr(module, name)) for name in self.template.blocks}
        changes: dict[str, Any] = {
            key: texts[key] for key in ("letterhead", "kind", "preface", "closing") if key in texts
        }
        if "signatures" in texts:
            changes["signatures"] = _pairs(texts["signatures"])
        return replace(
            document,
            facts=[*document.facts, *_pairs(texts.get("facts", ""))],
            header=(texts.get("header_left", document.header[0]), texts.get("header_right", document.header[1])),
            footer="\u2003".join(filter(None, (document.footer, texts.get("footer")))),
            **changes,
        )


def _sandbox() -> jinja2.Environment:
    built_in = (built_in_folder("templates") / FILE_NAME).read_text(encoding="utf-8")
    environment = ImmutableSandboxedEnvironment(
        loader=jinja2.DictLoader({"built-in": built_in}),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.clear()
    return environment


def _check_format(tree: jinja2.nodes.Template) -> None:
    """A template may state its format, as `{% set format = 1 %}`."""
    for node in tree.body:
        match node:
            case jinja2.nodes.Assign(target=jinja2.nodes.Name(name="format"), node=jinja2.nodes.Const(value=number)):
                check_format({"format": number}, TEMPLATE_FORMAT)


def _refuse_stray_parts(tree: jinja2.nodes.Template) -> None:
    """Jinja would drop text outside the blocks without a word."""
    nodes = jinja2.nodes
    for node in tree.find_all((nodes.Extends, nodes.Include, nodes.Import, nodes.FromImport)):
        raise InputError(fault(Message("common.line", node.lineno), "document.template-reads-file"))
    for stray in (part for output in tree.body if isinstance(output, nodes.Output) for part in output.nodes):
        if not (isinstance(stray, nodes.TemplateData) and stray.data.isspace()):
            raise InputError(fault(Message("common.line", stray.lineno), "document.outside-blocks"))


def template_context(document: Document) -> dict[str, Any]:
    """The names that a template sees. They hold plain texts only, so it reaches no object of the program's."""
    fields = ("title", "number", "revision", "date", "author", "checker", "approver", "company", "note")
    return {
        "language": document.language,
        "project": {key: document.project.get(key, "") for key in fields},
        "document": {"title": document.title, "kind": document.kind},
        "_usual": {"header": document.header, "signatures": list(document.signatures)},
    }


def _within_room(name: str, text: str) -> str:
    lines, (most_lines, most_characters) = [line.strip() for line in text.strip().splitlines()], ROOM[name]
    text = "\n".join(lines)
    if len(lines) > most_lines or len(text) > most_characters:
        raise InputError(fault(name, "document.block-too-long", lines=most_lines, characters=most_characters))
    return text


def _pairs(text: str) -> list[tuple[str, str]]:
    """Lines of the form `label: text`."""
    pairs = ([*re.split("[:：]", line, maxsplit=1), ""] for line in text.splitlines() if line)
    return [(label.strip(), value.strip()) for label, value, *_ in pairs]


@contextmanager
def _template_faults() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except jinja2.TemplateSyntaxError as error:
        line = Message("common.line", error.lineno)
        raise InputError(fault(line, "document.template-syntax", cause=error.message)) from None
    except Exception as error:  # a template's expressions can raise anything
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == "<template>"]
        keys: dict[type, str] = {SecurityError: "template-unsafe", jinja2.UndefinedError: "template-undefined"}
        key = f"document.{keys.get(type(error), 'template-failed')}"
        place = Message("common.line", lines[-1]) if lines else None
        raise InputError(fault(place, key, cause=str(error)[:200])) from None
