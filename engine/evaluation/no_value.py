"""Why a quantity has no number. Missing, unattainable and invalid are different states, and none is NaN."""

from ..packs.schema import Text


class Stop(Exception):
    def __init__(self, name: str = "", reason: Text | None = None) -> None:
        self.name, self.reason = name, reason

    def anew(self) -> "Stop":
        """A copy with no traceback. One that a frame kept would hold that frame, and its histories, in a cycle."""
        copy = Exception.__new__(type(self))
        vars(copy).update(vars(self))
        return copy


class Missing(Stop):
    """An input is not given."""


class Pending(Stop):
    """An input is given, but has no usable value: it was bad, or is only supposed."""


class Null(Stop):
    """The result does not exist."""


class BadCase(Stop):
    """The case is bad input."""

    @property
    def message(self) -> str:
        return f"{self.name}: {self.reason.en}" if self.reason else self.name


class Refused(BadCase):
    """A rule declines this case."""


class Invalid(BadCase):
    """A formula has no value here."""


class UnequalRows(Invalid):
    def __init__(self, name: str, rows: int, other: str, other_rows: int) -> None:
        super().__init__(name, Text(en=f"has {rows} rows, but {other} has {other_rows}"))
