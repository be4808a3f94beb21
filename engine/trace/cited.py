"""The clauses that one case or a whole submission uses, with their errata and sources."""

from typing import NamedTuple

from ..packs.source_models import Citation, Erratum, Source


class Cited(NamedTuple):
    citations: tuple[Citation, ...]  # in the order of first use

    @property
    def errata(self) -> dict[tuple[str, str], Erratum]:
        """The errata of the clauses, keyed and sorted by source and number."""
        found = {(c.source_key, name): erratum for c in self.citations for name, erratum in c.errata.items()}
        return dict(sorted(found.items(), key=lambda item: (item[0][0], len(item[0][1]), item[0][1])))

    @property
    def sources(self) -> dict[str, Source]:
        return {citation.source_key: citation.source for citation in self.citations}
