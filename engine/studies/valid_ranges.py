"""The ranges of a solved input over which the case both passes and is within validity."""

from dataclasses import dataclass
from itertools import groupby

from ..evaluation import PASS
from .rounding import rounded_inwards
from .scan import Scan, ScanPoint
from .solve import Solved


@dataclass(frozen=True)
class ValidRange:
    """Settings that give a plain pass, both ends included. An end is None where the search ended before the range."""

    low: float | None
    high: float | None
    unit: str


def _is_plain_pass(point: ScanPoint) -> bool:
    return point.state == PASS and not point.outside


def valid_ranges(solved: Solved) -> tuple[ValidRange, ...]:
    """Every such range that the search met, from the lowest. Each end is rounded inwards, and confirmed by a run."""
    scan = Scan(solved.subject, solved.variable, list(solved.points))
    scan.narrow(_is_plain_pass)
    points, own = scan.points, solved.variable.own

    def end(inside: int, outside: int) -> float | None:
        if not 0 <= outside < len(points):
            return None
        size = abs(float(own or solved.setting)) or 1.0
        settings = points[inside].setting, points[outside].setting
        return rounded_inwards(*settings, size, lambda setting: _is_plain_pass(scan.at(setting)))

    runs = (list(run) for passes, run in groupby(range(len(points)), lambda n: _is_plain_pass(points[n])) if passes)
    return tuple(ValidRange(end(run[0], run[0] - 1), end(run[-1], run[-1] + 1), solved.variable.unit) for run in runs)
