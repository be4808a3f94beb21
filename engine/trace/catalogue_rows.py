"""The citations of the catalogue rows that a step read."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from ..evaluation import Frame, Stop, parts_read_in
from ..evaluation.lookups import row_taken, table_of
from ..language import tree
from ..plan.nodes import ResolvedBranch


def rows_cited(frame: Frame, branches: Iterable[ResolvedBranch]) -> Iterator[str]:
    """The clauses behind each cell that these branches looked up. What a name spells out needs none."""
    for part in (part for branch in branches for part in parts_read_in(frame, branch.formula, (tree.Lookup,))):
        if isinstance(part, tree.Lookup):
            with suppress(Stop):
                row = row_taken(table_of(part), [frame.evaluate(key) for key in part.keys])
                if row and not (row.from_name and (part.column in row.from_name or part.column not in row.cells)):
                    yield from row.cite
