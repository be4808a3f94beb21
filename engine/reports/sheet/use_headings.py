"""The headings that set a used check's steps apart in a sheet's calculation."""

from ...document.model import Heading
from ...packs.uses import UsedCheck
from .context import SheetContext


class UseHeadings:
    """Follows the steps in order. A check that uses no other gets no heading."""

    def __init__(self, sheet: SheetContext) -> None:
        self.words = sheet.words
        self.current: UsedCheck | None = None
        self.opened: set[UsedCheck] = set()

    def before(self, use: UsedCheck | None) -> list[Heading]:
        """The heading that is due before steps of this use, or of the check itself."""
        words, is_new, self.current = self.words, use != self.current, use
        if use is None or not is_new:
            return [Heading(words("own-steps"))] if is_new else []
        continued = words("aside", words("continued")) if use in self.opened else ""
        self.opened.add(use)
        return [Heading(words("used-check", use.title, use.check) + continued)]
