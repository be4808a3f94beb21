"""The revision table of a document."""

from collections.abc import Mapping, Sequence

from ...document.model import Table
from ...evaluation.case import REVISION_FIELDS
from ...messages import Words


def revision_table(revisions: Sequence[Mapping[str, str]], language: str, caption: str = "") -> Table:
    words = Words(language, "submission")
    rows = [[row.get(key, "") for key in REVISION_FIELDS] for row in revisions]
    return Table(list(map(words, REVISION_FIELDS)), rows, "llTw", caption)
