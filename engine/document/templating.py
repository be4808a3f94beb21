"""The Jinja environments. In both, whatever a template prints is text unless a filter has made it markup."""

import html
from base64 import b64encode
from collections.abc import Iterator
from functools import cache

import jinja2
from markupsafe import Markup

from ..messages import built_in_folder
from .boxes import PAGE_WIDTH, fitted
from .mathml import mathml
from .model import Item, Math, Paragraph, Rich, Small, Span
from .svg import printable
from .typst_math import string, typst_math

TEMPLATES = built_in_folder("templates")


def _environment(**options: object) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        **options,  # type: ignore[arg-type]
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    return environment


@cache
def html_environment() -> jinja2.Environment:
    environment = _environment(autoescape=True)
    environment.filters |= {"rich": _html, "css": _css_string}
    environment.globals["maths_font"] = _maths_font
    return environment


@cache
def typst_environment() -> jinja2.Environment:
    """`{{ value }}` prints a string literal, so it belongs in code: `#{{ name }}`, `heading({{ title }})`."""
    environment = _environment(
        finalize=lambda value: value if isinstance(value, Markup) else string(str(value)),
        comment_start_string="{##",
        comment_end_string="##}",
    )
    environment.filters["rich"] = _typst
    environment.tests["long"] = _is_long
    return environment


@cache
def _maths_font() -> Markup:
    return Markup(b64encode((TEMPLATES / "sheet-math.woff2").read_bytes()).decode())


def _css_string(text: str) -> Markup:
    return Markup('"' + "".join(c if c.isalnum() else f"\\{ord(c):06x} " for c in printable(text)) + '"')


def _flat(text: Rich) -> Iterator[str | Math | Span | Small]:
    if isinstance(text, (str, Math, Span, Small)):
        yield text
    else:
        for part in text:
            yield from _flat(part)


def _is_long(item: Item) -> bool:
    """Whether it might not fit on a page, and so must be allowed to break."""
    parts = list(_flat([item.title, *(line.text if isinstance(line, Paragraph) else line for line in item.lines)]))
    texts = [part if isinstance(part, str) else part.text for part in parts if isinstance(part, str | Span)]
    return len(item.lines) > 12 or sum(len(text) + 60 * text.count("\n") for text in texts) > 1500


def _is_address(link: str) -> bool:
    return link.startswith(("http://", "https://"))


def _html(text: Rich) -> Markup:
    parts = []
    for part in _flat(text):
        if isinstance(part, Math):
            parts.append(mathml(fitted(part.box, part.share * PAGE_WIDTH), display=part.display))
            continue
        if isinstance(part, Small):
            parts.append(f'<span class="small quiet">{_html(part.text)}</span>')
            continue
        words = html.escape(printable(part if isinstance(part, str) else part.text)).replace("\n", "<br>")
        if isinstance(part, str):
            parts.append(words)
        elif part.link:
            address = html.escape(part.link if _is_address(part.link) else f"#{part.link}")
            parts.append(f'<a class="{part.style}" href="{address}">{words}</a>')
        else:
            parts.append(f'<span class="{part.style}">{words}</span>')
    return Markup("".join(parts))


def _typst(text: Rich) -> Markup:
    parts = []
    for part in _flat(text):
        if isinstance(part, Math):
            parts.append(typst_math(fitted(part.box, part.share * PAGE_WIDTH), display=part.display))
        elif isinstance(part, Small):
            parts.append(f"#small(quiet-span({_typst(part.text)}));")
        elif isinstance(part, str):
            parts.append(f"#{string(part)};")
        else:
            styled = f"{part.style}-span({string(part.text)})"
            call = "link" if _is_address(part.link) else "go"
            parts.append(f"#{call}({string(part.link)}, {styled});" if part.link else f"#{styled};")
    return Markup(f"[{''.join(parts)}]")
