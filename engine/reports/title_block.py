"""The title block and page header of any document, from a [project] table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ..document.logo import logo_of
from ..document.model import Document
from ..messages import Words
from ..trace.wording import shortened

TITLE_LENGTH = 70  # in a page's margin or a chapter's heading; the whole text is printed elsewhere


def part_title(check: str, own: str | None, on_cover: str | None, words: Words) -> str:
    """The name of one part of a submission: its check's title, after its own unless that is the cover's."""
    return words("pair", shortened(own, TITLE_LENGTH), check) if own and own != on_cover else check


def with_latest_revision(project: Mapping[str, str], revisions: Sequence[Mapping[str, str]]) -> dict[str, str]:
    """A [project] table, whose revision is the last of its revision table unless it names another."""
    latest = {"revision": revisions[-1].get("revision", "")} if revisions else {}
    return {**latest, **project}


def with_title_block(document: Document, project: Mapping[str, str], folder: Path | None, date: str) -> Document:
    """The document under the project's names, with its own facts after the date. The logo is sought in `folder`."""
    words = Words(document.language, "sheet")
    facts = [(words(key), project.get(key, "")) for key in ("title", "number", "revision")]
    facts += [(words("date"), date), *document.facts, (words("note"), project.get("note", ""))]
    roles = ["author", "checker", *(["approver"] if "approver" in project else [])]
    name = "  ".join(filter(None, (project.get("number"), project.get("title") or document.title)))
    revision = words("revision-of", shortened(project["revision"], 20)) if project.get("revision") else ""
    return replace(
        document,
        facts=[(label, value) for label, value in facts if value],
        signatures=[(words(role), project.get(role, "")) for role in roles],
        header=(shortened(name, TITLE_LENGTH), f"{revision}\u2003{date}".strip()),
        letterhead=project.get("company", ""),
        logo=logo_of(project, folder),
        project={**project, "date": date},
    )
