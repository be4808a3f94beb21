"""A plain table with a row for each element, point and step, which any solver can export."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np

from ..errors import InputError, fault
from ..messages import Message
from .chunks import Floats
from .file_entries import ColumnName
from .headings import column_unit, common_unit, find_column, matching_columns
from .numeric_rows import Block, read_blocks
from .points import STRAIN, STRESS, PointRows, point_keys
from .table_layout import TableLayout

COMPONENTS = ("sxx", "syy", "szz", "sxy", "sxz", "syz")
# Columns are found by these headings, the first that the file has, so the solver's order of components is no matter.
HEADINGS = {
    "element": ("element", "elem", "element label", "element id", "要素", "要素番号"),
    "point": ("point", "integration point", "int pt", "ip", "積分点", "積分点番号"),
    "step": ("total time", "time", "時刻", "時間", "increment", "frame", "step", "ステップ"),
    "sxx": ("sxx", "s11", "s.s11", "sx", "xx", "σxx", "σx"),
    "syy": ("syy", "s22", "s.s22", "sy", "yy", "σyy", "σy"),
    "szz": ("szz", "s33", "s.s33", "sz", "zz", "σzz", "σz"),
    "sxy": ("sxy", "syx", "s12", "s.s12", "xy", "σxy", "τxy"),
    "sxz": ("sxz", "szx", "s13", "s31", "s.s13", "xz", "zx", "σxz", "σzx", "τxz", "τzx"),
    "syz": ("syz", "szy", "s23", "s.s23", "yz", "σyz", "τyz"),
    "plastic_strain": ("plastic strain", "equivalent plastic strain", "peeq", "相当塑性ひずみ", "相当塑性歪"),
}


class LongTableReader:
    """Iterating gives the rows' stresses and strains. `zero` names the components that a plane model lacks."""

    def __init__(
        self, layout: TableLayout, named: Mapping[str, ColumnName], zero: Collection[str], unit: str | None
    ) -> None:
        if layout.headings is None and not named:
            raise InputError(fault(None, "readers.not-a-field"))
        self.layout = layout
        self.columns: dict[str, int] = {}
        faults = []
        for role, spellings in HEADINGS.items():
            usual = next((name for name in spellings if matching_columns(layout.headings or (), name)), "")
            if role in named or usual:
                self.columns[role] = find_column(layout.headings, named.get(role, usual), layout.width)
            elif role != "point" and role not in zero:
                faults.append(fault(None, "readers.no-field-column", role=role))
        if faults:
            raise InputError(*faults)
        self.units = {
            role: column_unit(layout.heading(column), unit if role in COMPONENTS else None)
            for role, column in self.columns.items()
            if role in (*COMPONENTS, "plastic_strain")
        }
        self.strain_unit = self.units["plastic_strain"][0]
        self.stress_unit = common_unit(self.units[role] for role in COMPONENTS if role in self.units)

    def __iter__(self) -> Iterator[PointRows]:
        units = {column: self.units.get(role, ("", 0)) for role, column in self.columns.items()}
        for block in read_blocks(self.layout, units):
            yield from self._rows(block)

    def _rows(self, block: Block) -> Iterator[PointRows]:
        def column(role: str, absent: float = 0.0) -> Floats:
            return block.values[:, self.columns[role]] if role in self.columns else np.full(len(block.lines), absent)

        def place(row: int, part: int) -> Message:
            return self.layout.place(block.lines[row], self.columns[("element", "point")[part]])

        keys, steps = point_keys(column("element"), column("point", 1.0), place), column("step")
        yield PointRows(STRESS, keys, steps, np.column_stack([column(role) for role in COMPONENTS]), block.lines)
        yield PointRows(STRAIN, keys, steps, column("plastic_strain")[:, None], block.lines)
