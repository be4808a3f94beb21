"""Why a quantity has no number. Missing, unattainable and invalid are different states, and none is NaN."""

from ..errors import Fault, fault
from ..messages import Message
from ..packs.schema import Text


class Stop(Exception):
    """Raised on reading a quantity that has no value. A judgement's requirements say what each `kind` leads to."""

    kind = "invalid"

    def __init__(self, name: str = "", reason: Text | Message | Fault | None = None) -> None:
        self.name, self.reason = name, reason

    def anew(self) -> "Stop":
        """A copy with no traceback. One that a frame kept would hold that frame, and its histories, in a cycle."""
        copy = Exception.__new__(type(self))
        vars(copy).update(vars(self))
        return copy


class Missing(Stop):
    """An input is not given."""

    kind = "missing"


class Pending(Stop):
    """An input is given, but has no usable value: it was bad, or is only supposed."""

    kind = "missing"


class Null(Stop):
    """The result does not exist."""

    kind = "null"


class BadCase(Stop):
    """The case is bad input."""

    @property
    def fault(self) -> Fault:
        return self.reason if isinstance(self.reason, Fault) else fault(self.name, "common.verbatim", text=self.reason)


class Refused(BadCase):
    """A rule declines this case."""

    kind = "refused"


class Invalid(BadCase):
    """A formula has no value here."""


class UnequalRows(Invalid):
    def __init__(self, name: str, rows: int, other: str, other_rows: int) -> None:
        super().__init__(name, Message("inputs.unequal-rows", rows=rows, other=other, other_rows=other_rows))
