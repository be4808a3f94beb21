"""The files of each target: a route's definitions, between a notice and the target's own interface."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Literal

import jinja2

from ..evaluation import Outcome
from ..language import in_line
from ..messages import InputError, Message, Words, built_in_folder, fault
from ..packs.models import Remark
from ..plan.nodes import asks_use, settled
from ..records.definitions import ruleset_digest
from ..version import __version__
from .code import Code, Definition, comment, constant, identifier
from .javascript import to_javascript
from .judging import Evaluation
from .route import MOST_NAMES_SHOWN, Argument, route_of

Target = Literal["c", "js"]
_DEFINITIONS = "\0"  # where they go in a rendered template
_STRING = re.compile(r'"(?:[^"\\\n]|\\.)*"')
_C_TYPES = {"number": "double ", "boolean": "int ", "text": "const char *"}


def exported_files(outcome: Outcome, target: Target, output: Path, language: str = "en") -> dict[Path, str]:
    """The text of each file for the route that a case took. `output` may have the target's ending, or none."""
    code, route = Code(language), route_of(outcome)
    evaluation = Evaluation(route, code)
    endings = (".c", ".h") if target == "c" else (".js", ".mjs")
    stem = output.stem if output.suffix in endings else output.name
    if not stem or (target == "c" and (re.search(r"[\"'\\?]", stem) or not stem.isprintable())):
        raise InputError(fault(output, "export.bad-name"))
    if target == "c":
        templates = {".c": "source.c", ".h": "header.h"}
    elif output.suffix == ".mjs":  # TypeScript looks for .d.mts beside it
        templates = {".mjs": "module.js", ".d.ts": "types.d.ts", ".d.mts": "types.d.ts"}
    else:
        templates = {".js": "module.js", ".d.ts": "types.d.ts"}
    prefix = identifier(stem if re.fullmatch(r"[A-Za-z][\w.-]*", stem, re.ASCII) else f"check_{outcome.ruleset.name}")
    context = {
        "route": route,
        "evaluation": evaluation,
        "code": code,
        "types": _C_TYPES,
        "series_results": [result for result in route.results.values() if result.is_series],
        "check": outcome.ruleset.name,
        "rules_hash": ruleset_digest(outcome.ruleset),
        "notice": comment(_notice(outcome, evaluation)),
        "header": f"{stem}.h",
        "prefix": prefix,
        "PREFIX": constant(prefix),
        "definitions": _DEFINITIONS,
        "about": lambda argument, opening="/*": comment([_described(argument, code.words)], opening),
        "remark_texts": {remark.name: _remark_text(remark.source, code.words) for remark in route.plan.remarks},
    }
    files = {}
    for ending, template in templates.items():
        rendered = _environment().get_template(f"export-{template}.jinja").render(context)
        before, place, after = rendered.partition(_DEFINITIONS)
        needed = code.needed_by(_STRING.sub("", after)) if place else []
        definitions = _joined(needed, str if target == "c" else to_javascript)
        files[output.parent / f"{stem}{ending}"] = before + definitions + after
    return files


def _joined(definitions: Sequence[Definition], translate: Callable[[str], str]) -> str:
    """The definitions with their comments: the constants as one block, then the rest."""
    constants: list[str] = []
    others: list[str] = []
    for definition in definitions:
        text = (f"{comment(definition.comment)}\n" if definition.comment else "") + translate(definition.code)
        (constants if definition.code.startswith("#define") else others).append(text)
    return "\n\n".join(["\n".join(constants), *others])


def _remark_text(remark: Remark, words: Words) -> str:
    text = words.show(remark.text)
    return f"{words('not-checked')} {text}" if remark.kind == "not-checked" else text


def _described(argument: Argument, words: Words) -> str:
    choices = (*argument.choices[:MOST_NAMES_SHOWN], "...") if argument.quantity.reader else argument.choices
    detail = argument.unit or ", ".join(choices)
    return words.show(argument.quantity.label) + (f" [{detail}]" if detail else "")


def _notice(outcome: Outcome, evaluation: Evaluation) -> Iterator[str]:
    """The paragraphs above the code: what it is, which rules it holds, and how far they can be trusted."""
    ruleset, words = outcome.ruleset, evaluation.code.words
    yield from (words.show(text) for text in (ruleset.info.title, ruleset.info.summary) if text)
    yield words("made-by", version=__version__, check=ruleset.name)
    yield words("hash", ruleset_digest(ruleset))
    yield from [words("own-rules", ruleset.user_files)] if ruleset.user_files else ()
    yield from [words("overridden", list(outcome.overridden))] if outcome.overridden else ()
    yield ""
    yield from [words.show(ruleset.info.basis)] if ruleset.info.basis else ()
    yield from (words("plain-pass"), words("units"), "", words("limits" if evaluation.ranges else "no-limits"))
    lines = []
    for limit in (each.limit for each in evaluation.ranges):
        line, clauses = in_line(limit.comparison), evaluation.steps.clauses(limit.source.cite)
        if limit.when and settled(limit.when) is None and not asks_use(limit.when):
            line = words("only-if", line, in_line(limit.when))
        lines.append(f"- {line}{words.show(Message('common.aside', clauses)) if clauses else ''}")
    yield from dict.fromkeys(lines)
    if unchecked := [remark.source.text for remark in outcome.remarks if remark.source.kind == "not-checked"]:
        yield from ("", words("not-checked"), *(f"- {words.show(text)}" for text in unchecked))
    sources = dict.fromkeys(words.show(citation.source.record) for citation in ruleset.citations.values())
    yield from ("", words("sources"), *(f"- {record}" for record in sources))


def _c_string(text: str) -> str:
    """A literal in which every byte that is not plainly text is an octal escape."""
    data = text.encode("utf-8", "replace")[:4000].decode("utf-8", "ignore").encode()  # C99 promises 4,095 bytes
    return (
        '"' + "".join(chr(byte) if 32 <= byte < 127 and byte not in b'"\\?' else f"\\{byte:03o}" for byte in data) + '"'
    )


def _js_string(text: str) -> str:
    return re.sub(r"<(?=[/!sS])", r"\\u003c", json.dumps(text))


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(built_in_folder("templates")),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"c": _c_string, "js": _js_string}
    return environment
