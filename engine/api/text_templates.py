"""Fills the templates of the rule reference and of the case file that `new` prints."""

import textwrap
from functools import cache, partial

import jinja2

from ..document.templating import template_environment
from ..errors import InputError, fault
from ..evaluation.case import PROJECT_FIELDS
from ..evaluation.runner import Runner
from ..messages import Words
from ..trace.wording import symbol_text
from .description import formula_text, own_limits
from .toml_writing import toml_value


def case_template(runner: Runner, language: str = "en") -> str:
    """A commented case file that runs as it stands."""
    if not runner.ruleset.examples:
        raise InputError(fault(None, "reference.no-example", check=runner.ruleset.name))
    return render("case.toml", language, runner=runner, project_fields=PROJECT_FIELDS) + "\n"


def render(template: str, language: str, **values: object) -> str:
    return _environment(language).get_template(f"{template}.jinja").render(values).rstrip()


@cache
def _environment(language: str) -> jinja2.Environment:
    """Whatever a template prints is shown by `Words.show`, so a pack's text appears in `language`."""
    words = Words(language, "reference")
    environment = template_environment(finalize=words.show)
    environment.globals |= {"words": words, "row": partial(_table_row, words), "own_limits": own_limits}
    environment.filters |= {"formula": formula_text, "symbol": symbol_text, "toml": toml_value, "comment": _comment}
    environment.filters["code"] = lambda name: f"`{name}`" if name else ""
    return environment


def _table_row(words: Words, *cells: object) -> str:
    return "| " + " | ".join(" ".join(words.show(cell).replace("|", "\\|").split()) for cell in cells) + " |"


def _comment(text: str) -> str:
    return "\n".join(f"# {line}" for line in textwrap.wrap(text, 116 if text.isascii() else 100))
