"""What rule files and source files share: the frozen base model, bilingual text and the format number."""

from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, StringConstraints, model_validator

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


def _supported(number: int) -> int:
    if number != PACK_FORMAT:
        raise ValueError(f"this release reads format {PACK_FORMAT}; the file needs a newer steelclause")
    return number


Format = Annotated[int, AfterValidator(_supported)]
Identifier = Annotated[str, StringConstraints(pattern=r"^[a-z][a-z0-9_]{0,79}$")]
Slug = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,79}$")]
Citations = Annotated[tuple[str, ...], BeforeValidator(lambda cite: [cite] if isinstance(cite, str) else cite)]
