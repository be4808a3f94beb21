"""What the writers share: one walk that fills the forms of templates/markup.toml, and the set-up of Jinja."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..messages import built_in_folder, built_in_table
from .boxes import PAGE_WIDTH, Accent, Atom, Box, Fenced, Row, Scripts, Stack, fitted, is_tall
from .model import Gauge, Math, Rich, Small, Span

if TYPE_CHECKING:
    from jinja2 import Environment

FORMS: dict[str, dict[str, str]] = built_in_table("markup")


@dataclass(frozen=True)
class Speller:
    """A format's forms, how it escapes text and spells an atom, and the width at which it breaks formulas."""

    forms: dict[str, str]
    escape: Callable[[str], str]
    atom: Callable[[Atom], str]
    width: float = PAGE_WIDTH

    def rich(self, text: Rich) -> str:
        return self._fill("rich", self._piece(text))

    def _fill(self, form: str, *parts: str, **named: str) -> str:
        return self.forms.get(form, "{}").format(*parts, **named)

    def _piece(self, piece: Rich) -> str:
        match piece:
            case str():
                return self._fill("text", self.escape(piece))
            case Math():
                box = fitted(piece.box, piece.share * self.width)
                return self._fill("display" if piece.display else "math", self.box(box))
            case Small():
                return self._fill("small", self.rich(piece.text))
            case Gauge(start, end, place, is_outside):
                shares = {"start": start, "width": end - start, "place": place}
                percents = {name: f"{100 * share:.1f}" for name, share in shares.items()}
                return self._fill("gauge", piece.as_text, state="outside" if is_outside else "within", **percents)
            case Span(text, style, link):
                form = "web-link" if link.startswith(("http://", "https://")) else "link" if link else "span"
                return self._fill(form, text=self.escape(text), style=style, link=self.escape(link))
        return "".join(map(self._piece, piece))

    def box(self, box: Box) -> str:
        match box:
            case Atom():
                return self.atom(box)
            case Row(items) if "row-of-words" in self.forms and all(map(_is_word_or_relation, items)):
                return self._fill("row-of-words", "".join(map(self.box, items)))
            case Row():
                return self._fill("row", "".join(map(self.box, box.items)))
            case Scripts(base, below, above):
                form = "scripts" if below and above else "subscript" if below else "superscript"
                return self._fill(form, *(self.box(part) for part in (base, below, above) if part))
            case Accent():
                return self._fill(box.mark, self.box(box.base))
            case Fenced():
                start, end = map(self.escape, box.fences)
                return self._fill("tall-fenced" if is_tall(box.inner) else "fenced", start, self.box(box.inner), end)
            case Stack():
                form, subject = ("equation", self.box(box.subject)) if box.subject else ("stack", "")
                lines = self.forms[f"{form}-break"].join(map(self.box, box.lines))
                return self._fill(form, subject=subject, lines=lines)
        return self._fill(type(box).__name__.lower(), *map(self.box, vars(box).values()))


def _is_word_or_relation(box: Box) -> bool:
    return isinstance(box, Atom) and box.role in ("words", "unit", "result", "relation")


def template_environment(**options: Any) -> "Environment":
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    loader = FileSystemLoader(built_in_folder("templates"))
    return Environment(loader=loader, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True, **options)
