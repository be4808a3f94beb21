"""The Jinja set-up of all templates: an undefined name is an error, and a line with only a tag prints nothing."""

from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ..messages import built_in_folder


def template_environment(**options: Any) -> Environment:
    loader = FileSystemLoader(built_in_folder("templates"))
    return Environment(loader=loader, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True, **options)
