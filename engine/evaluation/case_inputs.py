"""Reads a case's inputs and wanted results for one check, collecting every fault to report them together."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import Fault, InputError, PackError, fault, quoted, suggestion
from ..language.signatures import Type
from ..packs.ruleset import Ruleset
from ..units.conversion import scale_of
from .input_values import read_input, read_with_range


class Intake:
    def __init__(self, ruleset: Ruleset, shapes: Mapping[str, Type]) -> None:
        self.ruleset, self.public, self.shapes = ruleset, ruleset.public, shapes
        self._required = {name: self.public[name].quantity.unit for name in ruleset.info.results}
        self._optional = {name: self.public[name].quantity.unit for name in ruleset.info.optional_results}

    def defaults(self) -> dict[str, Any]:
        defaults = {}
        for name, entry in self.ruleset.entries.items():
            try:
                if entry.quantity.default is not None:
                    defaults[name] = read_input(entry.quantity.default, entry.quantity, self.shapes[name])
            except InputError as error:
                raise PackError(*error.within(f"{entry.place}: default").found) from None
        return defaults

    def inputs(self, inputs: Mapping[str, Any]) -> tuple[dict[str, Any], list[Fault], dict[str, Any]]:
        """The values that could be read, the faults of the others, and the range of each array."""
        values, faults, ranges = {}, [], {}
        for name, typed in inputs.items():
            if name not in self.public:
                hint = suggestion(str(name), self.public)
                faults.append(fault(str(name), "inputs.unknown", check=self.ruleset.name, hint=hint))
                continue
            try:
                values[name], ranges[name] = read_with_range(typed, self.public[name].quantity, self.shapes[name])
            except InputError as error:
                faults += error.within(name).found
        return values, faults, ranges

    def wanted(self, want: Mapping[str, str | None], faults: list[Fault]) -> tuple[dict[str, str], dict[str, str]]:
        """The required results and the optional ones, each with its unit."""
        if not want:
            return self._required, self._optional
        required = {}
        for name, unit in want.items():
            if name not in self.public:
                hint = suggestion(str(name), self.public)
                faults.append(fault("want", "inputs.unknown-result", check=self.ruleset.name, name=name, hint=hint))
                continue
            declared = self.public[name].quantity.unit
            try:
                if not isinstance(unit, str | None):
                    raise InputError(fault(None, "inputs.not-a-unit", got=quoted(unit)))
                required[name] = declared if unit is None else unit
                scale_of(required[name], declared)
            except InputError as error:
                faults += error.within(f"want: {name}").found
        return required, {}

    def case_arrays(self, values: dict[str, Any], faults: list[Fault]) -> list[str]:
        """The inputs that hold one value a case. An array of the wrong length is taken out, with a fault."""
        first: dict[str | None, str] = {}
        arrays = []
        for name in [name for name, value in values.items() if value.__class__ is np.ndarray]:
            axis = self.shapes[name].axis
            model = first.setdefault(axis, name)
            if len(values[name]) != len(values[model]):
                rows, other_rows = len(values.pop(name)), len(values[model])
                faults.append(fault(name, "inputs.unequal-rows", rows=rows, other=model, other_rows=other_rows))
            elif axis is None:
                arrays.append(name)
        return arrays
