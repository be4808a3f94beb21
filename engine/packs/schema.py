"""What the models of stored files share: a frozen base, bilingual text, and pydantic's errors as faults."""

from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    StringConstraints,
    ValidationError,
    model_validator,
)
from pydantic_core import ErrorDetails

from ..errors import Fault, InputError, fault
from ..messages import Message, entries_of

PACK_FORMAT = 1


class Frozen(BaseModel):
    # Building each validator on first use keeps the command line's start short.
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class Text(Frozen):
    en: str
    ja: str = ""

    @model_validator(mode="before")
    @classmethod
    def _one_string_serves_both(cls, data: Any) -> Any:
        return {"en": data} if isinstance(data, str) else data

    def __call__(self, language: str) -> str:
        return self.ja if language == "ja" and self.ja else self.en


def validation_faults(error: ValidationError) -> list[Fault]:
    """A fault for each of pydantic's errors, placed by its dotted key."""
    faults: list[Fault] = []
    for detail in error.errors():
        # pydantic names each member of a union that it tried; users know only their own keys.
        key = ".".join(
            str(part + 1 if isinstance(part, int) else part) for part in detail["loc"] if "[" not in str(part)
        )
        raised = detail.get("ctx", {}).get("error")
        if isinstance(raised, InputError):
            faults += raised.within(key).found
        elif detail["type"] in ("missing", "extra_forbidden"):
            faults.append(fault(key, f"validation.{detail['type']}"))
        else:
            faults.append(fault(key, "validation.should-be", text=detail["msg"], form=expected_form(detail)))
    return faults


def expected_form(detail: ErrorDetails) -> Message:
    """What pydantic expected, as a noun: 'integer', 'greater than 0'."""
    english = detail["msg"].removeprefix("Input should be ").replace("a valid ", "")
    context = {name: str(value).replace(" or ", ", ") for name, value in detail.get("ctx", {}).items()}
    kind = next(
        (name for name in (detail["type"], detail["type"].split("_")[0]) if name in entries_of("validation")), "other"
    )
    return Message(f"validation.{kind}", text=english, **context)


def _supported(number: int) -> int:
    if number != PACK_FORMAT:
        raise InputError(fault(None, "packs.newer-format", newest=PACK_FORMAT))
    return number


Format = Annotated[int, AfterValidator(_supported)]
Identifier = Annotated[str, StringConstraints(pattern=r"^[a-z][a-z0-9_]{0,79}$")]
Slug = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,79}$")]
Citations = Annotated[tuple[str, ...], BeforeValidator(lambda cite: [cite] if isinstance(cite, str) else cite)]
