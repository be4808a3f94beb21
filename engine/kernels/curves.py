"""Turns a rule that fails inside a kernel into bad input: plain Python raises, compiled code gives NaN."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ..language.signatures import BadArgument
from ..units.conversion import Floats

_NO_VALUE = "a formula that it evaluates has no value somewhere along the history"


@contextmanager
def evaluating_curves() -> Iterator[None]:
    try:
        yield
    except (ArithmeticError, ValueError):
        raise BadArgument(_NO_VALUE) from None


def require_finite(values: Floats) -> Floats:
    if not np.isfinite(values).all():
        raise BadArgument(_NO_VALUE)
    return values
