"""What stored files share: TOML from text, a frozen base model, bilingual text, and pydantic's errors as faults."""

import re
import tomllib
from collections.abc import Callable
from typing import Annotated, Any, Self, TypeVar

import pydantic
from pydantic import BaseModel, ConfigDict, StringConstraints, ValidationError, model_validator
from pydantic_core import ErrorDetails

from ..messages import LANGUAGES, Fault, InputError, Message, entries_of, fault, quoted

PACK_FORMAT = 1
Model = TypeVar("Model", bound=BaseModel)
# tomllib takes quadratic time and memory over a key with very many dots.
_DEEP_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.){0,200}+"|'[^'\n]{0,200}+')[ \t]*+){100}""")
_TOO_DEEP = Message("packs.too-deep")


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

    @classmethod
    def worded_by(cls, wording: Callable[[str], str]) -> Self:
        """The text that `wording`, such as a message, gives for each language."""
        return cls(**{language: wording(language) for language in LANGUAGES})

    def __call__(self, language: str) -> str:
        return self.ja if language == "ja" and self.ja else self.en


def validated(model: type[Model], data: object, most_faults: int | None = None) -> Model:
    """`data` as a model. Bytes are read as JSON."""
    try:
        return model.model_validate_json(data) if isinstance(data, bytes) else model.model_validate(data)
    except ValidationError as error:
        raise InputError(*_faults(error)[:most_faults]) from None


def _faults(error: ValidationError) -> list[Fault]:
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


Format = Annotated[int, pydantic.AfterValidator(_supported)]
Identifier = Annotated[str, StringConstraints(pattern=r"^[a-z][a-z0-9_]{0,79}$")]
Slug = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,79}$")]
Citations = Annotated[tuple[str, ...], pydantic.BeforeValidator(lambda cite: [cite] if isinstance(cite, str) else cite)]


def parse_toml(text: str, too_deep: Message = _TOO_DEEP) -> dict[str, Any]:
    if _DEEP_KEY.search(text):
        raise InputError(Fault(too_deep))
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_syntax_fault(text, str(error))) from None
    except RecursionError:
        raise InputError(Fault(too_deep)) from None
    except ValueError:
        raise InputError(fault(None, "packs.number-too-large")) from None


def _syntax_fault(text: str, cause: str) -> Fault:
    # Before Python 3.14, tomllib gives the position and the kind of error only in its sentence.
    found, lines = re.search(r"at line (\d+), column (\d+)", cause), text.split("\n")
    number, column = map(int, found.groups()) if found else (len(lines), len(lines[-1]) + 1)
    line = lines[number - 1].strip(" \t")
    key = "packs.toml-syntax"
    if re.search("[\u3000\u00a0＝“”＂]", line):
        key = "packs.toml-wide-characters"
    elif "\\" in line:
        key = "packs.toml-backslash"
    elif "overwrite" in cause or "twice" in cause:
        key = "packs.toml-repeated"
    elif re.fullmatch(r"[\w-]+\s*=\s*[^\"'\[{]+", line):
        key = "packs.toml-unquoted"
    shown = Message("packs.toml-line", text=quoted(line)) if line else ""
    return fault(None, key, cause=cause, line=number, column=column, shown=shown)
