"""A caller that `mypy --strict` checks, in test_types.py. An ignore that is not needed is an error there."""

from typing import Any, Literal, assert_type

import numpy as np
from numpy.typing import NDArray

import steelclause

weld = steelclause.check("fillet-weld")
inputs: dict[str, object] = {}

one = weld.run_one(inputs)
assert_type(one.plain_pass, bool)
assert_type(one.verdict, Literal["pass", "fail"] | None)
assert_type(one.ratio, float | None)
assert_type(one.number("capacity", "kN"), float)
assert_type(one.steps[0].formula, steelclause.Notation | None)
assert_type(one.sheet("pdf"), bytes)
one.plain_pass.all()  # type: ignore[attr-defined]

many = weld.run_many(inputs)
assert_type(many.plain_pass, NDArray[np.bool_])
assert_type(many.ratio, NDArray[np.float64])
assert_type(many.numbers("capacity", "kN"), NDArray[np.float64])
assert_type(many.case(0), steelclause.SingleResult)
mistaken: steelclause.SingleResult = many  # type: ignore[assignment]

either = weld.run(inputs)
assert_type(either, steelclause.Result)
assert_type(either.value("capacity", "kN"), Any)
assert_type(weld.run({"leg_size": "9 mm"}), steelclause.Result)
if isinstance(either, steelclause.SingleResult):
    assert_type(either.plain_pass, bool)

assert_type(weld.describe().inputs["leg_size"].limits[0].low, float | None)
assert_type(steelclause.clause("manual:tie", packs=["office", {"tie": "", "manual": {}}]), steelclause.Check)
